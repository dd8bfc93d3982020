#!/bin/sh
# Builds this machine's prebuilt binary, and tests those very bytes. Alpine has no bash.
set -eu
cd "$(dirname "$0")/.."

npm run prebuild -- host
# This compiles the TypeScript, and no addon.
npm run typecheck

# The example service finds the binary as an installed package would.
SHMKIT_BACKEND=native node out/examples/cluster-cache/main.js

# Jest looks for it here. `npm test` would compile another in its place.
mkdir -p build/Release
cp prebuilds/*/*.node build/Release/shmkit.node
# The rest need Redis or promtool, or know the format of an ELF file.
npx jest --selectProjects=native --testPathIgnorePatterns='redis|packaging' -- \
  'test/(arrays|atomics|backend|cache|collections|sharing|locks|ordered|queues|sketches|snapshots|soak|sync)/'
