// The platforms that have a prebuilt binary, and whether each binary is of the present sources.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('../setup/process');
const { digest, listFiles } = require('../setup/stamp');

/**
 * @typedef {object} Target
 * @property {string} name As typed: linux-x64, linux-x64-musl or darwin-arm64.
 * @property {string} platform
 * @property {string} arch
 * @property {'glibc' | 'musl' | undefined} libc
 * @property {string} file The binary, relative to the project's root.
 */

/** @param {string} name @returns {Target} */
function targetNamed(name) {
  const [platform, arch, musl] = name.split('-');
  const libc = platform !== 'linux' ? undefined : musl ? 'musl' : 'glibc';
  const file = `prebuilds/${platform}-${arch}/shmkit${libc ? `.${libc}` : ''}.node`;
  return { name, platform, arch, libc, file };
}

/** Every release has these. One Linux machine with glibc can build them all. */
const REQUIRED = [
  ...['linux-x64', 'linux-arm64', 'linux-x64-musl', 'linux-arm64-musl'],
  ...['darwin-arm64', 'darwin-x64', 'win32-x64'],
].map(targetNamed);

/** Those that GCC builds. */
const GLIBC = REQUIRED.filter(({ libc }) => libc === 'glibc');

function hostTarget() {
  const { header } = /** @type {{ header: object }} */ (process.report.getReport());
  const isMusl = process.platform === 'linux' && !('glibcVersionRuntime' in header);
  return targetNamed(`${process.platform}-${process.arch}${isMusl ? '-musl' : ''}`);
}

/** Names the sources, with the scripts that compile them and the version of the headers they use. */
function sourceDigest() {
  const lock = JSON.parse(fs.readFileSync(path.join(ROOT, 'package-lock.json'), 'utf8'));
  const headers = lock.packages['node_modules/node-addon-api']?.version;
  return digest(['binding.gyp', 'native', 'scripts/prebuild'], headers);
}

/** It lies beside the binary, so that the two travel together from the machine that built them. */
const recordOf = (/** @type {string} */ file) => path.join(ROOT, `${file}.built-from`);

/** @param {string} file @param {string} sources */
const recordText = (file, sources) => `${sources} ${digest([file])}\n`;

/**
 * Notes that a binary passed its checks.
 * @param {string} file
 * @param {string} sources What `sourceDigest` gave before the build.
 */
function record(file, sources) {
  fs.writeFileSync(recordOf(file), recordText(file, sources));
}

/**
 * Whether `npm run prebuild` made these very bytes from the present sources.
 * @param {string} file
 */
function isCurrent(file) {
  return (
    fs.existsSync(recordOf(file)) &&
    fs.readFileSync(recordOf(file), 'utf8') === recordText(file, sourceDigest())
  );
}

/** @param {string} file */
function remove(file) {
  fs.rmSync(path.join(ROOT, file), { force: true });
  fs.rmSync(recordOf(file), { force: true });
}

/** The binaries in prebuilds/ that are not current. */
function staleBinaries() {
  return listFiles(['prebuilds']).filter((file) => file.endsWith('.node') && !isCurrent(file));
}

module.exports = {
  GLIBC,
  REQUIRED,
  hostTarget,
  isCurrent,
  record,
  remove,
  sourceDigest,
  staleBinaries,
};
