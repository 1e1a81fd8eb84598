name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

env:
  GALLIUM_DRIVER: llvmpipe

jobs:
  test:
    name: ${{ matrix.system }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 40
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}

      - name: Install the system's libraries
        if: runner.os == 'Linux'
        run: |
          packages=$(python -c "from scripts.installer.system import wanted_packages as w; print(*w(True, True))")
          sudo apt-get update
          sudo apt-get install -y --no-install-recommends $packages
      - name: Install software OpenGL, since the runner has version 1.1 only
        if: runner.os == 'Windows'
        uses: ssciwr/setup-mesa-dist-win@v3

      - name: Run the demo
        run: python scripts/run.py demo
      - name: Run the tests
        if: ${{ !cancelled() && runner.os != 'Linux' }}
        run: python scripts/run.py test
      - name: Run the tests and all other checks
        if: ${{ !cancelled() && runner.os == 'Linux' }}
        run: bash .ci/run
      - name: Run the exhaustive tests
        if: ${{ !cancelled() && runner.os == 'Linux' }}
        run: python scripts/run.py exhaustive
