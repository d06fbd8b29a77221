PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo install test sweep lint clean
.DELETE_ON_ERROR:

demo: $(READY)  ## a regional earthquake: SAC files and a record section in out/demo
	$(BIN)/synthseis dwn configs/regional.toml -o out/demo/
	$(BIN)/synthseis plot out/demo/*.sac --section -o out/demo/section.png

install: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

test: $(READY)
	$(BIN)/pytest -q -n 2

sweep: $(READY)  ## the slow tests: many random models
	$(BIN)/pytest -q -n 2 -m slow

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

clean:
	rm -rf out build dist
