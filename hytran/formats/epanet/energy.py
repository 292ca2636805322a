"""Reading an EPANET file's [ENERGY]."""

from collections.abc import Mapping
from typing import Any

from hytran.formats.epanet.context import Context
from hytran.formats.epanet.patterns import pattern_named
from hytran.formats.epanet.sections import Section
from hytran.formats.epanet.words import keyword
from hytran.model.curves import PiecewiseLinear
from hytran.model.energy import Energy, PumpEnergy
from hytran.support.errors import quoted

_FORMS = (
    "expected GLOBAL or PUMP id, then PRICE, PATTERN or EFFICIENCY and a value; or DEMAND CHARGE and a value"
)


def read_energy(context: Context, pump_index: Mapping[str, int], pattern_index: Mapping[str, int]) -> Energy:
    """Return the efficiencies and prices, and report their faults. `pump_index` gives each pump's link."""
    section = context.file["ENERGY"]
    common: dict[str, Any] = {}
    own: dict[int, dict[str, Any]] = {}
    for row, words in enumerate(section.rows):
        subject, last = keyword(words[0], ("DEMAN", "GLOB", "PUMP")), len(words) - 1
        item = keyword(words[last - 1], ("PRICE", "PATT", "EFFI"))
        if not subject or last < (3 if subject == "PUMP" else 2) or not (item or subject == "DEMAN"):
            section.fault(row, 0, _FORMS)
        elif subject == "DEMAN":
            common["demand_charge_per_kw"] = _not_negative(section, row, 2, "the demand charge")
        elif subject == "PUMP" and words[1] not in pump_index:
            section.fault(row, 1, f"there is no pump {quoted(words[1])}")
        else:
            values = own.setdefault(pump_index[words[1]], {}) if subject == "PUMP" else common
            if item == "PRICE":
                values["price_per_kwh"] = _not_negative(section, row, last, "the price")
            elif item == "PATT":
                values["price_pattern"] = pattern_named(section, row, last, pattern_index)
            elif subject == "PUMP":
                values["efficiency_curve"] = _efficiency_curve(context, row, last)
            elif (percent := section.number(row, last, "the efficiency")) <= 0:
                section.fault(row, last, "the efficiency must be greater than zero")
            else:
                values["efficiency"] = percent / 100
    return Energy(**common, pumps={link: PumpEnergy(**values) for link, values in own.items()})


def _not_negative(section: Section, row: int, index: int, what: str) -> float:
    if (value := section.number(row, index, what)) < 0:
        section.fault(row, index, f"{what} cannot be negative")
    return value


def _efficiency_curve(context: Context, row: int, index: int) -> PiecewiseLinear:
    points, flow_m3_s = context.curve(context.file["ENERGY"], row, index), context.units.flow.size
    return PiecewiseLinear(tuple(x * flow_m3_s for x, _ in points), tuple(y / 100 for _, y in points))
