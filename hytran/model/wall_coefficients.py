"""Each pipe's wall reaction coefficient, which may follow from its roughness."""

import numpy as np

from hytran.model.network import FrictionLaw, Network
from hytran.model.quality import Reactions
from hytran.support.arrays import Floats

# In US units EPANET divides a roughness in thousandths of a foot by a diameter in inches.
_US_RELATIVE_ROUGHNESS_FACTOR = 1000 / 12


def wall_coefficients(network: Network, reactions: Reactions) -> Floats:
    """Return each link's wall coefficient, in the unit of `Reactions.wall`.

    A roughness correlation F gives F/C for Hazen-Williams, F/|ln(e/d)| for a roughness e, and F n for Manning's
    law. A pipe with any other law takes `reactions.wall`.
    """
    links = network.links
    coefficients = np.full(len(links.ids), float(reactions.wall))
    if factor := reactions.roughness_correlation:
        relative_roughness = links.coefficient / links.diameter_m
        if network.units.length.name == "ft":
            relative_roughness *= _US_RELATIVE_ROUGHNESS_FACTOR
        with np.errstate(divide="ignore", invalid="ignore"):
            by_law = {
                FrictionLaw.HAZEN_WILLIAMS: factor / links.coefficient,
                FrictionLaw.ROUGHNESS: factor / np.abs(np.log(relative_roughness)),
                FrictionLaw.MOODY: factor / np.abs(np.log(relative_roughness)),
                FrictionLaw.MANNING: factor * links.coefficient,
            }
        for law, values in by_law.items():
            coefficients = np.where((links.law == law) & np.isfinite(values), values, coefficients)
    coefficients[list(reactions.pipe_wall)] = list(reactions.pipe_wall.values())
    return coefficients
