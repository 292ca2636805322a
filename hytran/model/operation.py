"""How a network is run over time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from hytran.model.controls import SimpleControls
from hytran.model.energy import Energy
from hytran.model.patterns import Demands, Patterned, Patterns, Times
from hytran.model.quality import DeferredQuality
from hytran.model.rules import Rules


@dataclass(frozen=True, eq=False)
class ExtendedInputs:
    """What only an extended period needs of a file, with notes on how it was read."""

    rules: Rules = field(default_factory=Rules.of)
    energy: Energy = field(default_factory=Energy)
    notes: tuple[str, ...] = ()
    # The names of demand categories, by node and then by place among that node's categories.
    category_names: Mapping[tuple[int, int], str] = field(default_factory=dict)
    quality: DeferredQuality = field(default_factory=DeferredQuality)


class DeferredInputs:
    """Reads a file's `ExtendedInputs` when they are first wanted, so that their faults cannot stop time 0."""

    def __init__(self, read: Callable[[], ExtendedInputs] = ExtendedInputs) -> None:
        self._read = read

    @classmethod
    def of(cls, inputs: ExtendedInputs) -> "DeferredInputs":
        """Return a holder of inputs that have been read already."""
        return cls(partial(replace, inputs))

    @cached_property
    def inputs(self) -> ExtendedInputs:
        """The inputs. Raises DeckError for any fault of the file that matters only after time 0."""
        return self._read()


@dataclass(frozen=True, eq=False)
class Operation:
    """A network's times, patterns and controls, and the means to read its rules and energy prices."""

    times: Times
    patterns: Patterns
    demands: Demands
    heads: Patterned  # reservoirs, whose heads their patterns multiply
    speeds: Patterned  # pumps, whose speeds their patterns replace
    controls: SimpleControls
    deferred: DeferredInputs = field(default_factory=DeferredInputs)
    has_rules: bool = False
    uncontrolled_links: frozenset[int] = frozenset()  # that a setting has taken out of the rules

    def extended(self) -> ExtendedInputs:
        """Return the rest of what an extended period needs. Raises DeckError, with lines, if it is faulty.

        Once this has returned, every multiplier of every pattern is a number.
        """
        inputs = self.deferred.inputs
        if self.uncontrolled_links:
            return replace(inputs, rules=inputs.rules.without_actions_on(self.uncontrolled_links))
        return inputs

    def time_zero_notes(self) -> list[str]:
        """Return those of the reader's notes that say what is left out when only time 0 is solved."""
        notes = []
        if duration_s := self.times.duration_s:
            notes.append(
                f"only time 0 of the file's duration of {duration_s / 3600:g} h is solved: "
                "its patterns and controls do not act after that; --extended runs all of it"
            )
        if self.has_rules:
            notes.append("[RULES] are not applied: EPANET first tests them after time 0")
        return notes
