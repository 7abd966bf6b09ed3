PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo install test test-bounds lint

demo: install
	$(BIN)/hiero demo --output demo

install: .venv/installed

.venv/installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

test: install
	$(BIN)/python -m pytest -n 2

# Compiled code does not check its indices. This compiles it apart, with checks.
test-bounds: install
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(CURDIR)/build/bounds $(BIN)/python -m pytest -n 2 \
		tests/decoder tests/extract $(patsubst %,tests/hiero/%.py,api/test_parser_properties \
		text/test_trees models/test_lm models/neural/test_network models/neural/test_rescoring \
		training/test_tune translation/test_mbr models/test_lexicon translation/memory/test_near) \
		-k 'not cdec and not moses_table and not pop_limit_100'

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
