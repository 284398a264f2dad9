# This has not yet run on the hosted machines.
name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tox:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11" }
          - { os: ubuntu-latest, python: "3.14" }
          - { os: macos-latest, python: "3.13" }
          - { os: windows-latest, python: "3.12" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/cache@v4
        with:
          path: sdst_core/kernel/__pycache__
          key: kernels-${{ matrix.os }}-${{ matrix.python }}-${{ github.sha }}
          restore-keys: kernels-${{ matrix.os }}-${{ matrix.python }}-
      - run: python -m pip install tox-uv
      - run: python -m tox -p
