PYTHON ?= python3
BIN = .venv/bin
SCRIPT ?= $(firstword $(wildcard ../shared/lab/listing.m) matlab_reference/lab_legacy.m)

.PHONY: demo test test-debian13 lint bench

# The lab's script is wrong on purpose here, so status 1 (a comparison failed) is the expected outcome.
# Its port keeps its defects, so those two are the same.
demo: .venv/demo
	@sh tools/install-system.sh octave
	@$(BIN)/zbuslab conform "$(SCRIPT)" --out build/report.html --out build/report.json || [ $$? -eq 1 ]
	@echo
	@$(BIN)/zbuslab compare "$(SCRIPT)" examples/lab_port.py --answers examples/lab_answers.txt --out build/port.html
	@echo "The reports are $(CURDIR)/build/report.html and port.html"

test: .venv/dev
	@sh tools/install-system.sh octave tests
	$(BIN)/pytest -n auto --dist worksteal $(PYTEST_ARGUMENTS)

test-debian13:
	sh tools/debian13.sh $(PYTEST_ARGUMENTS)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/bench
	@sh tools/install-system.sh octave
	$(BIN)/python benchmarks/run.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "zbuslab needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/demo .venv/dev .venv/bench: .venv/%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check -e ".$(if $(filter demo,$*),,[$*])"
	@touch $@
