PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo install parser geckodriver test test-bounds test-wine lint

demo: install
	$(BIN)/hiero demo --output demo

install: .venv/installed

.venv/installed: setup.cfg pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

# The tests of parsing need a German model of spaCy's. conda-forge has it too.
parser: install
	if command -v micromamba >/dev/null; then \
		micromamba create --yes --quiet --no-deps --prefix $(CURDIR)/.venv/parser \
			--channel conda-forge spacy-model-de_core_news_sm=3.8 && \
		dirname $$(find $(CURDIR)/.venv/parser -name 'de_core_news_sm-*.dist-info') \
			> $$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')/parser.pth; \
	else $(BIN)/python -m spacy download de_core_news_sm; fi

# The page is tested in Firefox too. Debian has that, but not its driver.
geckodriver: install
	micromamba create --yes --quiet --no-deps --prefix $(CURDIR)/.venv/gecko --channel conda-forge geckodriver
	ln -sf ../gecko/bin/geckodriver $(BIN)/geckodriver

test: install
	$(BIN)/python -m pytest -n 2 --dist worksteal

# Compiled code does not check its indices. This compiles it apart, with checks.
test-bounds: install
	NUMBA_BOUNDSCHECK=1 NUMBA_CACHE_DIR=$(CURDIR)/build/bounds $(BIN)/python -m pytest -n 2 \
		tests/decoder tests/extract $(patsubst %,tests/hiero/%.py,api/test_parser_properties \
		text/test_trees models/test_lm models/neural/test_network models/neural/test_rescoring \
		training/test_tune translation/test_mbr models/test_lexicon translation/memory/test_near \
		models/word_order/test_order_model models/words/test_words) \
		-k 'not cdec and not moses_table and not pop_limit_100'

# Windows' Python, under Wine.
test-wine: install
	tests/windows/under-wine

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
