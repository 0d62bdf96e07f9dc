# Every target sets up .venv itself, so Python 3.11 or later and make are all that is needed.
PYTHON ?= python3
VENV ?= .venv
STUDY ?= runs/hwbb-12.toml
MODEL ?= models/hwbb-12-tendons.toml
BRIEF ?= models/hwbb-12-brief.toml

BIN := $(VENV)/bin
SPINEWALL := $(BIN)/spinewall
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
USER_TOOLS := $(VENV)/installed
ALL_TOOLS := $(VENV)/installed-dev

.PHONY: help run design pushover spine wallframe ida retrofit test test-long test-windows lint docs validate bench

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-12s %s\n", $$1, $$2 }' Makefile

run: $(USER_TOOLS) ## Run a study (STUDY=runs/hwbb-12.toml), print its table and write its report
	@$(SPINEWALL) run "$(STUDY)" $(FLAGS); status=$$?; \
	if [ $$status -le 1 ]; then $(SPINEWALL) report "$(basename $(STUDY)).h5" || exit; fi; \
	exit $$status

design: $(USER_TOOLS) ## Design a hinged wall (BRIEF=models/hwbb-12-brief.toml) and verify it
	$(SPINEWALL) design "$(BRIEF)" --verify $(FLAGS)

pushover: $(USER_TOOLS) ## Push a model (MODEL=models/hwbb-12-tendons.toml)
	$(SPINEWALL) pushover "$(MODEL)" $(FLAGS)

spine: $(USER_TOOLS) ## Run Chen et al.'s parametric study of spine frames, 611 buildings
	$(SPINEWALL) run runs/spine-study.toml $(FLAGS)
	$(SPINEWALL) query runs/spine-study.h5 --by spine.base,brc.stiffness_ratio \
	--where "model == 'spine-20-ratios' and spine.stiffness_ratio == 0.3" --columns max_idr,base_shear

wallframe: $(USER_TOOLS) ## Ishac's exact modes, then the torsion of a building on hinged walls
	$(SPINEWALL) modes models/wallframe-16.toml --count 6
	@$(MAKE) --no-print-directory run STUDY=runs/wallframe-hwbb.toml

ida: $(USER_TOOLS) ## Find the collapse margin with and without tendons, and its FEMA P695 verdict
	$(SPINEWALL) run runs/hwbb-12-ida.toml $(FLAGS)
	$(SPINEWALL) collapse runs/hwbb-12-ida.h5

retrofit: $(USER_TOOLS) ## Size three retrofits of a frame with a weak first story, and compare them
	$(SPINEWALL) optimize runs/retrofit-frame.toml $(FLAGS)
	$(SPINEWALL) optimize runs/retrofit-wall.toml $(FLAGS)
	$(SPINEWALL) optimize runs/retrofit-spine.toml $(FLAGS)
	@$(MAKE) --no-print-directory run STUDY=runs/retrofit.toml

test: $(ALL_TOOLS) ## Run the tests
	$(BIN)/python -m pytest -q -n auto --dist loadfile

test-long: $(ALL_TOOLS) ## Run the tests that take minutes
	$(BIN)/python -m pytest -q -m long

test-windows: $(ALL_TOOLS) ## Run studies on Windows Python under Wine (needs wine and micromamba)
	$(BIN)/python -m pytest -q -m wine tests/windows

lint: $(ALL_TOOLS) ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(USER_TOOLS) ## Build the manual as a searchable site, in site/
	$(INSTALL) -e '.[docs]'
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

validate: $(ALL_TOOLS) ## Recompute docs/validation.md (ONLY=ishac for one subject)
	$(BIN)/python -m validation $(ONLY)
	$(BIN)/python -m validation.overview

bench: $(ALL_TOOLS) ## Run the benchmarks (ONLY=opensees for one), on a quiet machine
	$(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	"spinewall needs Python 3.11 or later: make run PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(USER_TOOLS): pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

$(ALL_TOOLS): pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev,cluster]'
	@touch $@ $(USER_TOOLS)
