"""The listing of the report's Appendix C, printed as the run goes. Its spacing is inferred."""

from collections.abc import Iterator
from pathlib import PurePath

from hytran.legacy.cards.printer import f_field, i_field
from hytran.legacy.comp83.deck import Deck
from hytran.legacy.comp83.results import section_figures
from hytran.legacy.comp83.solver import CompSimulation, Frame
from hytran.model.result import Listing
from hytran.support.arrays import Floats


def listing(deck: Deck, corrected: bool) -> Listing:
    """Yield the listing and return the verdict. COMP has no known defects, so `corrected` changes nothing."""
    yield "\n".join(_echo(deck)) + "\n"
    simulation = CompSimulation(deck)
    for frame in simulation.frames():
        yield "\n".join(_results(deck, frame)) + "\n"
    return simulation.verdict()


def _echo(deck: Deck) -> Iterator[str]:
    yield deck.title
    yield "\nINPUT DATA LISTING\n"
    yield f"INPUT DATA FILENAME = {PurePath(deck.path).name}"
    yield f"STAGNATION TEMPERATURE = {f_field(deck.temperature_degr, 10, 4)} DEGREES RANKINE"
    yield f"SPECIFIC HEAT RATIO = {f_field(deck.gamma, 10, 4)}"
    yield f"GAS CONSTANT = {f_field(deck.gas_constant_ft_degr, 10, 4)} FT/DEGREES RANKINE"
    yield "\nTANK DATA\n"
    yield from _tanks(deck, deck.pressure_psi, deck.volume_ft3, volume_decimals=2)
    yield "\nNETWORK PIPING GEOMETRY\n"
    sizes = dict(zip(deck.pipe_ids, zip(deck.length_ft, deck.diameter_ft, strict=True), strict=True))
    for section, ids in deck.sections.items():
        for place, name in enumerate(ids, 1):
            what = "IS A CONTROL DEVICE"
            if name in sizes:
                what = "LENGTH ={} FT   DIAMETER ={} FT".format(
                    *(f_field(size, 9, 4) for size in sizes[name])
                )
            yield f"PIPE SECTION #{i_field(section, 3)}   PIPE #{i_field(place, 3)}   {what}"


def _results(deck: Deck, frame: Frame) -> Iterator[str]:
    yield f"\nRESULTS AT END OF TIME STEP #{frame.step:5d}"
    yield f"TIME = {f_field(frame.time_s, 10, 5)} SEC"
    if frame.step:
        yield "\nTANK RESULTS\n"
        yield from _tanks(deck, frame.pressure_psi, frame.volume_ft3, volume_decimals=4)
    yield "\nRESULTS AT END OF PIPE SECTIONS 1 TO 14\n"
    for section in deck.sections:
        mach, flow, pressure = section_figures(frame.flows, section)
        yield (
            f"PIPE #{i_field(section, 2)}   MACH #{f_field(mach, 7, 4)}   FLOW RATE{f_field(flow, 9, 4)} LBM/SEC   "
            f"STAGNATION PRESSURE{f_field(pressure, 8, 1)} LBF/IN**2"
        )


def _tanks(deck: Deck, pressures_psi: Floats, volumes_ft3: Floats, volume_decimals: int) -> Iterator[str]:
    for tank, pressure, volume in zip(deck.tank_ids, pressures_psi, volumes_ft3, strict=True):
        yield (
            f"TANK #{tank:>3}   STAGNATION PRESSURE ={f_field(pressure, 9, 2)} LB/IN**2   "
            f"VOLUME ={f_field(volume, 7 + volume_decimals, volume_decimals)} FT**3"
        )
