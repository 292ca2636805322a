"""Reading a COMP printout into its tables, and the step and time at which each was printed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hytran.batch.verify.figures import Key, Quantity
from hytran.batch.verify.scanned import Line, Reading, Token, likeness, read_decimal
from hytran.batch.verify.templates import Match, Template, match_line, whole_number

TEMPERATURE = Quantity("temperature", "STAGNATION TEMPERATURE", role="input")
GAMMA = Quantity("gamma", "SPECIFIC HEAT RATIO", role="input")
GAS_CONSTANT = Quantity("gas_constant", "GAS CONSTANT", role="input")
STARTING_PRESSURE = Quantity("starting_pressure", "STAGNATION PRESSURE", "tank", "input")
STARTING_VOLUME = Quantity("starting_volume", "VOLUME", "tank", "input")
LENGTH = Quantity("length", "LENGTH", "pipe", "input")
DIAMETER = Quantity("diameter", "DIAMETER", "pipe", "input")
PRESSURE = Quantity("pressure", "STAGNATION PRESSURE", "tank")
VOLUME = Quantity("volume", "VOLUME", "tank")
MACH = Quantity("mach", "MACH", "pipe")
MASS_FLOW = Quantity("mass_flow", "FLOW RATE", "pipe")
END_PRESSURE = Quantity("end_pressure", "STAGNATION PRESSURE", "pipe")

# The quantities of each kind of table, with the decimals that they are printed to.
COLUMNS = {
    "tank data": ((STARTING_PRESSURE, 2), (STARTING_VOLUME, 2)),
    "geometry": ((LENGTH, 4), (DIAMETER, 4)),
    "tanks": ((PRESSURE, 2), (VOLUME, 4)),
    "sections": ((MACH, 4), (MASS_FLOW, 4), (END_PRESSURE, 1)),
}
_CONSTANTS = {quantity.name: quantity for quantity in (TEMPERATURE, GAMMA, GAS_CONSTANT)}
_TEMPLATES = (
    Template(
        "sections", "PIPE # I MACH # F4 FLOW RATE F4 LBM/SEC STAGNATION PRESSURE F1 LBF/IN**2", 0.45, True
    ),
    Template("tanks", "TANK # I STAGNATION PRESSURE = F2 LB/IN**2 VOLUME = F24 FT**3", 0.48, True),
    Template("geometry", "PIPE SECTION # I PIPE # I LENGTH = F4 FT DIAMETER = F4 FT", 0.49, True),
    Template("device", "PIPE SECTION # I PIPE # I IS A CONTROL DEVICE"),
    Template(TEMPERATURE.name, "STAGNATION TEMPERATURE = F4 DEGREES RANKINE"),
    Template(GAMMA.name, "SPECIFIC HEAT RATIO = F4"),
    Template(GAS_CONSTANT.name, "GAS CONSTANT = F4 FT/DEGREES RANKINE"),
    Template("step", "RESULTS AT END OF TIME STEP # I"),
    Template("time", "TIME = F5 SEC", 0.7),
    Template("heading", "RESULTS AT END OF PIPE SECTIONS 1 TO 14"),
    Template("heading", "TANK RESULTS", 0.75),
    Template("heading", "INPUT DATA FILENAME =", 0.75),
    Template("echo", "INPUT DATA LISTING", 0.75),
)
_LEAST_ROWS = 2
_MOST_WORDS_OF_TIME = 5


class Row(NamedTuple):
    """A table's row. A control device has no figures. `after_break` says that other text precedes the row."""

    ids: tuple[int | None, ...]
    fields: tuple[Token | None, ...]
    after_break: bool

    def readings(self, kind: str) -> list[tuple[Quantity, Reading]]:
        """Return the row's figures, as those of a table of this kind."""
        return [
            (quantity, read_decimal(token, decimals))
            for (quantity, decimals), token in zip(COLUMNS[kind], self.fields, strict=False)
            if token
        ]


@dataclass
class Table:
    """Consecutive rows of one kind. `step` and `time` are those of a heading just before them."""

    kind: str
    rows: list[Row] = field(default_factory=list)
    has_heading: bool = False
    step: int | None = None
    time: Reading | None = None


