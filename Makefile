PYTHON ?= python3
BIN := .venv/bin
SOURCES := Cargo.toml Cargo.lock $(shell find rust -name Cargo.toml -o -path '*/src/*.rs')

.PHONY: demo test lint bench study

demo: .venv/built
	$(BIN)/wfbh run examples/chlamydiae/tree.nwk examples/chlamydiae/pvalues.tsv -q 0.2

test: .venv/built .venv/dev
	cargo test --locked -p wfbh-core
	$(BIN)/pytest

lint: .venv/built .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest wfbh_rs._native
	cargo fmt --check
	PYO3_PYTHON=$(abspath $(BIN)/python) cargo clippy --locked --workspace --all-targets -- -D warnings

bench: .venv/built .venv/dev
	cargo bench --locked -p wfbh-core
	$(BIN)/pytest benches -q --benchmark-columns=min,median,rounds

study: .venv/built
	$(BIN)/python examples/paper_study.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

# An editable install with a release build of the extension.
.venv/built: pyproject.toml $(SOURCES) | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/dev: pyproject.toml | .venv/built
	$(BIN)/pip install --quiet --editable '.[cluster,dev]'
	touch $@
