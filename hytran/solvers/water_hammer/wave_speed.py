"""The speed of pressure waves in each pipe."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hytran.model.network import Network
from hytran.model.settings import Option, Setting, apply_settings, positive
from hytran.support.arrays import Bools, Floats
from hytran.support.errors import DeckError, format_ids

_WATER_BULK_MODULUS_PA = 2.19e9  # at 20 C

_OF_PIPES = ("wave_speed", "wall_thickness", "wall_modulus_pa", "wall_restraint")
_OPTIONS = {
    **{name: Option(name, positive, "ids", "pipe") for name in _OF_PIPES},
    "bulk_modulus_pa": Option("bulk_modulus_pa", positive),
}
WAVE_SPEED_SETTINGS = tuple(_OPTIONS)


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


def wave_speeds_m_s(network: Network, settings: Sequence[Setting], default_m_s: float) -> Floats:
    """Return each link's wave speed, or NaN if it has no pipe. Raises DeckError for a bad setting.

    A pipe takes its own `wave_speed`, or else that of its wall, or else the one given for all pipes. A value
    for one pipe prevails over one for all, whatever their order. Multipliers act last.
    """
    links, units = network.links, network.units
    pipes = np.flatnonzero(has_pipe(network))
    unset = np.full(len(pipes), np.nan)
    values = _Values(tuple(links.ids[pipe] for pipe in pipes), unset, unset, unset, np.ones(len(pipes)))
    ordered = sorted(settings, key=lambda setting: (setting.scales, setting.element is not None))
    of_speed = [setting for setting in ordered if setting.name.lower() == "wave_speed"]
    of_walls = [setting for setting in ordered if setting.name.lower() != "wave_speed"]
    own_speeds = [setting for setting in of_speed if setting.element is not None and not setting.scales]
    values = apply_settings(values, of_walls + own_speeds, _OPTIONS)

    by_wall = np.isnan(values.wave_speed) & ~np.isnan(values.wall_thickness)
    if (incomplete := by_wall & np.isnan(values.wall_modulus_pa)).any():
        names = format_ids("pipe", [values.ids[pipe] for pipe in np.flatnonzero(incomplete)])
        raise DeckError.at(
            network.path, f"{names}: wall_thickness needs wall_modulus_pa, the wall's elasticity"
        )
    if not np.isnan(values.wall_modulus_pa).all() and np.isnan(values.wall_thickness).all():
        raise DeckError.at(network.path, "wall_modulus_pa needs wall_thickness")
    slenderness = links.diameter_m[pipes] / (values.wall_thickness * units.diameter.size)
    wall_m_s = elastic_wave_speed(
        values.bulk_modulus_pa,
        network.fluid.density_kg_m3,
        values.wall_restraint * slenderness,
        values.wall_modulus_pa,
    )
    otherwise = np.where(by_wall, wall_m_s, default_m_s) / units.length.size
    chosen = replace(values, wave_speed=np.where(np.isnan(values.wave_speed), otherwise, values.wave_speed))
    chosen = apply_settings(chosen, [setting for setting in of_speed if setting.scales], _OPTIONS)
    speeds_m_s = np.full(len(links.ids), np.nan)
    speeds_m_s[pipes] = chosen.wave_speed * units.length.size
    return speeds_m_s
