PYTHON ?= python3
BIN := .venv/bin
# Compiled code does not check its indices, so the tests that try to overrun its arrays run with numba's checks on.
BOUNDS_CHECKED := tests/simulation/test_properties.py tests/control/test_insertion.py

.PHONY: run test test-plain test-bounds lint benchmark docs

run: .venv/runnable
	$(BIN)/python -m bridge run austin

test: .venv/installed
	$(MAKE) --jobs 2 --keep-going test-plain test-bounds

test-plain:
	$(BIN)/python -m pytest -n 2 --dist loadfile $(addprefix --ignore=,$(BOUNDS_CHECKED))

test-bounds:
	NUMBA_BOUNDSCHECK=1 $(BIN)/python -m pytest -q -W error::pytest.PytestUnraisableExceptionWarning $(BOUNDS_CHECKED)

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/installed
	$(BIN)/python tools/benchmarks/runs.py

docs: .venv/installed
	$(BIN)/python tools/remake.py scenario-keys

.venv/runnable: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	$(BIN)/python -m compileall -q bridge
	touch $@
