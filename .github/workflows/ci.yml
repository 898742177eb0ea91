name: CI

on: [push, pull_request]

permissions:
  contents: read

env:
  NUMBA_CACHE_DIR: ${{ github.workspace }}/.compiled

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 20
    env:
      BNBEXP_CHROMIUM: /usr/bin/google-chrome
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - uses: actions/cache@v5
        with:
          path: .compiled
          key: compiled-check-${{ hashFiles('bnbexp/**/*.py', 'constraints.txt') }}
          restore-keys: compiled-check-
      - run: .ci/run

  smoke:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: macos-latest, python: "3.13"}
          - {os: windows-latest, python: "3.13"}
          - {os: ubuntu-latest, python: "3.14"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 15
    defaults:
      run: {shell: bash}
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - uses: actions/cache@v5
        with:
          path: .compiled
          key: compiled-${{ matrix.os }}-${{ matrix.python }}-${{ hashFiles('bnbexp/**/*.py') }}
      - run: |
          python -m pip install .
          bnbexp solve configs/examples/data/vans.json
          bnbexp compile
          bnbexp run configs/smoke.yaml configs/smoke-scheduling.yaml
          bnbexp verify results
          bnbexp plot results
          bnbexp report results
