"""The outcomes of a regression as text and as JUnit XML."""

from collections.abc import Iterator, Sequence

from hytran.batch.regress.details import ORIGINS, UNSTATED
from hytran.batch.regress.runner import Outcome
from hytran.support.errors import join_with_and, printable

_MESSAGES_SHOWN = 5


def case_lines(outcomes: Sequence[Outcome]) -> Iterator[tuple[Outcome, str]]:
    """Yield each outcome with the text that reports it."""
    width = min(max(len(outcome.name) for outcome in outcomes), 60)
    for outcome in outcomes:
        line = (
            f"{outcome.status:<8}{printable(outcome.name):<{width}}  {outcome.origin:<17} {outcome.margin()}"
        )
        messages = list(outcome.messages)
        messages[_MESSAGES_SHOWN:-1] = []
        messages += outcome.note_lines()
        yield outcome, "\n".join([line.rstrip(), *(" " * 10 + message for message in messages)])


def totals(outcomes: Sequence[Outcome]) -> list[str]:
    """Return lines that count the passes for each origin, and then for all references."""
    lines = []
    for origin in (*ORIGINS, UNSTATED):
        own = [outcome.ok for outcome in outcomes if outcome.origin == origin]
        if own or origin != UNSTATED:
            lines.append(f"{origin}: {sum(own)} of {len(own)}")
    for recorded, heading in (
        (True, "recorded at the iteration limit"),
        (False, "not recorded, with no solution"),
    ):
        if names := [outcome.name for outcome in outcomes if outcome.unsolved and outcome.ok == recorded]:
            lines.append(printable(f"{heading}: {join_with_and(names)}"))
    written = sum(outcome.status == "written" for outcome in outcomes)
    failed = sum(not outcome.ok for outcome in outcomes)
    ending = f", {written} written" if written else ""
    return [
        *lines,
        f"{len(outcomes)} references: {len(outcomes) - failed - written} passed, {failed} failed{ending}",
    ]


def junit_xml(outcomes: Sequence[Outcome]) -> str:
    """Return a JUnit XML document with one test case for each outcome."""
    from xml.etree import ElementTree

    suite = ElementTree.Element(
        "testsuite",
        name="hytran regress",
        tests=str(len(outcomes)),
        failures=str(sum(outcome.status == "FAIL" for outcome in outcomes)),
        errors=str(sum(outcome.status == "ERROR" for outcome in outcomes)),
        time=f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    )
    for outcome in outcomes:
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=outcome.origin,
            name=printable(outcome.name),
            time=f"{outcome.seconds:.3f}",
        )
        messages = [printable(message) for message in outcome.messages] or ["failed"]
        if not outcome.ok:
            tag = "failure" if outcome.status == "FAIL" else "error"
            ElementTree.SubElement(case, tag, message=messages[0]).text = "\n".join(messages)
        ElementTree.SubElement(case, "system-out").text = "\n".join([outcome.margin(), *outcome.note_lines()])
    ElementTree.indent(suite)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{ElementTree.tostring(suite, encoding="unicode")}\n'
