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
      - uses: actions/checkout@v5
      - name: The tag is the version of every package
        if: github.ref_type == 'tag'
        run: cargo metadata --no-deps --format-version 1 | jq -e 'all(.packages[]; "v" + .version == env.GITHUB_REF_NAME)'
      - run: cargo test --locked
      - run: cargo publish --locked --dry-run --package incl-verify --package incl

  build:
    strategy:
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64-unknown-linux-gnu }
          - { runner: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu }
          - { runner: macos-15, target: aarch64-apple-darwin }
          - { runner: macos-15-intel, target: x86_64-apple-darwin }
          - { runner: windows-2025, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.runner }}
    env:
      NAME: incl-${{ matrix.target }}
      TARGET: ${{ matrix.target }}
      BUILT: target/${{ matrix.target }}/release
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - name: Build the programs and the C library
        run: |
          build=(cargo build --target "$TARGET")
          if [[ $RUNNER_OS == Linux ]]; then
            # Zig links against an old glibc, so that the result also runs on clusters.
            python -m pip install cargo-zigbuild
            build=(cargo zigbuild --target "$TARGET.2.17")
          fi
          "${build[@]}" --locked --release --package incl --package incl-verify
          "${build[@]}" --locked --release --package incl-c
      - name: Test and pack them
        run: |
          mkdir "$NAME" programs
          cp README.md LICENSE-APACHE LICENSE-MIT bindings/c/include/incl.h "$NAME"
          case $RUNNER_OS in
            Linux)
              cp "$BUILT"/{incl,incl-verify,libincl_c.so} "$NAME"
              newest=$(objdump -T "$NAME"/{incl,incl-verify,libincl_c.so} | grep -o 'GLIBC_[0-9.]*' | sort -V | tail -n 1)
              printf '%s\n' "$newest" GLIBC_2.17 | sort -V --check
              ;;
            macOS)
              cp "$BUILT"/{incl,incl-verify,libincl_c.dylib} "$NAME"
              otool -D "$NAME/libincl_c.dylib" | grep -xF @rpath/libincl_c.dylib
              ;;
            Windows) cp "$BUILT"/{incl.exe,incl-verify.exe,incl_c.dll,incl_c.dll.lib} "$NAME" ;;
          esac
          "$NAME/incl" --certificate proof fixtures/worker.ba fixtures/locking.ba
          "$NAME/incl-verify" proof fixtures/worker.ba fixtures/locking.ba
          tar -czf "programs/$NAME.tar.gz" "$NAME"
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2014"
          args: --locked --release --out wheels --target-dir target-wheel
      - name: Test the wheel
        run: |
          python -m pip install --no-index --find-links wheels incl
          python -m unittest discover --start-directory bindings/python/tests
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ matrix.target }}
          path: wheels
      - uses: actions/upload-artifact@v6
        with:
          name: programs-${{ matrix.target }}
          path: programs

  source:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out wheels
      - name: The source distribution installs, and decides a pair
        run: |
          python3 -m venv "$RUNNER_TEMP/trial"
          "$RUNNER_TEMP/trial/bin/pip" install wheels/*.tar.gz
          "$RUNNER_TEMP/trial/bin/incl" --certify fixtures/worker.ba fixtures/locking.ba
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-source
          path: wheels

  crates:
    if: github.event_name == 'push'
    needs: [test, build, source]
    runs-on: ubuntu-24.04
    environment: release
    steps:
      - uses: actions/checkout@v5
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
      - uses: actions/download-artifact@v7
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
      - uses: actions/download-artifact@v7
        with:
          pattern: programs-*
          merge-multiple: true
          path: programs
      - run: gh release create "$GITHUB_REF_NAME" programs/* --repo "$GITHUB_REPOSITORY" --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
