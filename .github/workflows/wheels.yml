# Builds the sdist and a wheel for each platform, and tests each as installed. Nothing is published:
# the files are kept as the run's artifacts.
name: Wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

env:
  # The tests read and write their own files as UTF-8, which is not the default on Windows.
  PYTHONUTF8: "1"

jobs:
  sdist:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - uses: actions/upload-artifact@v4
        with:
          name: sdist
          path: dist
          if-no-files-found: error
      - name: Build from the sdist, and test that
        run: |
          archives=(dist/*.tar.gz)
          python -m pip install "${archives[0]}[cluster,test]"
          python -m pytest

  wheel:
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 90
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x86_64, runner: ubuntu-24.04 }
          - { platform: linux-aarch64, runner: ubuntu-24.04-arm }
          - { platform: macos-x86_64, runner: macos-15-intel }
          - { platform: macos-arm64, runner: macos-15 }
          - { platform: windows-x86_64, runner: windows-2025 }
    steps:
      - name: Keep the line ends of the test files
        run: git config --global core.autocrlf false
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Test the Rust core
        run: cargo test --locked -p wfbh-core --target-dir "$RUNNER_TEMP/core"
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --locked --out dist
          # On Linux, it builds in a container with glibc 2.17, so that the wheel suits old clusters.
          manylinux: "2014"
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.platform }}
          path: dist
          if-no-files-found: error
      - name: Test the wheel on the oldest Python
        run: |
          wheels=(dist/*.whl)
          python -m pip install "${wheels[0]}[cluster,test]"
          python -m pytest
      - uses: actions/setup-python@v6
        with:
          python-version: "3.x"
      - name: Check that the same wheel gives the released results on the newest Python
        run: |
          wheels=(dist/*.whl)
          python -m pip install "${wheels[0]}" hypothesis pytest pytest-timeout
          python -m pytest tests/release/test_seeds.py
