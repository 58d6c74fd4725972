# NOT YET RUN: this was written before the repository was hosted, and checked only against the
# schema of workflows. Once it has passed, remove this note and update docs/install.md.
name: Windows and macOS (not yet run)

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  engine:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install from wheels alone
        run: |
          python -m pip install --only-binary :all: --requirement lock/requirements.txt
          python -m pip install --constraint lock/requirements.txt --editable '.[dev]'
      - run: dndp doctor
      - run: python -m pytest tests/engine

  install:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, macos-15-intel]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      # Press "Download Python and install" if it is offered.
      DNDP_TEST_DOWNLOADS_PYTHON: "3.12"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install QGIS for Windows
        if: runner.os == 'Windows'
        run: |
          choco install qgis-ltr --yes --no-progress
          echo "DNDP_TEST_QGIS=$(cygpath -w /c/Program\ Files/QGIS*/bin/qgis-ltr.bat)" >>"$GITHUB_ENV"
      - name: Install QGIS for macOS
        if: runner.os == 'macOS'
        run: |
          brew install --cask qgis
          app=$(echo /Applications/QGIS*.app)
          xattr -dr com.apple.quarantine "$app"
          program=$(defaults read "$app/Contents/Info" CFBundleExecutable)
          echo "DNDP_TEST_QGIS=$app/Contents/MacOS/$program" >>"$GITHUB_ENV"
      - name: Install what builds the zip
        run: python -m pip install --constraint lock/requirements.txt --editable '.[dev]'
      - name: From the zip to a result
        run: python -m pytest tests/install/test_first_run.py
