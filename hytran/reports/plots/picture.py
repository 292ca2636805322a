"""Choosing the picture that suits a result, and saving it."""

import logging
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import IO, Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure, SubFigure

from hytran.model.result import Result, layout_of
from hytran.reports.plots.histories import draw_histories, panels_for
from hytran.reports.plots.maps import draw_map
from hytran.reports.plots.profile import draw_profile
from hytran.reports.route import profile_along
from hytran.reports.shown import default_curves, is_in_hours, map_quantities, parse_history, with_tank_levels
from hytran.support.errors import printable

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
_METADATA_WITHOUT_DATE: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": None}
_WIDTH_IN = 10.0
_MAP_HEIGHT_IN = 7.5
_PROFILE_HEIGHT_IN = 5.0
_PANEL_HEIGHT_IN = 3.0


def write_picture(
    result: Result,
    stream: IO[bytes],
    image_format: str,
    name: str,
    mapped: str | None = None,
    histories: Sequence[str] = (),
    routes: Sequence[str] = (),
) -> None:
    """Write a "png", "svg" or "pdf" of a map, profiles and histories, or else of what suits the run.

    `name` stands in for a missing title. Raises DeckError for a quantity, id or route that the result lacks.
    """
    layout = layout_of(result)
    result = with_tank_levels(result, layout)
    coloured_by = map_quantities(result, mapped)
    curves = [parse_history(result, text) for text in histories]
    if not (mapped or histories or routes):
        curves = default_curves(result, layout)
    has_map = bool(mapped) or not (curves or routes)

    parts: list[tuple[float, Callable[[SubFigure], None]]] = []
    if has_map:
        parts.append(
            (_MAP_HEIGHT_IN, partial(draw_map, result=result, layout=layout, coloured_by=coloured_by))
        )
    for route in routes:
        profile = profile_along(result, route)
        parts.append((_PROFILE_HEIGHT_IN, partial(draw_profile, profile=profile, unit=result.units["head"])))
    if panels := panels_for(result, curves):
        height_in = _PANEL_HEIGHT_IN * len(panels) + 0.5
        parts.append((height_in, partial(draw_histories, result=result, layout=layout, panels=panels)))

    heights_in = [height_in for height_in, _ in parts]
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    with rc_context(_STYLE), warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        figure = Figure(figsize=(_WIDTH_IN, sum(heights_in)))
        subfigures = figure.subfigures(len(parts), 1, squeeze=False, height_ratios=heights_in)[:, 0]
        for subfigure, (_, draw) in zip(subfigures, parts, strict=True):
            draw(subfigure)
        figure.suptitle(_title(result, name, has_map), fontsize=12)
        figure.savefig(stream, format=image_format, dpi=130, metadata=_METADATA_WITHOUT_DATE[image_format])


def _title(result: Result, name: str, has_map: bool) -> str:
    title = printable(result.title or name)[:100]
    if has_map and result.status != "converged":
        title += (
            f", at {result.time[-1] / 3600:g} h" if is_in_hours(result) else f", at {result.time[-1]:g} s"
        )
    if not result.ok:
        title += f" ({result.status.replace('_', ' ')})"
    return title
