PYTHON ?= python3
BIN := .venv/bin
SOURCES := Cargo.toml Cargo.lock $(shell find rust -name Cargo.toml -o -path '*/src/*.rs')

.PHONY: demo test test-r test-floors docs lint bench study

demo: .venv/built
	$(BIN)/wfbh run examples/chlamydiae/tree.nwk examples/chlamydiae/pvalues.tsv -q 0.2

test: .venv/built .venv/dev
	cargo test --locked -p wfbh-core
	$(BIN)/pytest

# R CMD check, and the examples of docs/r.md. It needs R and the packages that .ci/run lists.
test-r: .venv/built
	PATH="$(abspath $(BIN)):$$PATH" Rscript r/tools/check.R

# The Python tests, with each dependency at the oldest version that pyproject.toml allows.
test-floors:
	$(PYTHON) -m venv .venv/floors
	sed -En 's/.*"([a-z0-9-]+)[^">]*>=([0-9.]+)".*/\1==\2/p' pyproject.toml > .venv/floors/pins.txt
	.venv/floors/bin/pip install --quiet --constraint .venv/floors/pins.txt '.[cluster,test]'
	.venv/floors/bin/pytest

docs: .venv/built .venv/dev
	rm -rf site
	$(BIN)/python docs/site/build.py site

lint: .venv/built .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest wfbh_rs._native
	cargo fmt --check
	PYO3_PYTHON=$(abspath $(BIN)/python) cargo clippy --locked --workspace --all-targets -- -D warnings

bench: .venv/built .venv/dev
	cargo bench --locked -p wfbh-core
	$(BIN)/python -m compileall -q python  # As pip does for the rivals.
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
