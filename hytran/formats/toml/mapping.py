"""Writing Python data as the text of a network file, so that one reader checks both."""

import os
import sys
from collections.abc import Iterator, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from hytran.formats.toml.text import toml_key, toml_value

_DEEPEST = 8


def lines_of_mapping(mapping: Mapping[Any, Any]) -> Iterator[tuple[str, str]]:
    """Yield each line of TOML, after the place in `mapping` that it stands for, such as "pipes[3]".

    A key whose value is None is left out. Raises ValueError for a value that TOML cannot hold.
    """
    for key, value in mapping.items():
        if value is None:
            continue
        place = str(key)
        if isinstance(value, list | tuple) and value and all(isinstance(item, Mapping) for item in value):
            yield place, f"{toml_key(str(key))} = ["
            for index, item in enumerate(value):
                yield f"{place}[{index}]", f"  {_value(item, f'{place}[{index}]')},"
            yield place, "]"
        else:
            yield place, f"{toml_key(str(key))} = {_value(value, place)}"


def _value(value: Any, place: str, depth: int = 0) -> str:
    if depth > _DEEPEST:
        raise ValueError(f"{place}: it is nested too deeply")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, str | os.PathLike):
        return toml_value(os.fsdecode(value))
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, Integral):
        if abs(int(value)) > sys.float_info.max:
            raise ValueError(f"{place}: the number is too large")
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        pairs = (
            f"{toml_key(str(key))} = {_value(item, f'{place}.{key}', depth + 1)}"
            for key, item in value.items()
            if item is not None
        )
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(_value(item, place, depth + 1) for item in value) + "]"
    raise ValueError(f"{place}: must be text, a number, a bool, a list or a dict, not {type(value).__name__}")
