name: Ports

on:
  workflow_dispatch:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  cross:
    runs-on: ubuntu-latest
    container: debian:12
    timeout-minutes: 120
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends git ca-certificates curl bzip2
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
          micromamba-binary-path: /usr/local/bin/micromamba
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: scripts/test-ports
      # Those links would reach Windows as text, so it gets an archive.
      - run: scripts/setup installs && cd dist && R CMD build ../bindings/r
      - uses: actions/upload-artifact@v4
        with: {name: dist, path: dist}

  windows:
    needs: cross
    runs-on: windows-latest
    defaults:
      run: {shell: bash}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: {name: dist, path: dist}
      - uses: actions/setup-python@v5
        with: {python-version: "3.12"}
      - uses: r-lib/actions/setup-r@v2
      - name: Python
        run: |
          pip install dist/*-win_amd64.whl openpyxl pyreadstat
          python tests/ports/samples.py samples
          python tests/ports/wheel_test.py samples
      - name: R
        run: |
          unzip -q dist/*-windows-x86_64.zip -d unzipped
          UNLURK_HOME=$(cygpath -m "$PWD"/unzipped/*) R CMD INSTALL dist/unlurk_*.tar.gz
          Rscript tests/ports/package.R

  macos:
    needs: cross
    runs-on: macos-14
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: {name: dist, path: dist}
      - uses: actions/setup-python@v5
        with: {python-version: "3.12"}
      - name: The program
        run: |
          mkdir unpacked && tar -xzf dist/*-macos-arm64.tar.gz -C unpacked --strip-components 1
          python tests/release/guard.py port unpacked/bin/unlurk - .pdf
      - uses: r-lib/actions/setup-r@v2
      - name: R and Python, compiled there
        env:
          CMAKE_ARGS: -DUNLURK_MINIMAL=ON -DUNLURK_ZLIB=ON
        run: |
          brew install gsl jansson random123
          pip install .
          python tests/release/guard.py check python
          R CMD INSTALL bindings/r
          Rscript tests/ports/package.R
