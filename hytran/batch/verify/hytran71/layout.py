"""The blocks that HYTRAN prints, in its order, and the quantities in them."""

from typing import Literal, NamedTuple

from hytran.batch.verify.figures import Quantity
from hytran.legacy.hytran71.deck import BRANCH_ARRAYS, NODE_ARRAYS, PUMP_BRANCHES, PUMP_TABLES, SCALAR_CARDS

ECHO_TITLE = "INPUT DATA HYTRAN PROGRAM"
DEBUG_TITLE = "DEBUGGING PRINTOUT AT TIME="
RESULTS_TITLE = "OUTPUT VARIABLES AT TIME="
CLOSING_TITLE = "FINAL STEADY STATE PARAMETERS"
LIMIT_MESSAGE = "THE MAXIMUM ALLOWABLE NO. OF ITERATIONS HAS BEEN REACHED"
TITLES = (ECHO_TITLE, DEBUG_TITLE, RESULTS_TITLE, CLOSING_TITLE, LIMIT_MESSAGE)

_PLAIN_NAMES = {
    "XL": "length",
    "XLP": "equivalent_length",
    "D": "diameter",
    "EMO": "starting_flow",
    "CONP": "from_node",
    "CONN": "to_node",
    "Z": "elevation",
    "XM": "demand",
    "PB": "pump_branch",
    "HEAD": "pump_head",
    "GPM": "pump_flow",
}
# The echo's quantities, by the names that the manual and the settings use.
INPUTS = {
    variable.name: Quantity(_PLAIN_NAMES.get(variable.name, variable.name), variable.name, element, "input")
    for element, variables in (
        ("", [variable for card in SCALAR_CARDS for variable in card]),
        ("branch", BRANCH_ARRAYS),
        ("node", NODE_ARRAYS),
        ("pump", [PUMP_BRANCHES]),
        ("pump.point", PUMP_TABLES),
    )
    for variable in variables
}
FLOW = Quantity("flow", "EM(J),GPM", "branch")
MASS_FLOW = Quantity("mass_flow", "EM(J),LBS/SEC", "branch")
PRESSURE = Quantity("pressure", "P(I),PSI", "node")
HEAD_LOSS = Quantity("head_loss", "FF(J),FT", "branch")
RESULTS = (FLOW, MASS_FLOW, PRESSURE, HEAD_LOSS)
ACCELERATION = Quantity("acceleration", "RELATIVE ERROR", "branch", "progress")


class BlockType(NamedTuple):
    """A place in the listing: the headings that it may have, and the title of the page that it opens."""

    part: Literal["card", "array", "pump table", "debugging", "results", "closing"]
    headings: tuple[str, ...]
    quantities: tuple[Quantity, ...] = ()
    title: str = ""

    @property
    def is_echo(self) -> bool:
        """Whether the block repeats the deck's cards."""
        return self.part in ("card", "array", "pump table")


_DEBUG_HEADINGS = (
    "D(J) AREA(J) XM(I) EMO(J) GPM(M,N)-N= AT A ZB PROD(J1) R RR RM REYN(J) FRIC(J) SUM(J) DELP,FT RRR"
)

BLOCK_TYPES = (
    *(
        BlockType(
            "card",
            (" ".join(variable.name for variable in card),),
            tuple(INPUTS[variable.name] for variable in card),
            ECHO_TITLE if card is SCALAR_CARDS[0] else "",
        )
        for card in SCALAR_CARDS
    ),
    *(
        BlockType("array", (f"{variable.name}({index})",), (INPUTS[variable.name],))
        for index, variables in (("J", BRANCH_ARRAYS), ("I", NODE_ARRAYS), ("N", [PUMP_BRANCHES]))
        for variable in variables
    ),
    BlockType("pump table", tuple(f"{variable.name}(M,N)-N=" for variable in PUMP_TABLES)),
    BlockType("debugging", tuple(_DEBUG_HEADINGS.split()), title=DEBUG_TITLE),
    *(
        BlockType("results", (item.label,), (item,), RESULTS_TITLE if item is FLOW else "")
        for item in RESULTS
    ),
    BlockType("closing", (ACCELERATION.label,), (ACCELERATION,), CLOSING_TITLE),
)
ARRAYS = [kind.quantities[0] for kind in BLOCK_TYPES if kind.part in ("array", "results", "closing")]

_FIRST = {kind.part: at for at, kind in reversed(list(enumerate(BLOCK_TYPES)))}
_AFTER_ECHO = {_FIRST["debugging"], _FIRST["results"]}
# For each block type, the indices of those that may follow it in a whole listing.
SUCCESSORS = [{at + 1} for at in range(len(BLOCK_TYPES) - 1)] + [set[int]()]
SUCCESSORS[_FIRST["pump table"] - 2] |= _AFTER_ECHO  # the deck has no pumps
SUCCESSORS[_FIRST["pump table"]] |= {_FIRST["pump table"], *_AFTER_ECHO}
SUCCESSORS[_FIRST["debugging"]] |= _AFTER_ECHO
SUCCESSORS[_FIRST["closing"] - 1] |= _AFTER_ECHO
