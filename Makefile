# make demo ARGS="--port 8001"        make test ARGS="-k redemption"        make bench N=100000

IS_RECENT := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python3.14 python; do \
	$$name -c '$(IS_RECENT)' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
N ?= 1000000

.PHONY: demo serve install install-dev test lint bench try-installs fuzz

demo serve: install
	@exec $(BIN)/mingce $@ $(ARGS)

install: .venv/installed-requirements

install-dev: .venv/installed-requirements-dev

test: install-dev
	$(BIN)/pytest --numprocesses=3 --dist=loadfile --no-loadscope-reorder -m "not long" $(ARGS)

bench: install-dev
	$(BIN)/python -m benchmarks --size $(N) $(ARGS)

try-installs: install-dev
	$(BIN)/pytest tests/mingce/try_installs.py $(ARGS)

fuzz: install-dev .venv/installed-requirements-fuzz
	$(BIN)/python -m tests.soak.fuzz $(ARGS)

lint: install-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/python scripts/check_migrations.py

.venv/installed-%: %.txt pyproject.toml
	@test -n "$(PYTHON)" || { echo "Mingce needs Python 3.11 or later. Name one with: make PYTHON=/path/to/python"; exit 1; }
	@$(PYTHON) scripts/install.py $<
	@touch $@

.PHONY: soak soak-kills soak-full-disk

soak: soak-kills
soak: soak-full-disk

soak-kills: install-dev
	$(BIN)/python -m tests.soak.kills $(ARGS)

soak-full-disk: install-dev
	$(BIN)/pytest tests/soak/kills/full_disk.py

.PHONY: soak-simulation

soak: soak-simulation

soak-simulation: install-dev
	$(BIN)/python -m tests.soak.simulation $(ARGS)

.PHONY: soak-long-tests

soak: soak-long-tests

soak-long-tests: install-dev
	$(BIN)/pytest -m long $(ARGS)
