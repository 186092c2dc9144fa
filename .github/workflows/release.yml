# Builds the binaries of every platform, and packs them into one tarball. It does not publish.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    container: nvidia/cuda:13.0.0-devel-ubuntu24.04
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends git cmake python3 g++-aarch64-linux-gnu
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci && npm run package && npm test
      - uses: actions/upload-artifact@v4
        with: { name: prebuilds-linux, path: prebuilds }

  others:
    strategy:
      fail-fast: false
      matrix:
        os: [macos-15, macos-15-intel, windows-2022]
    runs-on: ${{ matrix.os }}
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm ci --ignore-scripts && npm exec -c "node scripts/prebuild.mjs" && npx tsc
      # A binary is shipped only if its kernels pass.
      - run: npx vitest run --project main --project integration test/kernels test/forces test/equilibrium repeatability
      - uses: actions/upload-artifact@v4
        with: { name: "prebuilds-${{ matrix.os }}", path: prebuilds }

  pack:
    needs: [linux, others]
    if: ${{ !cancelled() && needs.linux.result == 'success' }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - uses: actions/download-artifact@v4
        with: { pattern: prebuilds-*, path: prebuilds, merge-multiple: true }
      - run: npm ci && npm pack
      - uses: actions/upload-artifact@v4
        with: { name: package, path: "*.tgz" }
