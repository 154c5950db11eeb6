# On a tag: a binary and a wheel for each system, attached to a draft release.
name: release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-22.04, name: linux-x86_64, wheel: --zig --compatibility manylinux2014 }
          - { runner: ubuntu-22.04-arm, name: linux-aarch64, wheel: --zig --compatibility manylinux2014 }
          - { runner: macos-latest, name: macos-aarch64 }
          - { runner: windows-latest, name: windows-x86_64, ending: .exe }
    runs-on: ${{ matrix.runner }}
    defaults:
      run: { shell: bash }
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with: { python-version: "3.12" }
      - run: rustup toolchain install 1.95 --profile minimal && rustup default 1.95
      - name: The stored pictures, byte for byte
        run: cargo test --locked --release --test cli pictures
      - name: The binary
        run: |
          mkdir dist
          tar -czf "dist/nearplane-$GITHUB_REF_NAME-${{ matrix.name }}.tar.gz" README.md LICENSE-* \
            -C target/release "nearplane${{ matrix.ending }}"
      - name: The wheel, which must draw what the binary does
        run: |
          pip install 'maturin[zig]'
          maturin build --locked --release --out dist ${{ matrix.wheel }}
          pip install dist/*.whl
          target/release/nearplane render assets/knot.glb -o knot.png
          python -m nearplane render assets/knot.glb --reference knot.png
      - uses: actions/upload-artifact@v4
        with: { name: "${{ matrix.name }}", path: dist }

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with: { path: dist, merge-multiple: true }
      - run: gh release create "$GITHUB_REF_NAME" dist/* --draft --repo "$GITHUB_REPOSITORY" --notes "See CHANGELOG.md."
        env: { GH_TOKEN: "${{ github.token }}" }
