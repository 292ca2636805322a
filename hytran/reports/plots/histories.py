"""Quantities against time, a panel for each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from hytran.model.result import Result
from hytran.model.selection import Selection
from hytran.model.settings import find_id
from hytran.reports.plots.names import axis_label, element_label
from hytran.support.arrays import Floats

_MOST_CURVES = 8
_DASHES = ("-", "--", "-.", ":")


class Panel(NamedTuple):
    table: str
    quantity: str
    elements: list[int]
    picked: bool  # whether these are only those that change most


def panels_for(result: Result, selections: Sequence[Selection]) -> list[Panel]:
    """Where no element is named, the panels of one table show the same ones, so that they can be compared."""
    panels: dict[str, Panel] = {}
    usual: dict[str, list[int]] = {}
    for selection in selections:
        table = selection.table_in(result)
        ids = getattr(result, table)["id"]
        if selection.element is None:
            elements = usual.setdefault(table, _most_changing(selection.history_in(result)))
        else:
            elements = [find_id(ids, selection.element, table[:-1])]
        picked = selection.element is None and len(elements) < len(ids)
        panel = panels.setdefault(selection.quantity, Panel(table, selection.quantity, [], picked))
        panel.elements.extend(at for at in elements if at not in panel.elements)
    return list(panels.values())


def draw_histories(figure: SubFigure, result: Result, panels: Sequence[Panel]) -> None:
    all_axes = figure.subplots(len(panels), 1, sharex=True, squeeze=False)[:, 0]
    for axes, panel in zip(all_axes, panels, strict=True):
        _draw_panel(axes, result, panel)
    all_axes[-1].set_xlabel("time (s)")


def _draw_panel(axes: Axes, result: Result, panel: Panel) -> None:
    table = getattr(result, panel.table)
    history, choked = table[panel.quantity], table.get("choked")
    for order, at in enumerate(panel.elements):
        colour = colormaps["tab10"](order % 10)
        # Links in series carry one flow, and dashes keep each of them in sight.
        twins = sum(
            np.allclose(history[:, at], history[:, other], rtol=1e-3) for other in panel.elements[:order]
        )
        dashes = _DASHES[min(twins + order // 10, len(_DASHES) - 1)]
        label = element_label(result, panel.table, table["id"][at])
        if choked is not None and (marked := choked[:, at] == 1).any():
            label += ", choked where crossed"
            every = max(int(marked.sum()) // 25, 1)
            axes.plot(
                result.time[marked][::every], history[marked, at][::every], "x", color=colour, markersize=6
            )
        axes.plot(result.time, history[:, at], dashes, color=colour, linewidth=1.5, label=label)
    axes.set_ylabel(axis_label(result, panel.quantity))
    axes.grid(alpha=0.3)
    axes.margins(x=0)
    axes.legend(
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=8,
        ncols=1 + len(panel.elements) // 15,
        title=f"{len(panel.elements)} of {len(table['id'])},\nchanging most" if panel.picked else None,
    )


def _most_changing(history: Floats) -> list[int]:
    """In a large network, one of each set whose curves are alike."""
    if history.shape[1] <= _MOST_CURVES:
        return list(range(history.shape[1]))
    change = np.nan_to_num(np.fmax.reduce(history) - np.fmin.reduce(history))
    chosen: list[int] = []
    for at in np.argsort(-change, kind="stable")[:500].tolist():
        gaps = (np.abs(np.abs(history[:, at]) - np.abs(history[:, other])).max() for other in chosen)
        if not any(gap <= 0.02 * change[at] for gap in gaps):
            chosen.append(at)
    return sorted(chosen[:_MOST_CURVES])
