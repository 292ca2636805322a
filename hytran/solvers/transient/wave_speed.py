"""The speed of pressure waves in each pipe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hytran.model.network import Network
from hytran.model.settings import Option, Setting, apply_settings, positive
from hytran.support.arrays import Bools, Floats, Ints
from hytran.support.errors import DeckError, format_ids

_DEFAULT_SPEED_M_S = 1000.0
_WATER_BULK_MODULUS_PA = 2.19e9  # at 20 C

_OF_PIPES = ("wave_speed", "wall_thickness", "wall_modulus_pa", "wall_restraint")
_OPTIONS = {
    **{name: Option(name, positive, "ids", "pipe") for name in _OF_PIPES},
    "bulk_modulus_pa": Option("bulk_modulus_pa", positive),
}
_GENERAL_OPTIONS = {"wave_speed": Option("wave_speed", positive)}
WAVE_SPEED_SETTINGS = tuple(_OPTIONS)


@dataclass(frozen=True)
class _General:
    """What is given for all pipes, in the deck's units."""

    wave_speed: float


@dataclass(frozen=True, eq=False)
class _Values:
    """What can be set for the pipes, in the deck's units. NaN is not given."""

    ids: tuple[str, ...]
    wave_speed: Floats
    wall_thickness: Floats
    wall_modulus_pa: Floats
    wall_restraint: Floats
    bulk_modulus_pa: float = _WATER_BULK_MODULUS_PA


def has_pipe(network: Network) -> Bools:
    """Return which links carry waves. The others, such as a pump or valve with no length, act at a point."""
    links = network.links
    return (links.length_m > 0) & (links.diameter_m > 0)


def elastic_wave_speed(
    bulk_modulus_pa: float, density_kg_m3: float, diameter_over_thickness: Floats, wall_modulus_pa: Floats
) -> Floats:
    """Return the wave speed (m/s) in a thin-walled pipe: a^2 = (K/rho) / (1 + K D/(E e)) (Korteweg, 1878).

    >>> round(float(elastic_wave_speed(2e9, 1000.0, np.array(100.0), np.array(200e9))))
    1000
    """
    return np.sqrt(
        bulk_modulus_pa / density_kg_m3 / (1 + bulk_modulus_pa * diameter_over_thickness / wall_modulus_pa)
    )


def wave_speeds_m_s(network: Network, settings: Sequence[Setting]) -> Floats:
    """Return each link's wave speed, or NaN if it has no pipe. Raises DeckError for a bad setting.

    A pipe takes its own `wave_speed`, or else that of its wall, or else the one given for all pipes. A value
    for one pipe prevails over one for all, whatever their order. Multipliers act last.
    """
    pipes, size = np.flatnonzero(has_pipe(network)), network.units.length.size
    unset = np.full(len(pipes), np.nan)
    ids = tuple(map(network.links.ids.__getitem__, pipes.tolist()))
    values = _Values(ids, unset, unset, unset, np.ones(len(pipes)))
    ordered = sorted(settings, key=lambda setting: (setting.scales, setting.element is not None))
    of_speed = [setting for setting in ordered if setting.name.lower() == "wave_speed"]
    of_walls = [setting for setting in ordered if setting.name.lower() != "wave_speed"]
    for_all = [setting for setting in of_speed if setting.element is None and not setting.scales]
    for_one = [setting for setting in of_speed if setting.element is not None and not setting.scales]
    general = apply_settings(_General(_DEFAULT_SPEED_M_S / size), for_all, _GENERAL_OPTIONS)
    values = apply_settings(values, of_walls + for_one, _OPTIONS)
    by_wall = _speeds_by_wall_m_s(network, pipes, values) / size
    otherwise = np.where(np.isnan(by_wall), general.wave_speed, by_wall)
    values = replace(values, wave_speed=np.where(np.isnan(values.wave_speed), otherwise, values.wave_speed))
    multipliers = [setting for setting in of_speed if setting.scales and (ids or setting.element)]
    speeds_m_s = np.full(len(network.links.ids), np.nan)
    speeds_m_s[pipes] = apply_settings(values, multipliers, _OPTIONS).wave_speed * size
    return speeds_m_s


def _speeds_by_wall_m_s(network: Network, pipes: Ints, values: _Values) -> Floats:
    """Return NaN for a pipe whose wall is not given."""
    has_thickness, has_modulus = ~np.isnan(values.wall_thickness), ~np.isnan(values.wall_modulus_pa)
    if (incomplete := np.isnan(values.wave_speed) & has_thickness & ~has_modulus).any():
        names = format_ids("pipe", [values.ids[pipe] for pipe in np.flatnonzero(incomplete)])
        raise DeckError.at(
            network.path, f"{names}: wall_thickness needs wall_modulus_pa, the wall's elasticity"
        )
    if has_modulus.any() and not has_thickness.any():
        raise DeckError.at(network.path, "wall_modulus_pa needs wall_thickness")
    thickness_m = values.wall_thickness * network.units.diameter.size
    return elastic_wave_speed(
        values.bulk_modulus_pa,
        network.fluid.density_kg_m3,
        values.wall_restraint * network.links.diameter_m[pipes] / thickness_m,
        values.wall_modulus_pa,
    )
