"""The keys of a network file's nodes and links that only the water-hammer analysis uses."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from hytran.model.protection import PROTECTION_KEYS, read_protection_table
from hytran.model.settings import Converter, Setting, positive


def _protection(kind: str) -> Converter:
    return lambda table: read_protection_table(kind, table)


NODE_KEYS: dict[str, Converter] = {kind: _protection(kind) for kind in PROTECTION_KEYS}
PIPE_KEYS: dict[str, Converter] = dict.fromkeys(
    ("wave_speed", "wall_thickness", "wall_modulus_pa", "wall_restraint"), positive
)


def water_hammer_settings(
    path: str, nodes: Sequence[Mapping[str, Any]], links: Sequence[Mapping[str, Any]]
) -> tuple[Setting, ...]:
    """Return these keys of checked entries as the settings that mean the same, such as `wave_speed[ID]`."""
    return (*_settings(path, nodes, NODE_KEYS), *_settings(path, links, PIPE_KEYS))


def add_water_hammer_keys(
    settings: Sequence[Setting], nodes: Sequence[dict[str, Any]], links: Sequence[dict[str, Any]]
) -> None:
    """Put the settings that `water_hammer_settings` gave back into the entries of a file in the same units."""
    for entries, keys in ((nodes, NODE_KEYS), (links, PIPE_KEYS)):
        by_id = {entry["id"]: entry for entry in entries} if settings else {}
        for setting in settings:
            if setting.name in keys:
                by_id[setting.element][setting.name] = setting.value


def _settings(path: str, entries: Sequence[Mapping[str, Any]], keys: Mapping[str, Any]) -> Iterator[Setting]:
    for entry in entries:
        if not keys.keys().isdisjoint(entry):
            yield from (Setting(key, entry["id"], False, entry[key], path) for key in keys if key in entry)
