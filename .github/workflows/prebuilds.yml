# Builds the seven binaries on one machine, packs them, and tests each on its own system.
# It publishes nothing. The checks that need only one machine are in .ci/run.
name: Prebuilds

on:
  push:
    branches: [main]
    tags: ['v*']
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  build:
    runs-on: ubuntu-24.04
    # A newer GCC may need symbols that glibc 2.28 lacks.
    container: node:20-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - run: apt-get update && apt-get install -y --no-install-recommends g++-aarch64-linux-gnu
      # It keeps Zig's cache too, which spares compiling libc++ for each target.
      - uses: mlugg/setup-zig@v2
        with: { version: 0.15.2 }
      - run: npm run prebuild
      - name: Check the binaries' records and the tarball's size
        run: npm run prepublishOnly
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with: { name: package, path: 'shmkit-*.tgz', if-no-files-found: error }

  linux:
    name: Linux ${{ matrix.arch }}, ${{ matrix.libc }}
    needs: build
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        arch: [x64, arm64]
        libc: [glibc, musl]
        include:
          - { arch: x64, runner: ubuntu-24.04 }
          - { arch: arm64, runner: ubuntu-24.04-arm }
          - { libc: glibc, image: 'node:20-bookworm' }
          - { libc: musl, image: 'node:20-alpine' }
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/download-artifact@v5
        with: { name: package }
      # Not `container:`, since actions cannot run inside Alpine on arm64.
      - name: Test
        env:
          IMAGE: ${{ matrix.image }}
          BINARY: linux-${{ matrix.arch }}/shmkit.${{ matrix.libc }}.node
        run: >-
          docker run --rm --init --shm-size=2g --env CI --volume "$PWD:/shmkit" --workdir /shmkit
          "$IMAGE" .github/test-prebuild.sh "$BINARY"

  macos:
    name: macOS ${{ matrix.arch }}
    needs: build
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { arch: arm64, runner: macos-15 }
          - { arch: x64, runner: macos-15-intel }
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: 20 }
      - uses: actions/download-artifact@v5
        with: { name: package }
      - run: .github/test-prebuild.sh darwin-${{ matrix.arch }}/shmkit.node
      - name: Test native/os against this kernel
        run: brew install doctest && npm run test:native -- portable

  windows:
    name: Windows x64
    needs: build
    runs-on: windows-2025
    timeout-minutes: 45
    defaults:
      run: { shell: bash }
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: 20 }
      - uses: actions/download-artifact@v5
        with: { name: package }
      - run: .github/test-prebuild.sh win32-x64/shmkit.node
      - name: Test the fallback
        # The rest need Redis, a POSIX shell or signals.
        run: >-
          npx jest --selectProjects=js --testPathIgnorePatterns=redis --
          snapshots/snapshots test/arrays test/atomics test/collections test/sharing test/cache
          test/locks test/ordered test/queues test/sketches test/trie test/sync
