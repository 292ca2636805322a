"""`hytran.from_dict`."""

import copy
import math
import pickle
import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hytran
from hytran.formats.toml.mapping import lines_of_mapping
from tests.helpers.networks import darcy_resistance, pipe
from tests.helpers.support import DECKS

NETWORK_FILES = [path for path in sorted(DECKS.glob("network/*.toml")) if not path.name.endswith(".run.toml")]


def main(**pipe_keys):
    return {
        "nodes": [{"id": "top", "head": 30}, {"id": "bottom", "head": 10}],
        "pipes": [{"id": "main", "from": "top", "to": "bottom", **pipe(), **pipe_keys}],
    }


def test_a_pipe_between_two_heads_carries_the_darcy_weisbach_flow():
    flow = hytran.from_dict(main()).run().links["flow"][-1, 0]
    assert flow == pytest.approx(math.sqrt(20 / darcy_resistance()), rel=1e-6)


@pytest.mark.parametrize("path", NETWORK_FILES, ids=lambda path: path.stem)
def test_a_dict_gives_what_its_file_gives(path):
    ours, theirs = hytran.from_dict(tomllib.loads(path.read_text())).run(), hytran.run(path)
    np.testing.assert_equal((dict(ours.nodes), dict(ours.links)), (dict(theirs.nodes), dict(theirs.links)))


def test_a_dict_may_hold_a_transient():
    path = DECKS / "transient/valve_closure.toml"
    mapping = tomllib.loads(path.read_text()) | tomllib.loads(path.with_suffix(".run.toml").read_text())
    np.testing.assert_equal(hytran.from_dict(mapping).run().links["flow"], hytran.run(path).links["flow"])


def test_numpy_values_and_none_are_taken_as_a_user_means_them():
    mapping = main(length=np.int64(1000), diameter=np.array(0.2), minor_loss=None, closed=np.False_)
    mapping["nodes"] = tuple(mapping["nodes"])
    assert hytran.from_dict(mapping).run().links["flow"] == hytran.from_dict(main()).run().links["flow"]


def test_the_case_and_the_dict_are_independent():
    mapping = main()
    case, before = hytran.from_dict(mapping), copy.deepcopy(mapping)
    flow = case.run().links["flow"]
    assert mapping == before
    mapping["pipes"][0]["length"] = 1
    assert pickle.loads(pickle.dumps(case)).run().links["flow"] == flow


def test_the_case_can_be_swept():
    rows = hytran.sweep(hytran.from_dict(main()), vary={"length[main]": [1000, 4000]}, report=["flow[main]"])
    assert rows[0]["flow[main]"] == pytest.approx(2 * rows[1]["flow[main]"], rel=1e-6)


def holding_itself():
    mapping = main()
    mapping["units"] = mapping
    return mapping


@pytest.mark.parametrize(
    ("mapping", "complaint"),
    [
        ("city.toml", "must be a dict, not str"),
        ({}, "the dict is empty"),
        (main(diameter=-1), r"pipes\[0\]: .*diameter"),
        (main(diameter=math.nan), r"pipes\[0\]: .*diameter"),
        (main(to="botom"), r"pipes\[0\]: .*botom"),
        (main(lenght=3), r'pipes\[0\]: .*did you mean "length"'),
        (main(length={1, 2}), r"pipes\[0\].length: must be text, a number"),
        (main(length=10**5000), r"pipes\[0\].length: .*too large"),
        (main() | {"units": {"flow": "furlongs"}}, "<dict>: .*furlongs"),
        (holding_itself(), "nested too deeply"),
    ],
    ids=range(10),
)
def test_a_fault_is_named_by_its_entry(mapping, complaint):
    with pytest.raises(hytran.DeckError, match=complaint):
        hytran.from_dict(mapping)


def test_a_fault_found_when_running_is_named_by_its_entry():
    mapping = main() | {"duration": 5, "events": [{"time": 1, "valve": "gone", "opening": 0}]}
    with pytest.raises(hytran.DeckError, match=r"<dict>: event 1: .*gone"):
        hytran.from_dict(mapping).run()


VALUES = st.recursive(
    st.text() | st.booleans() | st.integers() | st.floats(allow_nan=False),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(), inner, max_size=3),
    max_leaves=6,
)


@settings(max_examples=60)
@given(st.dictionaries(st.text(), VALUES, max_size=3))
def test_any_plain_data_is_written_as_the_toml_that_reads_back_to_it(mapping):
    lines = [line for _, line in lines_of_mapping(mapping)]
    assert tomllib.loads("\n".join(lines)) == mapping
    assert not any("\n" in line for line in lines)
