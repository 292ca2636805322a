"""An EPANET file while it is being written: its units, its ids and the lines of its sections."""

from collections.abc import Iterable

from hytran.formats.epanet.constants import FLOW_UNITS, PRESSURE_UNITS
from hytran.formats.epanet.export.ids import UniqueIds
from hytran.model.conversion import conversion_error
from hytran.model.network import Network
from hytran.model.patterns import NO_PATTERN
from hytran.support.errors import printable

MAX_TEXT_LENGTH = 200  # of a title or a comment

_SECTIONS = (
    "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS EMITTERS LEAKAGE STATUS PATTERNS CURVES "
    "CONTROLS RULES ENERGY QUALITY SOURCES REACTIONS MIXING TIMES OPTIONS COORDINATES VERTICES"
)


class Document:
    """Collects the lines of an EPANET file. It keeps the network's units and ids where EPANET allows them."""

    def __init__(self, network: Network, specific_gravity: float) -> None:
        self.network, self.specific_gravity = network, specific_gravity
        self.flow_keyword, self.pressure_keyword = _flow_keyword(network), _pressure_keyword(network)
        self.flow_units = FLOW_UNITS[self.flow_keyword]
        self.units = self.flow_units.units(self.pressure_keyword, specific_gravity)
        self.drawing = network.drawn()
        self.node_ids, self.link_ids = UniqueIds(network.nodes.ids), UniqueIds(network.links.ids)
        self.pattern_ids = UniqueIds(network.operation.patterns.ids[1:] if network.operation else ())
        # For each link added so far, the id of its part that a control can set, if it has one.
        self.controllable_ids: dict[int, str] = {}
        self._sections: dict[str, list[str]] = {name: [] for name in _SECTIONS.split()}

    def add(self, section: str, *words: object, comment: str = "") -> None:
        """Add a line of words in columns. Numbers must already be in the file's units."""
        line = " ".join(f"{_text(word):<12}" for word in words).rstrip()
        if comment:
            line += f" ;{printable(comment)[:MAX_TEXT_LENGTH]}"
        self._sections[section].append(line)

    def add_sentence(self, section: str, *words: object) -> None:
        """Add a line of words with single blanks between them."""
        self._sections[section].append(" ".join(map(_text, words)))

    def pattern_id(self, pattern: int) -> str:
        """Return a pattern's id in this file, or "" for NO_PATTERN."""
        return "" if pattern == NO_PATTERN else self.pattern_ids.assigned[pattern - 1]

    def controlled_id(self, link: int) -> str:
        """Return the id by which a control, rule or price names a link. Raises DeckError if it has none."""
        if link not in self.controllable_ids:
            reason = (
                f"link {self.network.links.ids[link]} becomes a check valve, which cannot be run as a pump"
            )
            raise conversion_error(self.network, "epanet", reason)
        return self.controllable_ids[link]

    def watched_id(self, node: int) -> str:
        """Return the id by which a control, rule or trace names a node. Raises DeckError if it is left out."""
        if not self.node_ids.assigned[node]:
            reason = f"node {self.network.nodes.ids[node]} has no link, but a control, rule or trace names it"
            raise conversion_error(self.network, "epanet", reason)
        return self.node_ids.assigned[node]

    def add_curve(
        self, stem: str, points: Iterable[tuple[float, float]], x_unit: float, y_unit: float
    ) -> str:
        """Add a curve and return its id. Its points are in SI, and are divided by the sizes of the units."""
        name = self.link_ids.new(f"{stem}_curve")
        for x, y in points:
            self.add("CURVES", name, x / x_unit, y / y_unit)
        return name

    def text(self) -> str:
        """Return the whole file, without its empty sections."""
        sections = (
            "\n".join([f"[{name}]", *lines]).rstrip() for name, lines in self._sections.items() if lines
        )
        return "\n\n".join([*sections, "[END]\n"])


def _text(word: object) -> str:
    return f"{word:z.12g}" if isinstance(word, float) else str(word)


def _flow_keyword(network: Network) -> str:
    for keyword, units in FLOW_UNITS.items():
        if units.name == network.units.flow.name:
            return keyword
    return "GPM" if network.units.length.name in ("ft", "in", "mi") else "LPS"


def _pressure_keyword(network: Network) -> str | None:
    for keyword, (name, _) in PRESSURE_UNITS.items():
        if name == network.units.pressure.name:
            return keyword
    return None
