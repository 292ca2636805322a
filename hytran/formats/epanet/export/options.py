"""Writing an EPANET file's title and [OPTIONS]."""

import math
import re

from hytran.formats.epanet import constants
from hytran.formats.epanet.export.document import MAX_TEXT_LENGTH, Document
from hytran.formats.epanet.links import LAWS
from hytran.model.conversion import conversion_error
from hytran.model.network import FrictionLaw, PressureDriven
from hytran.support.errors import printable


def add_title(document: Document) -> None:
    """Add the network's title, if it has one."""
    # A first word that starts with a bracket, even inside quotes, would be read as a section heading.
    if title := re.sub(r'^(?:[\s;]|"?\[)+', "", printable(document.network.title)):
        document.add("TITLE", title[:MAX_TEXT_LENGTH])


def add_options(document: Document, law: FrictionLaw) -> None:
    """Add the options of a file whose pipes all follow `law`."""
    network = document.network
    document.add("OPTIONS", "UNITS", document.flow_keyword)
    document.add("OPTIONS", "HEADLOSS", next(keyword for keyword in LAWS if LAWS[keyword] == law))
    if document.units.pressure != document.flow_units.units(None, document.specific_gravity).pressure:
        document.add("OPTIONS", "PRESSURE", document.pressure_keyword)
    document.add("OPTIONS", "SPECIFIC GRAVITY", document.specific_gravity)
    document.add("OPTIONS", "VISCOSITY", _viscosity_option(document))
    document.add("OPTIONS", "ACCURACY", 1e-5)
    document.add("OPTIONS", "TRIALS", 200)
    if network.nodes.emitter.any():
        document.add("OPTIONS", "EMITTER EXPONENT", network.emitter_exponent)
        if not network.emitter_backflow:
            document.add("OPTIONS", "BACKFLOW ALLOWED NO")
    if network.pressure_driven:
        _add_pressure_driven(document, network.pressure_driven)


def _viscosity_option(document: Document) -> float:
    """Return the kinematic viscosity relative to water, or in ft2/s or m2/s if EPANET would misread that."""
    fluid = document.network.fluid
    viscosity_m2_s = fluid.viscosity_pa_s * document.flow_units.rounding / fluid.density_kg_m3
    relative = round(viscosity_m2_s / constants.WATER_VISCOSITY_M2_S, 6)
    if relative > constants.MIN_RELATIVE_VISCOSITY:
        return relative
    return viscosity_m2_s / document.units.length.size**2


def _add_pressure_driven(document: Document, demand_model: PressureDriven) -> None:
    minimum, required = (head_m / document.units.pressure.size for head_m in demand_model[:2])
    document.add("OPTIONS", "DEMAND MODEL", "PDA")
    document.add("OPTIONS", "MINIMUM PRESSURE", minimum)
    # The smallest range is also EPANET's default. It is left out, as rounding could make it too small.
    if not math.isclose(required - minimum, constants.MIN_PRESSURE_RANGE, abs_tol=1e-8):
        if required - minimum < constants.MIN_PRESSURE_RANGE:
            reason = "the required pressure must be 0.1 or more above the minimum"
            raise conversion_error(document.network, "epanet", reason)
        document.add("OPTIONS", "REQUIRED PRESSURE", required)
    document.add("OPTIONS", "PRESSURE EXPONENT", demand_model.exponent)
