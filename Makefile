PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The last release, which `make bench` drags side by side with this checkout.
RELEASED ?= e641145
# --no-compile: most modules of the dependencies are never imported.
PIP := $(BIN)/python -m pip install --quiet --no-compile
# Those that are imported must keep their bytecode, or every start compiles them again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test quick lint docs bench sweep fits load lowest requirements compiled browser services

run: $(VENV)/.has-app
	$(BIN)/python app.py

# The slow files come first, and stay first, so that no core idles at the end.
test: compiled browser services
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 \
	  --dist loadfile --no-loadscope-reorder $(ARGS)

quick: compiled
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 \
	  -m "not slow" $(ARGS)

lint: $(VENV)/.has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/oxlint assets
	$(BIN)/hadolint Dockerfile

# Any warning fails it, and a link to a missing page or heading is one.
docs: $(VENV)/.has-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env docs build/docs

# Every benchmark runs, even if one before it has failed.
bench: $(VENV)/.has-bench browser
	failed=0; for benchmark in peers maps page "page.drag --against $(RELEASED)"; do \
	  $(BIN)/python -m benchmarks.$$benchmark || failed=1; done; exit $$failed

fuzz: $(VENV)/.has-app
	$(BIN)/python -m benchmarks.fuzz $(ARGS)

sweep: $(VENV)/.has-app
	$(BIN)/python -m benchmarks.sweep $(ARGS); drawn=$$?; \
	  $(BIN)/python -m benchmarks.communities $(ARGS) && exit $$drawn

fits: $(VENV)/.has-app
	$(BIN)/python -m benchmarks.fits $(ARGS)

load: $(VENV)/.has-test browser
	$(BIN)/python -m benchmarks.load $(ARGS)

lowest:
	PYTHON=$(PYTHON) bash .ci/lowest $(ARGS)

# Pin the newest versions that pyproject.toml allows.
requirements:
	$(PYTHON) -m venv --clear --upgrade-deps build/pins
	build/pins/bin/python -m pip install --quiet .
	{ echo '# What the image installs. `make requirements` writes this file.'; \
	  build/pins/bin/python -m pip freeze --all --exclude epifront --exclude pip; } > requirements.txt
	build/pins/bin/python -m pip install --quiet --constraint requirements.txt ".[test,lint,bench,docs]"
	{ echo '# What the checks install besides. `make requirements` writes this file.'; \
	  build/pins/bin/python -m pip freeze --exclude epifront | grep -vxFf requirements.txt; \
	} > .ci/requirements.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "epifront needs Python 3.11 or newer. Name one: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

# The pinned versions where this Python and platform have them, else the newest.
$(VENV)/.has-app: pyproject.toml requirements.txt | $(BIN)/pip
	@echo "Installing epifront's dependencies into $(VENV) ..."
	$(PIP) --constraint requirements.txt --editable . || { [ -z "$$CI" ] && $(PIP) --editable .; }
	@touch $@

# CI takes the pinned versions or fails.
$(VENV)/.has-%: $(VENV)/.has-app .ci/requirements.txt
	$(PIP) --constraint requirements.txt --constraint .ci/requirements.txt --editable ".[$*]" \
	  || { [ -z "$$CI" ] && $(PIP) --editable ".[$*]"; }
	@touch $@

# One pip at a time, also under `make -j`.
$(VENV)/.has-lint $(VENV)/.has-bench: $(VENV)/.has-test
$(VENV)/.has-docs: $(VENV)/.has-lint

# Once here, instead of in every test process.
compiled: $(VENV)/.has-test
	$(BIN)/python -c "import app"

browser: $(VENV)/.has-test
	@{ command -v chromium-browser || command -v google-chrome; } >/dev/null \
	  || sh .ci/install chromium || $(BIN)/playwright install chromium

services:
	@sh .ci/install nginx redis-server || echo "The tests that need them will be skipped."
