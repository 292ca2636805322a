"""Any input ends in a sound result or a clear error: what fuzzing has found, and a short seeded search."""

import random

import pytest

from tests.fuzz.mutations import with_an_extreme
from tests.fuzz.targets import TARGETS
from tests.helpers.support import ROOT


@pytest.mark.parametrize("path", sorted((ROOT / "tests/data/fuzz").iterdir()), ids=lambda path: path.name)
def test_what_fuzzing_found(path):
    TARGETS[path.name.partition(".")[0]].check(path.read_bytes())


@pytest.mark.parametrize("name", TARGETS)
def test_extreme_numbers(name):
    rng = random.Random(0)
    for _ in range(20):
        TARGETS[name].check(with_an_extreme(rng.choice(TARGETS[name].seeds), rng))