@dataclass
class Printout:
    """What survives of one run."""

    title: str = ""
    constants: list[tuple[Key, Reading]] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)

    def of_kind(self, *kinds: str) -> list[Table]:
        """Return the tables of these kinds, in order."""
        return [table for table in self.tables if table.kind in kinds]


def read(lines: Sequence[Line]) -> list[Printout]:
    """Return each run of a COMP printout, or none if the lines are not one."""
    if not _has_comp_wording(lines):
        return []
    runs = [Printout()]
    heading, is_open, after_break = Table(""), False, False
    for position, (line, match) in enumerate(zip(lines, _matches(lines), strict=True)):
        after_break |= line.after_form_feed or match is None
        if match is None:
            continue
        if match.name in ("echo", TEMPERATURE.name) and _is_whole(runs[-1]):
            runs.append(Printout())
        run = runs[-1]
        if match.name in COLUMNS or match.name == "device":
            kind = "geometry" if match.name == "device" else match.name
            if not (is_open and run.tables[-1].kind == kind):
                run.tables.append(Table(kind, [], heading.has_heading, heading.step, heading.time))
            run.tables[-1].rows.append(_row(match, after_break))
            heading, is_open, after_break = Table(""), True, False
            continue
        is_open = False
        if match.name == "echo":
            run.title, heading = _title_before(lines, position), Table("")
        elif match.name == "step":
            heading = Table("", has_heading=True, step=whole_number(match.fields[0]))
        elif match.name == "time" and match.fields[0]:
            heading.has_heading, heading.time = True, read_decimal(match.fields[0], 5)
        elif match.name in _CONSTANTS and match.fields[0]:
            run.constants.append((Key(_CONSTANTS[match.name]), read_decimal(match.fields[0], 4)))
    for run in runs:
        _mark_tank_data(run)
    return [run for run in runs if sum(len(table.rows) for table in run.tables) >= _LEAST_ROWS]


def _matches(lines: Sequence[Line]) -> Iterator[Match | None]:
    """Yield what each line is, or None. A job's banner and accounts have figures and times too."""
    matches = [match_line(line, _TEMPLATES) for line in lines]
    for at, match in enumerate(matches):
        if match is None or (match.name == "time" and len(match.line.text.split()) > _MOST_WORDS_OF_TIME):
            yield None
        elif match.has_wording:
            yield match
        else:
            near = [*matches[max(at - 2, 0) : at], *matches[at + 1 : at + 3]]
            yield match if any(other and other.name == match.name for other in near) else None


def _has_comp_wording(lines: Sequence[Line]) -> bool:
    """Return whether any line has a word that only COMP prints. This is quicker than reading the lines."""
    words = {
        word
        for line in lines
        for word in line.text.split()
        if 8 <= len(word) <= 12 and not word[-1].isdigit()
    }
    return any(likeness(word, "STAGNATION") >= 0.65 for word in words)


def _is_whole(run: Printout) -> bool:
    return bool(run.of_kind("sections") and (run.constants or run.of_kind("geometry")))


def _row(match: Match, after_break: bool) -> Row:
    id_count = 2 if match.name in ("geometry", "device") else 1
    # The # before a number of two digits touches it, and may be misread as anything.
    ids = [token and token._replace(text=token.text[-2:]) for token in match.fields[:id_count]]
    return Row(tuple(map(whole_number, ids)), match.fields[id_count:], after_break)


def _mark_tank_data(run: Printout) -> None:
    """Tell the echo's table of tanks from the results', by its place and by the decimals of its volumes."""
    for table in run.of_kind("tanks"):
        volumes = [row.fields[1] for row in table.rows if row.fields[1]]
        short, long = (
            sum(read_decimal(token, d).sure_value is not None for token in volumes) for d in (2, 4)
        )
        if not table.has_heading and (short > long or (table is run.tables[0] and not long)):
            table.kind = "tank data"


def _title_before(lines: Sequence[Line], position: int) -> str:
    """Return the deck's title, which is the line just before INPUT DATA LISTING unless it was blank."""
    if not position or lines[position].number - lines[position - 1].number > 3:
        return ""
    # The two start in the same column, so anything before that is carriage control or a margin.
    margin = len(lines[position].text) - len(lines[position].text.lstrip(" 0"))
    title = lines[position - 1].text
    return title[margin:] if not title[1:margin].strip() else title.strip()
