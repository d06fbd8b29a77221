PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
# The benchmarks install their peers, except AXITRA: give the path of its built program, as in `make bench AXITRA=...`.
AXITRA ?=
PEERS := .venv-peers/bin/python
DEVITO := .venv-devito/bin/python
PYROCKO := .venv-pyrocko/bin/python
BENCHMARKS := bench-wavenumber bench-modes bench-fd2d bench-beams bench-fault bench-ranks bench-scaling

.PHONY: demo install test sweep lint bench $(BENCHMARKS) pyrocko clean
.DELETE_ON_ERROR:

demo: $(READY)  ## a regional earthquake: SAC files and a record section in out/demo
	$(BIN)/synthseis dwn configs/regional.toml -o out/demo/
	$(BIN)/synthseis plot out/demo/*.sac --section -o out/demo/section.png

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	$(BIN)/python -m compileall -q synthseis
	touch $@

test: $(READY)
	$(BIN)/pytest -q -n 2

sweep: $(READY)  ## 2000 extreme jobs beside the oracle, then the slow tests
	$(BIN)/python -m tests.extremes
	$(BIN)/pytest -q -n 2 -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo

bench:  ## one after another, on an otherwise idle machine
	$(MAKE) -j1 $(BENCHMARKS)

bench-wavenumber: $(READY) .venv-peers/.ready
	$(BIN)/python benchmarks/wavenumber.py --pygrt $(PEERS) $(if $(AXITRA),--axitra $(AXITRA))

bench-modes: $(READY) .venv-peers/.ready
	$(BIN)/python benchmarks/modes.py --pygrt $(PEERS) --disba $(PEERS)

bench-fd2d: $(READY) .venv-devito/.ready
	$(BIN)/python benchmarks/fd2d.py $(DEVITO)

bench-beams bench-fault bench-ranks bench-scaling: bench-%: $(READY)
	$(BIN)/python benchmarks/$*.py

pyrocko: $(READY) .venv-pyrocko/.ready  ## Pyrocko itself reads an exported store
	$(PYROCKO) tests/formats/exports/pyrocko_client.py $(BIN)/synthseis

peers_PACKAGES := pygrt-kit==0.18.0 disba
devito_PACKAGES := devito matplotlib scipy pytest
pyrocko_PACKAGES := 'numpy<2' pyrocko

.venv-%/.ready:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet $($*_PACKAGES)
	touch $@

clean:
	rm -rf out build dist

include figures.mk
