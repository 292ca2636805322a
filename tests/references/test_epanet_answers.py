"""The references that name EPANET as their origin are what EPANET gives."""

import csv

import pytest

from tests.helpers.support import GOLDEN, table_rows
from tests.references.epanet_answers import MAKERS


def test_every_one_can_be_made_again():
    described = [path for path in GOLDEN.rglob("*.toml") if 'origin = "EPANET"' in path.read_text()]
    assert {path.with_suffix("") for path in described} == set(MAKERS)


@pytest.mark.parametrize("path", MAKERS, ids=lambda path: path.stem)
def test_epanet_still_gives_it(path):
    stored = table_rows(path)
    for new, old in zip(csv.DictReader(MAKERS[path]().splitlines()), stored, strict=True):
        assert float(new.pop("value")) == pytest.approx(float(old.pop("value")), abs=1.5e-4), old
        assert new == old
