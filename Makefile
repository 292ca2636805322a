PYTHON ?= python3
BIN := .venv/bin
DENO := DENO_NO_UPDATE_CHECK=1 "$(CURDIR)/$(BIN)/deno"

.PHONY: kernels demo test test-uncompiled test-oldest test-installs regress lint epanet-answers bench fuzz mutants clean

demo: kernels
	$(BIN)/hytran decks/hytran71/city45_steady.dat

# Compiles the kernels that have changed.
kernels: .venv/.installed
	$(BIN)/python build_kernels.py

regress: kernels
	$(BIN)/hytran regress decks golden

test: .venv/.installed-test regress
	$(BIN)/pytest -q -n auto

# As plain Python every index is checked.
test-uncompiled: .venv/.installed-test
	HYTRAN_UNCOMPILED=1 $(BIN)/pytest -q -n auto tests/solvers tests/physics

test-oldest: .venv-oldest/.installed
	.venv-oldest/bin/pytest -q -n auto

test-installs: kernels .venv/.installed-test
	$(BIN)/python .ci/check_installs.py

epanet-answers: .venv/.installed-test
	$(BIN)/python -m tests.references.epanet_answers

lint: .venv/.installed-test .venv/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict hytran
	$(BIN)/lint-imports --no-cache
	cd hytran/reports/page && $(DENO) fmt --check && $(DENO) lint && $(DENO) check assets/main.js

# The peers pin their own numpy and scipy, so they get an environment of their own.
bench: .venv-bench/.installed
	.venv-bench/bin/python build_kernels.py
	.venv-bench/bin/python -m compileall -q hytran
	.venv-bench/bin/python -m tests.benchmarks $(ONLY)

fuzz: .venv/.installed-test .venv/.installed-fuzz
	HYTRAN_BOUNDS_CHECKS=1 $(BIN)/python build_kernels.py
	$(BIN)/python -m tests.fuzz $(or $(FUZZ_S),180) $(ONLY)

# mutmut changes the Python sources, so those must be what runs.
mutants: .venv/.installed-test .venv/.installed-mutants
	HYTRAN_UNCOMPILED=1 $(BIN)/mutmut run $(ONLY)
	$(BIN)/mutmut results

clean:
	$(PYTHON) build_kernels.py --clean
	rm -rf build .venv .venv-oldest .venv-bench .fuzz .hypothesis .mypy_cache .pytest_cache .ruff_cache

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --disable-pip-version-check -e '.[build]'
	$(BIN)/python -m compileall -q hytran
	touch $@

.venv-bench/.installed: pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install -q --disable-pip-version-check -e '.[bench,build]'
	touch $@

.venv-oldest/.installed: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) .ci/oldest_versions.py > .venv-oldest/oldest.txt
	.venv-oldest/bin/pip install -q --disable-pip-version-check -r .venv-oldest/oldest.txt -e '.[test]'
	touch $@

# One stamp for each extra, so that a target installs only what it needs.
.venv/.installed-%: .venv/.installed
	$(BIN)/pip install -q --disable-pip-version-check -e '.[$*]'
	touch $@
