"""Quantities against time, a panel for each."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import MultipleLocator

from hytran.model.result import Layout, Result
from hytran.reports.geometry.symbols import CURVE_COLOURS
from hytran.reports.names import axis_label, element_name, short_id
from hytran.reports.shown import Curves, is_in_hours
from hytran.support.arrays import Floats

_MAX_PICKED_CURVES = 8
_MAX_LISTED_CURVES = 14  # all of COMP's sections
_MAX_COMPARED_CURVES = 500
_HOUR_STEPS = (0.25, 0.5, 1, 2, 3, 6, 12)
_DASHES = ("-", "--", "-.", ":")


class Panel(NamedTuple):
    """One quantity's curves."""

    table: str
    quantity: str
    elements: list[int]
    picked_from: int  # the number of candidates, if these are only those that change most; otherwise 0


def panels_for(result: Result, wanted: Sequence[Curves]) -> list[Panel]:
    """Return a panel for each quantity.

    Where no element is named, the panels of one table show the same elements, so that they can be compared.
    """
    panels: dict[tuple[str, str], Panel] = {}
    picked: dict[str, list[int]] = {}
    for table, quantity, named in wanted:
        history = getattr(result, table)[quantity]
        candidates = named or np.flatnonzero(~np.isnan(history).all(axis=0)).tolist()
        if len(candidates) <= (_MAX_LISTED_CURVES if named else _MAX_PICKED_CURVES):
            elements = candidates
        else:
            elements = [candidates[at] for at in _most_changing(history[:, candidates])]
            if not named and len(candidates) == history.shape[1]:
                elements = picked.setdefault(table, elements)
        picked_from = len(candidates) if len(elements) < len(candidates) else 0
        panel = panels.setdefault((table, quantity), Panel(table, quantity, [], picked_from))
        panel.elements.extend(at for at in elements if at not in panel.elements)
    return list(panels.values())


def draw_histories(figure: SubFigure, result: Result, layout: Layout, panels: Sequence[Panel]) -> None:
    """Draw the panels one above another, on one time axis."""
    in_hours = is_in_hours(result)
    times = result.time / 3600 if in_hours else result.time
    all_axes = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(all_axes, panels, strict=True):
        # An element keeps its colour from panel to panel, if there are colours enough.
        alike = [other for other in panels if other.table == panel.table]
        shown = list(dict.fromkeys(at for other in alike for at in other.elements))
        styled = shown if len(shown) <= len(CURVE_COLOURS) else panel.elements
        _draw_panel(axes, result, layout, panel, times, styled)
    all_axes[-1].set_xlabel("time (h)" if in_hours else "time (s)")
    if in_hours:
        least_h = (times[-1] - times[0]) / 10
        step_h = next((step for step in _HOUR_STEPS if step >= least_h), 24 * math.ceil(least_h / 24))
        all_axes[-1].xaxis.set_major_locator(MultipleLocator(step_h))


def _draw_panel(
    axes: Axes, result: Result, layout: Layout, panel: Panel, times: Floats, styled: list[int]
) -> None:
    table = getattr(result, panel.table)
    history, choked = table[panel.quantity], table.get("choked")
    types = layout.node_types if panel.table == "nodes" else layout.link_types
    for order, at in enumerate(panel.elements):
        repeat, colour_index = divmod(styled.index(at), len(CURVE_COLOURS))
        colour = CURVE_COLOURS[colour_index]
        # Links in series carry one flow, and dashes keep each of them in sight.
        equal_curves = sum(
            np.allclose(history[:, at], history[:, other], rtol=1e-3) for other in panel.elements[:order]
        )
        dashes = _DASHES[min(equal_curves + repeat, len(_DASHES) - 1)]
        label = element_name(result, panel.table, short_id(table["id"][at]), types.get(table["id"][at]))
        if choked is not None and (marked := choked[:, at] == 1).any():
            label += ", choked where crossed"
            every = max(int(marked.sum()) // 25, 1)
            axes.plot(times[marked][::every], history[marked, at][::every], "x", color=colour, markersize=6)
        axes.plot(times, history[:, at], dashes, color=colour, linewidth=1.5, label=label)
    axes.set_ylabel(axis_label(result, panel.quantity))
    axes.grid(alpha=0.3)
    axes.margins(x=0)
    axes.legend(
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=8,
        ncols=1 + len(panel.elements) // 15,
        title=f"{len(panel.elements)} of {panel.picked_from},\nchanging most" if panel.picked_from else None,
    )


def _most_changing(history: Floats) -> list[int]:
    """Return the columns with the widest ranges, leaving out any that is nearly the same as another."""
    change = np.nan_to_num(np.fmax.reduce(history) - np.fmin.reduce(history))
    chosen: list[int] = []
    for at in np.argsort(-change, kind="stable")[:_MAX_COMPARED_CURVES].tolist():
        gaps = (np.abs(np.abs(history[:, at]) - np.abs(history[:, other])).max() for other in chosen)
        if not any(gap <= 0.02 * change[at] for gap in gaps):
            chosen.append(at)
        if len(chosen) == _MAX_PICKED_CURVES:
            break
    return sorted(chosen)
