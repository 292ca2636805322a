"""Settings whose value is the name of a file to read."""

import os
from collections.abc import Iterable
from pathlib import Path

from hytran.model.settings import Setting
from hytran.support.errors import quoted

_FILE_SETTINGS = ("start_from",)


def names_a_file(setting: Setting) -> bool:
    """Return whether the setting's value is the name of a file."""
    return setting.name.lower() in _FILE_SETTINGS


def file_named_by(setting: Setting) -> str:
    """Return the path that a setting names. Raises ValueError if its value is not a file's name.

    A relative path that was written in a file, such as a run file, starts from that file's folder.
    """
    name = os.fspath(setting.value) if isinstance(setting.value, os.PathLike) else setting.value
    if not isinstance(name, str) or not name.strip() or "\0" in name:
        raise ValueError(f"must be the name of a file, not {quoted(setting.value)}")
    if setting.line is not None or setting.path.lower().endswith(".toml"):
        return str(Path(setting.path).parent / name)
    return name


def files_named_by(settings: Iterable[Setting]) -> list[str]:
    """Return the paths of the files that these settings make a run read. No output may replace one."""
    paths = []
    for setting in settings:
        if names_a_file(setting):
            try:
                paths.append(file_named_by(setting))
            except ValueError:
                continue  # reported when the setting is applied
    return paths
