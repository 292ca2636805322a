"""The references that name EPANET as their origin are what EPANET gives."""

import csv

import pytest

from tests.helpers.support import GOLDEN, table_rows
from tests.references.epanet_answers import MODELS, golden_file, table_of


def test_every_one_can_be_made_again():
    described = [path for path in GOLDEN.rglob("*.toml") if 'origin = "EPANET"' in path.read_text()]
    assert {path.with_suffix("") for path in described} == set(map(golden_file, MODELS))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.stem)
def test_epanet_still_gives_it(model):
    stored = table_rows(golden_file(model))
    for new, old in zip(csv.DictReader(table_of(model).splitlines()), stored, strict=True):
        assert float(new.pop("value")) == pytest.approx(float(old.pop("value")), abs=1.5e-4), old
        assert new == old
