"""The `start_from` setting: starting flows taken from an earlier result, as Catanzaro (1971) advises."""

import json
from typing import Any, NamedTuple

import numpy as np

from hytran.legacy.hytran71.deck import Deck
from hytran.model.setting_files import file_named_by
from hytran.model.settings import Setting
from hytran.support.arrays import Floats
from hytran.support.errors import DeckError, format_ids, quoted
from hytran.support.text import read_source

_RESULT_VERSION = 1
_NOT_A_RESULT = "is not a result that hytran wrote with --format json"


class FinalFlows(NamedTuple):
    """An earlier result's last flows, in the order of the deck's branches."""

    setting: Setting
    path: str
    flow_gpm: Floats
    end_nodes: list[tuple[str, str]]

    def check_end_nodes(self, deck: Deck) -> None:
        """Raise DeckError unless each branch joins the same nodes, in the same direction, as it did."""
        ends = zip(deck.branch_ids, deck.starts.tolist(), deck.ends.tolist(), self.end_nodes, strict=True)
        for branch, start, end, (earlier_start, earlier_end) in ends:
            if (str(start), str(end)) != (earlier_start, earlier_end):
                message = (
                    f"{self.path} is of another network: its branch {branch} runs from node {earlier_start} "
                    f"to node {earlier_end}, and the deck's from node {start} to node {end}"
                )
                raise DeckError([self.setting.problem(message)])


def read_final_flows(setting: Setting, deck: Deck) -> FinalFlows:
    """Return the last flows of the result that `setting` names. Raises DeckError if they do not fit the deck."""
    try:
        if setting.element is not None or setting.scales:
            raise ValueError("this is one file for the whole run; write start_from=FILE.json")
        path = file_named_by(setting)
    except ValueError as error:
        raise DeckError([setting.problem(str(error))]) from None
    try:
        return _final_flows(setting, path, _parsed(read_source(path).text), deck)
    except DeckError as error:
        raise DeckError([setting.problem(f"{path}: {error.problems[0].message}")]) from None
    except ValueError as error:
        raise DeckError([setting.problem(f"{path} {error}")]) from None


def _parsed(text: str) -> Any:
    try:
        return json.loads(text, parse_int=float)
    except (ValueError, RecursionError):
        raise ValueError(_NOT_A_RESULT) from None


def _final_flows(setting: Setting, path: str, result: Any, deck: Deck) -> FinalFlows:
    try:
        version, status = result["version"], result["status"]
        unit, links = result["units"]["flow"], result["links"]
        columns = zip(links["id"], links["from"], links["to"], links["flow"][-1], strict=True)
        branches = {str(branch): ((str(start), str(end)), flow) for branch, start, end, flow in columns}
    except (LookupError, TypeError, ValueError):
        raise ValueError(_NOT_A_RESULT) from None
    if version != _RESULT_VERSION:
        raise ValueError("is in a version of the JSON format that this release does not know")
    if unit != "gpm":
        raise ValueError(f"has its flows in {quoted(unit)}, and a HYTRAN deck needs gpm")
    if missing := [branch for branch in deck.branch_ids if branch not in branches]:
        raise ValueError(f"is of another network: it lacks {format_ids('branch', missing)}")
    if len(branches) > len(deck.branch_ids):
        raise ValueError(
            f"is of another network: it has {len(branches)} branches, and the deck has {len(deck.branch_ids)}"
        )
    if status == "failed":
        raise ValueError("is of a run that failed, so its last flows mean nothing")
    end_nodes, flows = zip(*(branches[branch] for branch in deck.branch_ids), strict=True)
    flow_gpm = np.array([flow if isinstance(flow, float) else np.nan for flow in flows])
    if unknown := (np.flatnonzero(~np.isfinite(flow_gpm)) + 1).tolist():
        raise ValueError(f"has no final flow for {format_ids('branch', unknown)}")
    return FinalFlows(setting, path, flow_gpm, list(end_nodes))
