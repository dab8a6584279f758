name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: .ci/run

  other-systems:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04-arm, python: "3.12" }
          - { runner: macos-15, python: "3.13" }
          - { runner: windows-2025, python: "3.10" }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    steps:
      # On Windows, Git would change the line ends of samples that are compared byte for byte.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install "pip>=25.1"
      - run: python -m pip install . --group test
      - run: cargo test --workspace
      - run: python -m pytest --numprocesses auto

  # The job on Linux has the distribution's MiniZinc, which is years older than most users'.
  current-minizinc:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - name: Install the latest release of MiniZinc
        working-directory: ${{ runner.temp }}
        env:
          GH_TOKEN: ${{ github.token }}
        run: |
          gh release download --repo MiniZinc/MiniZincIDE --pattern '*-bundle-linux-x86_64.tgz' \
            --output minizinc.tgz
          mkdir minizinc
          tar --extract --file minizinc.tgz --directory minizinc --strip-components 1
          echo "$PWD/minizinc/bin" >> "$GITHUB_PATH"
      # Without it the tests would be skipped.
      - run: minizinc --version
      - run: python -m pip install . pytest hypothesis
      - run: python -m pytest tests/test_minizinc*.py
