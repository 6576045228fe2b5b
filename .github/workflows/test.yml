name: Test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  # Everything, with the older releases of Node and Wine. The script installs Debian's packages, so it runs in Debian.
  linux:
    runs-on: ubuntu-latest
    container:
      image: node:20-bookworm
      # Tests check that killed processes are gone, which needs a first process that reaps them.
      options: --init
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      # It installs code-server, for the tests of the extension.
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run

  # The tests that need no Linux: each module format, TypeScript, mocks, coverage and reuse, and those for Windows.
  scenarios:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        node: [20, 22, 24, 26]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 20
    defaults:
      run:
        # For its globs, which Node 20 does not expand.
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: ${{ matrix.node }}
      - run: npm run setup
      - run: node --test test/scenarios/*.test.js test/windows/*.test.js
