# Builds each prebuilt binary on its own kind of machine, tests it there, and packs a tarball.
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
  linux:
    name: Linux ${{ matrix.arch }}, ${{ matrix.libc }}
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
          # A newer toolchain may need symbols that glibc 2.28 lacks.
          - { libc: glibc, image: 'node:20-bookworm', prepare: 'true' }
          - { libc: musl, image: 'node:20-alpine', prepare: 'apk add g++ make python3' }
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      # Not `container:`, since actions cannot run inside Alpine on arm64.
      - name: Build and test
        env:
          IMAGE: ${{ matrix.image }}
          PREPARE: ${{ matrix.prepare }}
        run: >-
          docker run --rm --init --shm-size=2g --env CI --volume "$PWD:/shmkit" --workdir /shmkit
          "$IMAGE" sh -c "$PREPARE && .github/test-prebuild.sh"
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-linux-${{ matrix.arch }}-${{ matrix.libc }}
          path: prebuilds
          if-no-files-found: error

  macos:
    name: macOS ${{ matrix.arch }}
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
      - name: Build and test
        run: .github/test-prebuild.sh
      - name: Test native/os against this kernel
        run: brew install doctest && npm run test:native -- portable
      - uses: actions/upload-artifact@v4
        with:
          name: prebuild-darwin-${{ matrix.arch }}
          path: prebuilds
          if-no-files-found: error

  windows:
    name: Windows, fallback
    runs-on: windows-2025
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: 20 }
      - run: npm run build
      - run: npm start
      # The rest need Redis, a POSIX shell or signals.
      - run: >-
          node scripts/test.js --testPathIgnorePatterns=redis -- backend/windows
          snapshots/snapshots test/arrays test/atomics test/collections test/sharing test/cache
          test/locks test/ordered test/queues test/sketches test/trie test/sync

  package:
    needs: [linux, macos, windows]
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-node@v5
        with: { node-version: 20 }
      - uses: actions/download-artifact@v5
        with: { pattern: 'prebuild-*', path: prebuilds, merge-multiple: true }
      - name: Leave out the Intel Mac's binary, since a sixth would take the tarball to its limit
        run: rm -r prebuilds/darwin-x64
      - name: Check the binaries' records and the tarball's size
        run: npm run prepublishOnly
      - run: npm pack
      # Packing drops a binary that is not of these sources.
      - name: Check that the five binaries are in it
        run: test "$(tar -tzf shmkit-*.tgz | grep -c '\.node$')" -eq 5
      - uses: actions/upload-artifact@v4
        with: { name: package, path: 'shmkit-*.tgz', if-no-files-found: error }
