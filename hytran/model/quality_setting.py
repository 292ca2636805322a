"""The `quality` setting, which chooses what is followed through the network in place of the file's choice."""

from collections.abc import Sequence
from dataclasses import replace

from hytran.model.controls import NO_NODE
from hytran.model.network import Network
from hytran.model.quality import DeferredQuality, Parameter, Quality
from hytran.model.settings import ANY_VALUE, Setting, find_id, one_of
from hytran.support.errors import DeckError


def is_quality_requested(network: Network, settings: Sequence[Setting]) -> bool:
    """Return whether the settings, or else the file, ask for water quality. Raises DeckError for a bad one."""
    choices = _choices(network, settings)
    return choices[-1][0] != "none" if choices else _deferred(network).is_requested


def chosen_quality(network: Network, settings: Sequence[Setting]) -> Quality:
    """Return the file's water quality, with the parameter that the last `quality` setting names.

    Raises DeckError for a bad setting, or a fault in the file's quality.
    """
    choices = _choices(network, settings)
    quality = _deferred(network).read()
    if not choices:
        return quality
    parameter, trace_node = choices[-1]
    notes = quality.notes
    if parameter == "age" and quality.parameter != "age" and any(quality.initial.values()):
        notes += ("the file's initial qualities are taken as ages in hours, as in EPANET",)
    return replace(quality, parameter=parameter, trace_node=trace_node, notes=notes)


def _deferred(network: Network) -> DeferredQuality:
    return network.operation.extended().quality if network.operation else DeferredQuality()


def _choices(network: Network, settings: Sequence[Setting]) -> list[tuple[Parameter, int]]:
    given = [each for each in settings if each.name.lower() == "quality" and each.value is not ANY_VALUE]
    return [_parameter_and_node(network, setting) for setting in given]


def _parameter_and_node(network: Network, setting: Setting) -> tuple[Parameter, int]:
    try:
        if setting.element is not None or setting.scales:
            raise ValueError("this is one value for the whole run; write quality=NAME")
        return parse_parameter(str(setting.value), network.nodes.ids)
    except ValueError as error:
        raise DeckError([setting.problem(str(error))]) from None


def parse_parameter(text: str, node_ids: Sequence[str]) -> tuple[Parameter, int]:
    """Return the parameter and any traced node of a text such as "age" or "trace:9". Raises ValueError."""
    name, colon, node = (part.strip() for part in text.partition(":"))
    if name.lower() == "trace":
        if not node:
            raise ValueError("name the node whose water is traced; write quality=trace:NODE")
        return "trace", find_id(node_ids, node, "node")
    name = one_of("none", "age", "chemical", "trace:NODE")(name + colon + node)
    parameters: dict[str, Parameter] = {"age": "age", "chemical": "chemical"}
    return parameters.get(name, "none"), NO_NODE
