PYTHON ?= python3
BIN := .venv/bin

.PHONY: install run test compiled lint docs pictures benchmark

run: .venv/.installed
	$(BIN)/siph dashboard

# Without the two settings of its allocator, Linux hands NumPy's arrays back and forth.
test: compiled
	MALLOC_TRIM_THRESHOLD_=1000000000 MALLOC_MMAP_THRESHOLD_=1000000000 $(BIN)/pytest -n 2 --dist worksteal

# Once, and not in every test process.
compiled: .venv/.installed-dev
	$(BIN)/python -c 'import siph; siph.fitting.prepare()'

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

docs: .venv/.installed-docs
	$(BIN)/mkdocs build

pictures: .venv/.installed-dev
	$(BIN)/python -m docs.tools.pictures

benchmark: .venv/.installed-benchmark
	$(BIN)/python -m benchmarks.speed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "siph needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@ .venv/.installed

# For so many packages, uv repays its own installation several times over.
install: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip install --quiet --system-certs --python $(BIN)/python --editable ".[dev,docs]"
	touch .venv/.installed .venv/.installed-dev .venv/.installed-docs
