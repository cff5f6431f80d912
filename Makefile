PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: run install test lint format test-slurm restore-reference

run: $(INSTALLED) ## the default experiment; pass more as ARGS="--preset smoke"
	$(BIN)/localbranch reproduce $(ARGS)

install: $(INSTALLED)

test: lint
	$(BIN)/python -m pytest $(ARGS)

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

format: $(INSTALLED)
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .
	PATH="$(CURDIR)/$(BIN):$$PATH" $(BIN)/snakefmt Snakefile workflow/rules

test-slurm: $(INSTALLED) ## needs Debian and root
	bash tests/slurm/run.sh

WORKSTATION := $(BIN)/localbranch reproduce --preset workstation
STORED := $(patsubst results/reference/%,results/workstation/%,\
	$(wildcard results/reference/*/*/*/*.parquet results/reference/models/*.npz))

restore-reference: $(INSTALLED) ## take up the workstation experiment from its published stages
	@test ! -e results/workstation || { echo "results/workstation exists; move it away first"; exit 1; }
	$(WORKSTATION) --until generate
	cp -R results/reference/. results/workstation
	@$(WORKSTATION) $(STORED) --touch --forceall --quiet all

$(INSTALLED): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "localbranch needs Python 3.11 or newer: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
