# Publishes the crates, the wheels and the programs for a tag such as v0.2.0. Started by hand, it builds and tests them only.
name: release

on:
  push:
    tags: ["v[0-9]*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  test:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - name: The tag is the version of every package
        if: github.ref_type == 'tag'
        run: cargo metadata --no-deps --format-version 1 | jq -e 'all(.packages[]; "v" + .version == env.GITHUB_REF_NAME)'
      - run: cargo test --locked
      - run: cargo publish --locked --dry-run --package incl-verify --package incl

  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-22.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-2022, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      NAME: incl-${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - name: Build the programs and the C library
        run: |
          cargo build --locked --release --package incl --package incl-verify
          cargo build --locked --release --package incl-c
          mkdir "$NAME" programs
          cp README.md LICENSE-APACHE LICENSE-MIT bindings/c/include/incl.h "$NAME"
          for file in incl incl-verify libincl_c.so libincl_c.dylib; do
            if [[ $RUNNER_OS != Windows && -f target/release/$file ]]; then cp "target/release/$file" "$NAME"; fi
          done
          if [[ $RUNNER_OS == Windows ]]; then cp target/release/{incl.exe,incl-verify.exe,incl_c.dll,incl_c.dll.lib} "$NAME"; fi
          "$NAME/incl" --certificate proof fixtures/worker.ba fixtures/locking.ba
          "$NAME/incl-verify" proof fixtures/worker.ba fixtures/locking.ba
          tar -czf "programs/$NAME.tar.gz" "$NAME"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2014"
          args: --release --out wheels --target-dir target-wheel
      - name: Test the wheel
        run: |
          python -m pip install --no-index --find-links wheels incl
          python -m unittest discover --start-directory bindings/python/tests
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-${{ matrix.target }}
          path: wheels
      - uses: actions/upload-artifact@v4
        with:
          name: programs-${{ matrix.target }}
          path: programs

  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out wheels
      - name: The source distribution builds
        run: python3 -m venv trial && trial/bin/pip install wheels/*.tar.gz && trial/bin/incl --version
      - uses: actions/upload-artifact@v4
        with:
          name: wheel-source
          path: wheels

  crates:
    if: github.event_name == 'push'
    needs: [test, build, source]
    runs-on: ubuntu-24.04
    environment: release
    steps:
      - uses: actions/checkout@v4
      - run: cargo publish --locked --package incl-verify --package incl
        env:
          CARGO_REGISTRY_TOKEN: ${{ secrets.CARGO_REGISTRY_TOKEN }}

  wheels:
    if: github.event_name == 'push'
    needs: [test, build, source]
    runs-on: ubuntu-24.04
    environment: release
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: wheel-*
          merge-multiple: true
          path: dist
      - uses: pypa/gh-action-pypi-publish@release/v1

  programs:
    if: github.event_name == 'push'
    needs: [test, build, source]
    runs-on: ubuntu-24.04
    environment: release
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: programs-*
          merge-multiple: true
          path: programs
      - run: gh release create "$GITHUB_REF_NAME" programs/* --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
