PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test regress lint clean

demo: .venv/.installed
	$(BIN)/hytran decks/hytran71/city45_steady.dat

regress: .venv/.installed
	$(BIN)/hytran regress decks golden

test: .venv/.installed-test regress
	$(BIN)/pytest -q -n auto

lint: .venv/.installed-test .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict hytran

clean:
	rm -rf .venv .hypothesis .mypy_cache .pytest_cache .ruff_cache

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --disable-pip-version-check -e .
	touch $@

# One stamp for each extra, so that a target installs only what it needs.
.venv/.installed-%: .venv/.installed
	$(BIN)/pip install -q --disable-pip-version-check -e '.[$*]'
	touch $@
