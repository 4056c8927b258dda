# make        regenerate every exhibit     make test    run the tests
# make lint   check style and types        make bench   run the benchmarks
# make test-lowest   run the tests at the lowest versions that pyproject.toml allows
PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin

.PHONY: pages all setup test test-lowest lint bench clean

all: setup
	@$(BIN)/python -m snakemake --cores $(CORES)

setup: .venv/ready

.venv/ready: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "polece needs Python 3.11 or later; try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@

test: setup
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	grep -oE '[a-z0-9]+>=[0-9.]+' pyproject.toml | sed 's/>=/==/' > .venv-lowest/lowest.txt
	.venv-lowest/bin/python -m pip install --quiet --constraint .venv-lowest/lowest.txt \
		--editable '.[formats,workflow]' hypothesis pytest pytest-xdist scikit-learn selenium setuptools
	.venv-lowest/bin/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadgroup

lint: setup
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/python -m snakefmt --check Snakefile workflow/rules
	$(BIN)/python -m mypy

.venv/peers: .venv/ready benchmarks/requirements.txt
	$(BIN)/python -m pip install --quiet --constraint requirements.txt --requirement benchmarks/requirements.txt
	touch $@

bench: .venv/peers
	$(BIN)/python -m benchmarks

pages: setup
	$(BIN)/python tools/make_docs.py

clean:
	rm -rf .snakemake logs
	find results paper_figures -mindepth 1 ! -name README.md -delete
