"""Reading an EPANET file into the general network."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from hytran.formats.epanet import constants
from hytran.formats.epanet.context import Context, read_context
from hytran.formats.epanet.controls import read_controls
from hytran.formats.epanet.drawing import read_drawing
from hytran.formats.epanet.links import read_links
from hytran.formats.epanet.nodes import read_nodes
from hytran.formats.epanet.patterns import read_patterns, read_speed_patterns
from hytran.formats.epanet.sections import File
from hytran.formats.epanet.status import apply_status
from hytran.model.curves import ConstantPower
from hytran.model.file_format import imported_on_use
from hytran.model.network import EPANET_CONVENTIONS, Fluid, Links, Network, Nodes, PressureDriven
from hytran.model.network_settings import with_links_in_si
from hytran.model.operation import DeferredInputs, Operation
from hytran.support.errors import Problem
from hytran.support.limits import MAX_LINKS, check_links
from hytran.support.text import Source

_read_extended = imported_on_use("hytran.formats.epanet.extended", "read_extended")


def read(source: Source) -> tuple[Network, tuple[str, ...]]:
    """Return the network in a file, with notes on how it was read. Raises DeckError for its faults."""
    file = File(source)
    _check_size(file)
    context = read_context(file)
    first_period = context.times.pattern_period(0)
    patterns = read_patterns(file["PATTERNS"], first_period)
    pattern_index = {name: at for at, name in enumerate(patterns.ids)}
    nodes, node_index, demands, heads = read_nodes(context, pattern_index)
    links, link_index = read_links(context, node_index)
    apply_status(file["STATUS"], links, link_index)
    speeds = read_speed_patterns(file["PUMPS"], link_index, pattern_index, patterns, first_period)
    controls = read_controls(context, nodes, node_index, links, link_index)
    pressure_driven = _pressure_driven(context)
    if not (links.ids and len(file["RESERVOIRS"]) + len(file["TANKS"])):
        missing = "a [RESERVOIRS] or [TANKS] section" if links.ids else "a [PIPES] section"
        last_line = source.text.count("\n") or 1
        file.fault(Problem(source.path, f"expected {missing} with at least one line", last_line))
    file.check()

    network = with_links_in_si(_network(context, nodes, links, pressure_driven))
    deferred = DeferredInputs(partial(_read_extended, context, network, patterns.ids))
    has_rules = len(file["RULES"]) > 0
    operation = Operation(context.times, patterns, demands, heads, speeds, controls, deferred, has_rules)
    file.close()
    return replace(network, operation=operation), tuple(_notes(context, links, operation))


def _check_size(file: File) -> None:
    """Refuse a file with too many links before any of it is cut into words."""
    path, text = file.source
    if len(text) > 2 * MAX_LINKS and text.count("\n") > MAX_LINKS:
        lines = re.finditer(r"(?m)^[ \t]*[^;\s]", "\n".join(map(file.text_of, ("PIPES", "PUMPS", "VALVES"))))
        check_links(path, sum(1 for _ in lines))


def _network(context: Context, nodes: Nodes, links: Links, pressure_driven: PressureDriven | None) -> Network:
    """Return the network with the file's options, and with the constants that give EPANET's head losses."""
    source, flow_units = context.file.source, context.flow_units
    density = constants.WATER_DENSITY_KG_M3 * context.specific_gravity
    titles = map(str.strip, context.file.text_of("TITLE").split("\n"))
    return Network(
        path=source.path,
        kind="epanet",
        conventions=EPANET_CONVENTIONS,
        title=next((title for title in titles if title and not title.startswith(";")), ""),
        units=context.units,
        nodes=nodes,
        links=links,
        fluid=Fluid(density, density * _viscosity_m2_s(context) / flow_units.rounding),
        gravity_m_s2=constants.GRAVITY_M_S2 / flow_units.rounding**2,
        hazen_williams=flow_units.hazen_williams(),
        manning=flow_units.manning(),
        turbulent_friction="swamee-jain",
        minor_loss_scale=constants.MINOR_LOSS_SCALE,
        emitter_exponent=context.numbers.get("EMITTER EXPONENT", 0.5),
        emitter_backflow=context.options.get("BACKFLOW ALLOWED") != "NO",
        pressure_driven=pressure_driven,
        tolerance=None,
        drawing=partial(read_drawing, source, nodes.ids, links.ids),
    )


def _viscosity_m2_s(context: Context) -> float:
    """Return the kinematic viscosity. The option is relative to water, unless it is too small to be."""
    value = context.numbers.get("VISCOSITY", 1.0)
    is_relative = value > constants.MIN_RELATIVE_VISCOSITY
    return value * (constants.WATER_VISCOSITY_M2_S if is_relative else context.units.length.size**2)


def _pressure_driven(context: Context) -> PressureDriven | None:
    if context.options.get("DEMAND MODEL") != "PDA":
        return None
    minimum = context.numbers.get("MINIMUM PRESSURE", 0.0)
    required = context.numbers.get("REQUIRED PRESSURE", constants.MIN_PRESSURE_RANGE)
    if required == constants.MIN_PRESSURE_RANGE:
        required += minimum
    if required <= minimum:
        message = "[OPTIONS]: the REQUIRED PRESSURE must be above the MINIMUM"
        context.file.fault(Problem(context.file.source.path, message))
    size = context.units.pressure.size
    return PressureDriven(minimum * size, required * size, context.numbers.get("PRESSURE EXPONENT", 0.5))


def _notes(context: Context, links: Links, operation: Operation) -> Iterator[str]:
    yield from context.file.notes
    yield from operation.time_zero_notes()
    if context.flow_units.metric and any(isinstance(curve, ConstantPower) for curve in links.curves.values()):
        yield "POWER is in kW, as EPANET's manual says; EPANET 2.3.5 gives such a pump 1.341 times that power"
