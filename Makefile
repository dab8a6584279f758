# Needs Python 3.10 or later, Rust and make. Everything else goes into .venv.

PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
NATIVE_SOURCES := Cargo.toml Cargo.lock .cargo/config.toml \
	$(shell find rust -name Cargo.toml -o -path '*/src/*' -type f)

export VIRTUAL_ENV := $(CURDIR)/$(VENV)
export PYO3_PYTHON := $(BIN)/python

.PHONY: run install test lint format docs dist check-dist clean

run: install
	$(BIN)/python examples/queens.py

install: $(VENV)/.arcwise

test: install $(VENV)/.group-test
	cargo test --workspace
	$(BIN)/python -m pytest --numprocesses auto --maxprocesses 4

lint: install $(VENV)/.group-lint
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --workspace --all-targets -- -D warnings
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --strict python/arcwise
	$(BIN)/python -m mypy.stubtest arcwise._core

format: $(VENV)/.group-lint
	cargo fmt
	cargo fmt --manifest-path fuzz/Cargo.toml
	$(BIN)/ruff check --select I --fix
	$(BIN)/ruff format

docs: install $(VENV)/.group-docs
	PATH="$(BIN):$$PATH" NO_MKDOCS_2_WARNING=1 mkdocs build --strict

# Zig links against an old glibc. The wheel is built from the sdist, which proves that complete.
dist: $(VENV)/.group-dist
	rm -rf dist
	PATH="$(BIN):$$PATH" maturin build --release --locked --strip --out dist \
		--zig --compatibility manylinux2014 --sdist
	$(BIN)/auditwheel show dist/*.whl

check-dist: dist $(VENV)/.group-lint $(VENV)/.group-pyright
	$(BIN)/python .ci/check_wheel.py --full

clean:
	rm -rf $(VENV) target dist site python/arcwise/*.so

# Dependency groups need pip 25.1.
$(VENV)/.created:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet 'pip>=25.1'
	touch $@

$(VENV)/.group-%: pyproject.toml $(VENV)/.created
	$(BIN)/python -m pip install --quiet --group $*
	touch $@

$(VENV)/.arcwise: $(VENV)/.group-build $(NATIVE_SOURCES)
	$(BIN)/maturin develop --release
	$(BIN)/python -m compileall -q python/arcwise
	touch $@
