# This workflow has not yet run: the project has so far been tested on Linux alone, through .ci/run.
name: Tests

on: [push, pull_request]

permissions:
  contents: read

jobs:
  tests:
    strategy:
      fail-fast: false
      matrix:
        include:
          # LibreOffice's bridge, `import uno`, is built for the system's Python, so Linux uses that one.
          - { os: ubuntu-24.04, command: /usr/bin/python3 }
          - { os: windows-latest, command: python, version: "3.11", without_libreoffice: "1" }
          - { os: macos-latest, command: python, version: "3.13", without_libreoffice: "1" }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      PYTHON: ${{ matrix.command }}
      # Unless this is set, a test that cannot find LibreOffice fails in CI.
      XLHEMOD_WITHOUT_LIBREOFFICE: ${{ matrix.without_libreoffice }}
    steps:
      - uses: actions/checkout@v4
      - if: matrix.version
        uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.version }}
      - if: runner.os == 'Linux'
        run: sudo apt-get update && sudo apt-get install -y python3-venv
      - run: bash tests/run
        shell: bash
