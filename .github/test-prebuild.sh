#!/bin/sh
# test-prebuild.sh BINARY: tests the very bytes in the tarball that lies in the checkout. BINARY is
# this system's, such as linux-x64/shmkit.musl.node. Alpine has no bash.
set -eu
cd "$(dirname "$0")/.."

# The smoke suite, in a project that has installed the tarball.
project=$(mktemp -d)
cp shmkit-*.tgz "$project/shmkit.tgz"
cp -R test "$project"
(
  cd "$project"
  echo '{}' >package.json
  npm install --ignore-scripts --no-audit --no-fund ./shmkit.tgz
  SHMKIT_DIR=$(node -p 'path.resolve("segments")') SMOKE_NEIGHBOUR=$(node -p process.execPath) \
    node test/platforms/smoke/main.js native
)

cp -R "$project/node_modules/shmkit/prebuilds" .
# This compiles the TypeScript, and no addon.
npm run typecheck
SHMKIT_BACKEND=native node out/examples/cluster-cache/main.js

# Jest looks for it here. `npm test` would compile another in its place.
mkdir -p build/Release
cp "prebuilds/$1" build/Release/shmkit.node
# Its tests of the addon need a POSIX shell and signals.
case $1 in win32-*) exit ;; esac
# The rest need Redis or promtool, or know the format of an ELF file.
npx jest --selectProjects=native --testPathIgnorePatterns='redis|packaging' -- \
  'test/(arrays|atomics|backend|cache|collections|sharing|locks|ordered|queues|sketches|snapshots|soak|sync)/'
