# Builds the wheels, the source distribution and the plain programs of a tagged version, and attaches them to a draft
# release. It has been linted, but never run.
name: Release
on:
  push:
    tags: ["v*"]
  workflow_dispatch:
permissions:
  contents: read
env:
  RUSTUP_TOOLCHAIN: "1.95"
jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, target: x86_64-unknown-linux-gnu, glibc: "2.17" }
          - { os: ubuntu-24.04-arm, target: aarch64-unknown-linux-gnu, glibc: "2.17" }
          - { os: macos-latest, target: x86_64-apple-darwin, foreign: true }
          - { os: macos-latest, target: aarch64-apple-darwin }
          - { os: windows-latest, target: x86_64-pc-windows-msvc, suffix: .exe }
    runs-on: ${{ matrix.os }}
    env:
      TARGET: ${{ matrix.target }}
      SUFFIX: ${{ matrix.suffix }}
      GLIBC: ${{ matrix.glibc }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      # A build without the page would succeed, but would have no workbench.
      - name: Build the workbench's page
        run: npm ci --prefix web && npm run --prefix web build
      - name: Install the build tools
        run: |
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target "$TARGET"
          python -m pip install 'maturin>=1.9,<2'
      # Zig links against an older glibc than the runner has. Version 2.17 is that of CentOS 7, which old clusters run.
      - name: Build the program and the wheel for Linux
        if: ${{ matrix.glibc }}
        run: |
          python -m pip install cargo-zigbuild ziglang
          cargo zigbuild --profile dist --locked --target "$TARGET.$GLIBC" --target-dir program
          maturin build --profile dist --strip --target "$TARGET" --zig --compatibility "manylinux_${GLIBC/./_}" --out dist
          needed=$(objdump -T "program/$TARGET/dist/parsewright" | grep -oP 'GLIBC_\K[0-9.]+')
          test "$(printf '%s\n' "$needed" "$GLIBC" | sort -V | tail -n 1)" = "$GLIBC"
      - name: Build the program and the wheel for macOS or Windows
        if: ${{ !matrix.glibc }}
        run: |
          cargo build --profile dist --locked --target "$TARGET" --target-dir program
          maturin build --profile dist --strip --target "$TARGET" --out dist
      - name: Pack the program
        run: tar -czf "dist/parsewright-$TARGET.tar.gz" LICENSE -C "program/$TARGET/dist" "parsewright$SUFFIX"
      - name: Try the wheel
        if: ${{ !matrix.foreign }}
        run: |
          python -m pip install --no-index --find-links dist parsewright
          cd "$RUNNER_TEMP"
          parsewright init trial
          cd trial
          parsewright eval
          python -c "import parsewright; assert parsewright.evaluate_project().passed"
      - uses: actions/upload-artifact@v7
        with:
          name: ${{ matrix.target }}
          path: dist
  source:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Build the workbench's page
        run: npm ci --prefix web && npm run --prefix web build
      - name: Build the source distribution
        run: |
          rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
          pipx run --spec 'maturin>=1.9,<2' maturin sdist --out dist
      - uses: actions/upload-artifact@v7
        with:
          name: source
          path: dist
  release:
    if: ${{ startsWith(github.ref, 'refs/tags/') }}
    needs: [build, source]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: dist
          merge-multiple: true
      - name: Draft the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes dist/*
