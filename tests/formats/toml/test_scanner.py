"""The compiled scanner of long lists gives what `tomllib` gives, or leaves the text to it."""

import random
import tomllib

import pytest

from hytran import DeckError
from hytran.formats.toml.document import scan_document
from hytran.formats.toml.entries import TableList
from tests.helpers.networks import network_file, pipe
from tests.helpers.support import run_text

INLINE = r"""title = "nodes = [" # pipes = [
nodes = [
  { id = "Ré \"1\"\u00e9", head = 1.5e1, x = -0.25, y = +3 },  # a comment ]
  {id=2,demand=0,demands=[{ demand = 1, pattern = "a" }],overflows=true}
]
pipes = [{ id = 12345678901234567890, from = "#", bends = [[1, 2.0], [3, 4],], closed = false }, {},]
[times]
duration = 5
"""
HEADED = """[[nodes]]
id = "A" # first
head = 10

[[pipes]]
id = 1
[[nodes]]
  id = "B"
  id_2 = [1,
    2]
[units]
flow = "l/s"
"""
PIECES = [
    *"[]{}=,.\"'#\\\n \t_-+0e:\0\r\x7fé",
    "",
    "",
    '"""',
    "[[nodes]]\n",
    "\nnodes = [",
    "id = 1",
    "inf",
    "[a]\n",
]


def scanned(text):
    document = scan_document(text)
    return document and {
        key: value.tables() if isinstance(value, TableList) else value for key, value in document.items()
    }


def typed(value):
    """Python holds that 1 == 1.0 == True, and the reader does not."""
    if isinstance(value, dict):
        return {key: typed(item) for key, item in value.items()}
    return list(map(typed, value)) if isinstance(value, list) else repr(value)


@pytest.mark.parametrize("text", [INLINE, HEADED], ids=["inline", "headed"])
def test_usual_forms_are_scanned_and_damaged_ones_never_misread(text):
    assert isinstance(scan_document(text)["nodes"], TableList)
    assert typed(scanned(text)) == typed(tomllib.loads(text))
    rng, taken = random.Random(0), 0
    for _ in range(3000):
        damaged = text
        for _ in range(rng.randint(1, 2)):
            at = rng.randrange(len(damaged))
            damaged = damaged[:at] + rng.choice(PIECES) + damaged[at + rng.choice([0, 0, 1, 3, 999]) :]
        if document := scanned(damaged):
            taken += 1
            assert typed(document) == typed(tomllib.loads(damaged)), damaged
    assert taken > 200


@pytest.mark.parametrize(
    "text",
    [
        'title = """\nnodes = [{ id = 1 }]\n"""',
        "[fluid]\nnodes = [{ id = 1 }]",
        "nodes = [{ a = " + "[" * 10**5,
    ],
    ids=["in a string", "in a table", "nested deeply"],
)
def test_a_list_that_is_not_a_plain_one_of_the_top_level_is_left_alone(text):
    assert scan_document(text) is None


def test_a_heading_with_a_word_against_it_is_left_alone():
    assert scan_document("[[nodes]]x\nid = 1\n") is None


def test_a_fault_in_a_long_file_gets_its_line():
    nodes = {0: {"head": 10}} | {node: {"demand": 1e-6} for node in range(1, 400)}
    text = network_file(nodes, pipes=[(node - 1, node, pipe()) for node in range(1, 400)])
    assert run_text(text).links["flow"][0][0] == pytest.approx(399e-6)
    wrong = text.replace("to = 300, length = 1000", "to = 300, length = -1")
    line = wrong[: wrong.index("length = -1")].count("\n") + 1
    with pytest.raises(DeckError, match=rf'deck:{line}: "length" of pipe 300: must be greater than zero'):
        run_text(wrong)
