PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

.PHONY: run install install-peers test lint format docs graph test-docs test-tools test-light test-sanitizers test-conda test-slurm tables restore-reference publish-reference ship-best

run: $(INSTALLED) ## the default experiment; pass more as ARGS="--preset smoke"
	$(BIN)/localbranch reproduce $(ARGS)

install: $(INSTALLED)

install-peers: $(INSTALLED) ## Balans, CP-SAT and Local-MIP, for the peers preset
	$(BIN)/python -m pip install --quiet --requirement envs/peers.txt

test: lint
	$(BIN)/python -m compileall -q src
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal $(ARGS)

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
	$(BIN)/python -m localbranch.experiment.plan.schema > workflow/schemas/config.schema.yaml

docs: $(INSTALLED) ## the manual, in site/; a broken link fails it
	PATH="$(CURDIR)/$(BIN):$$PATH" mkdocs build

graph: $(INSTALLED) ## draw the workflow's rules again; needs Graphviz
	$(BIN)/snakemake --rulegraph --quiet all | tred | dot -Tsvg > docs/images/workflow.svg

test-docs: docs ## the tutorials, followed as they are written
	$(BIN)/python -m pytest tests/tutorials/pages.py $(ARGS)

test-tools: $(INSTALLED) ## the solver tests of SciPy, PuLP, Pyomo and CVXPY, from their installed packages
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal --disable-warnings tests/tools/suite_*.py $(ARGS)

test-light: ## `pip install .` without extras, in a new environment; Python 3.12 or newer gets PuLP 4 there
	bash tests/light/run.sh $(PYTHON)

test-sanitizers: $(INSTALLED) ## the C kernel's tests, under the address and undefined-behaviour sanitizers
	bash tests/sanitizers/run.sh

test-conda: $(INSTALLED) ## real conda and real Ecole; needs conda or micromamba, and the network
	bash tests/conda/run.sh

test-slurm: $(INSTALLED) ## needs Debian and root
	bash tests/slurm/run.sh

REFERENCE := results/reference
RESULTS ?= results
WORK ?= $(RESULTS)/workstation

tables: $(INSTALLED) ## rebuild the reference's tables, figures and report from its results
	set -e; for config in $$(find $(REFERENCE) -name config.yaml); do \
		$(BIN)/python -m localbranch.experiment.stages.report $$(dirname $$config); done

# From the first folder to the second: each finished job's file and receipt, the progress of the others, and the weights.
define pack
	(cd $(1) && find . -type f | cut -c 3- | grep -E '^(receipts/)?(starts|probes|labels|runs)/|^receipts/models/|/journal.jsonl$$' \
		| sort | tar -cJf - --owner=0 --group=0 -T -) > $(2)/jobs.tar.xz
	rm -rf $(2)/models
	if test -d $(1)/models; then cp -R $(1)/models $(2); fi
endef

define unpack
	@test ! -e $(2) || { echo "$(2) exists; move it away first"; exit 1; }
	mkdir -p $(2)
	tar -xJf $(1)/jobs.tar.xz -C $(2)
	if test -d $(1)/models; then cp -R $(1)/models $(2); fi
endef

restore-reference: $(INSTALLED) ## take up the reference's experiment from its published jobs
	$(call unpack,$(REFERENCE),$(WORK))
	cp $(REFERENCE)/config.yaml $(WORK)
	$(BIN)/localbranch reproduce --configfile $(REFERENCE)/config.yaml $(ARGS) --migrate

publish-reference: $(INSTALLED) ## make the workstation experiment the reference, and ship its models
	@test -e $(WORK)/models/gnn-mixed.npz || { echo "$(WORK) has no trained models; run its experiment first"; exit 1; }
	$(call pack,$(WORK),$(REFERENCE))
	cp $(addprefix $(WORK)/models/,gnn-mixed.npz mean.npz policy-*.npz) src/localbranch/networks/shipped
	if test -e $(WORK)/report.html; then cp $(WORK)/*.parquet $(WORK)/config.yaml $(REFERENCE) \
		&& rm -rf $(REFERENCE)/tables $(REFERENCE)/figures && $(BIN)/python -m localbranch.experiment.stages.report $(REFERENCE); fi

publish-%: $(INSTALLED) ## make results/NAME, such as peers, a part of the reference
	mkdir -p $(REFERENCE)/$*
	cp $(RESULTS)/$*/*.parquet $(RESULTS)/$*/config.yaml $(REFERENCE)/$*
	rm -rf $(REFERENCE)/$*/tables $(REFERENCE)/$*/figures
	$(BIN)/python -m localbranch.experiment.stages.report $(REFERENCE)/$*

ship-best: ## give lb-best the GNN that the reference's preset best has trained
	cp $(REFERENCE)/best/models/gnn-mixed.npz src/localbranch/networks/shipped/best

save-%: ## keep the jobs that the preset NAME has finished so far in the reference
	@test -d $(RESULTS)/$*/receipts || { echo "$(RESULTS)/$* has no finished jobs"; exit 1; }
	mkdir -p $(REFERENCE)/$*
	$(call pack,$(RESULTS)/$*,$(REFERENCE)/$*)
	if test -e $(RESULTS)/$*/regression.parquet; then cp $(RESULTS)/$*/regression.parquet $(REFERENCE)/$*; fi

restore-%: $(REFERENCE)/%/jobs.tar.xz $(INSTALLED) ## take those jobs up again
	$(call unpack,$(REFERENCE)/$*,$(RESULTS)/$*)
	$(BIN)/localbranch reproduce --preset $* $(ARGS) --migrate

$(INSTALLED): envs/requirements.txt pyproject.toml $(wildcard src/localbranch/auto/heuristics/kernel/*.[ch])
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "localbranch needs Python 3.11 or newer: make PYTHON=python3.12 ...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -m compileall -q src # every job starts a Python, which may be told to write no bytecode
	touch $@
