"""Choosing the picture that suits a result, and saving it."""

import logging
import warnings
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from hytran.model.result import Result, layout_of
from hytran.model.selection import Selection, parse_selection
from hytran.reports.plots.histories import draw_histories, panels_for
from hytran.reports.plots.maps import draw_map
from hytran.support.errors import DeckError, printable

_STYLE: Any = {
    "text.parse_math": False,  # an id such as $1 stays text
    "svg.fonttype": "none",
    "svg.hashsalt": "hytran",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "figure.constrained_layout.use": True,
}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": None}
_MAP_INCHES = (10.0, 7.5)
_PANEL_INCHES = 3.0
# A HYTRAN deck that prints this few pages is run for its end state.
_MOST_STEADY_TIMES = 4


def draw(
    result: Result, name: str, mapped: str | None, histories: Sequence[str], stream: IO[bytes], form: str
) -> None:
    selections = [_checked(text, result, "--history") for text in histories]
    colouring = _checked(mapped, result, "--map") if mapped else None
    if colouring and colouring.element:
        raise DeckError.at("--map", f"a map shows every element; write {colouring.quantity} alone")
    if selections and len(result.time) == 1:
        raise DeckError.at("--history", "a steady run has no history; use --map, or --set duration=SECONDS")
    if not (selections or colouring):
        selections = _usual_histories(result)
    panels = panels_for(result, selections)
    with_map = bool(colouring or not panels)
    heights = [_MAP_INCHES[1]] * with_map + [_PANEL_INCHES * len(panels) + 0.5] * bool(panels)

    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with rc_context(_STYLE), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        figure = Figure(figsize=(_MAP_INCHES[0], sum(heights)))
        parts = figure.subfigures(len(heights), 1, squeeze=False, height_ratios=heights)[:, 0]
        if with_map:
            draw_map(parts[0], result, layout_of(result).drawing, colouring)
        if panels:
            draw_histories(parts[-1], result, panels)
        title = printable(result.title or name)[:100]
        when = f", at {result.time[-1]:g} s" * (with_map and result.status != "converged")
        figure.suptitle(title + when + f" ({result.status.replace('_', ' ')})" * (not result.ok), fontsize=12)
        figure.savefig(stream, format=form, dpi=130, metadata=_UNDATED[form])


def _checked(name: str, result: Result, option: str) -> Selection:
    selection = parse_selection(name, option)
    try:
        selection.history_in(result)
    except ValueError as error:
        raise DeckError.at(option, str(error)) from None
    return selection


def _usual_histories(result: Result) -> list[Selection]:
    if len(result.time) <= (_MOST_STEADY_TIMES if result.status == "converged" else 1):
        return []
    if result.kind == "comp":
        tanks = np.array(result.nodes["id"])[~np.isnan(result.nodes["volume"][0])]
        sections = (Selection("mass_flow", section) for section in result.links["id"])
        return [*(Selection("pressure", str(tank)) for tank in tanks), *sections]
    return [Selection("flow", None), Selection("head_loss", None)]
