// Fetches the programs that the package is tried on, and keeps them in .cache/platforms.
// Each runtime's function returns `{ file, source, version }`, or throws Unavailable.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT, say } = require('../../scripts/setup/process');

const CACHE = path.join(ROOT, '.cache', 'platforms');
const CONDA_PLATFORMS = { x64: 'linux-64', arm64: 'linux-aarch64', windows: 'win-64' };

/** Exact, because pm2.js turns off each way that this release has of calling home. */
const PM2_VERSION = '7.0.4';

/** This machine cannot have the platform, which says nothing about the package. */
class Unavailable extends Error {}

/** What a command prints. */
function ask(command, ...args) {
  const { error, status, stdout, stderr } = spawnSync(command, args, { encoding: 'utf8' });
  if (error?.code === 'ENOENT') throw new Unavailable(`${command} was not found`);
  if (status === 0) return stdout.trim();
  const [reason] = (error?.message ?? stderr).trim().split('\n');
  throw new Unavailable(`${path.basename(command)} failed: ${reason}`);
}

const fromConda =
  (spec, arch, file, ...flags) =>
  (directory) => {
    const channel = ['--override-channels', '--channel', 'conda-forge'];
    const target = ['--prefix', directory, '--platform', CONDA_PLATFORMS[arch]];
    ask('micromamba', 'create', '--yes', ...channel, ...target, ...flags, spec);
    return { file, source: 'conda-forge' };
  };

const fromNpm = (name, version, file) => (directory) => {
  // Without --force, npm refuses a package for another processor.
  const flags = ['--ignore-scripts', '--force', '--no-audit', '--no-fund', '--loglevel=error'];
  ask('npm', 'install', '--prefix', directory, ...flags, `${name}@${version}`);
  return { file: path.join('node_modules', name, file), source: `npm ${name}` };
};

/** Installs from the first source that has the program, unless that has been done. */
function obtain(name, ...sources) {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Unavailable('it needs Linux on x64');
  }
  const directory = path.join(CACHE, name);
  // Written last, so that an interrupted install does not count.
  const record = path.join(directory, 'obtained.json');
  const reasons = [];
  for (const install of sources) {
    if (fs.existsSync(record)) break;
    if (reasons.length === 0) say(`fetching ${name}`);
    else say(`${reasons.at(-1)}; trying the next source`);
    fs.rmSync(directory, { recursive: true, force: true });
    fs.mkdirSync(CACHE, { recursive: true });
    try {
      fs.writeFileSync(record, JSON.stringify(install(directory)));
    } catch (error) {
      if (!(error instanceof Unavailable)) throw error;
      reasons.push(error.message);
    }
  }
  if (!fs.existsSync(record)) throw new Unavailable(reasons.join('; '));
  const { file, source } = JSON.parse(fs.readFileSync(record, 'utf8'));
  return { file: path.join(directory, file), source };
}

/** The npm packages are a third party's copies of Node, so they are the second choice. */
const obtainNode = (major, arch) =>
  obtain(
    `node-${major}-${arch}`,
    fromConda(`nodejs=${major}`, arch, 'bin/node'),
    fromNpm(`node-linux-${arch}`, major, 'bin/node'),
  );

function node(major) {
  const { file, source } = obtainNode(major, 'x64');
  return { file, source, version: `Node ${ask(file, '-p', 'process.versions.node')}` };
}

const qemuVersion = () => /(?<=version )[\d.]+/.exec(ask('qemu-aarch64', '--version'))[0];

/** `file` is a script that starts the emulator. */
function emulatedNode(major) {
  const qemu = qemuVersion();
  // Debian's cross compiler builds the addon, and brings the C and C++ libraries that Node needs.
  const loader = ask('aarch64-linux-gnu-g++', '-print-file-name=ld-linux-aarch64.so.1');
  const libraries = path.resolve(fs.realpathSync(loader), '..', '..');
  const { file, source } = obtainNode(major, 'arm64');
  const launcher = `${file}-emulated`;
  const script = `#!/bin/sh\nexec qemu-aarch64 -L '${libraries}' "\${0%-emulated}" "$@"\n`;
  fs.writeFileSync(launcher, script, { mode: 0o755 });
  const version = `Node ${ask(launcher, '-p', 'process.versions.node')}, qemu ${qemu}`;
  return { file: launcher, source, version, emulated: true };
}

/** `variables` are those that Wine needs. Its prefix is the suite's own. */
function windowsNode(major) {
  const [wine] = /[\d.]+/.exec(ask('wine', '--version'));
  const { file, source } = obtain(
    `node-${major}-windows`,
    fromConda(`nodejs=${major}`, 'windows', 'node.exe', '--no-deps'),
  );
  const variables = {
    WINEPREFIX: path.join(CACHE, 'wine', 'prefix'),
    WINEDEBUG: '-all',
    // Wine would offer to download these two.
    WINEDLLOVERRIDES: 'mscoree,mshtml=',
  };
  obtain('wine', (directory) => {
    fs.mkdirSync(directory);
    const settings = Object.entries(variables).map((pair) => pair.join('='));
    ask('env', ...settings, 'wine', 'winecfg', '-v', 'win10');
    // The setting is saved when the server ends.
    ask('env', ...settings, 'wineserver', '-w');
    return { file: 'prefix' };
  });
  const records = fs.readdirSync(path.join(path.dirname(file), 'conda-meta'));
  const [node] = /(?<=nodejs-)[\d.]+/.exec(records.join());
  return { file, source, variables, version: `Node ${node} for Windows, Wine ${wine}` };
}

function bun() {
  const { file, source } = obtain('bun', fromNpm('@oven/bun-linux-x64', 1, 'bin/bun'));
  return { file, source, version: `Bun ${ask(file, '--version')}` };
}

function pm2() {
  const { file, source } = obtain(`pm2-${PM2_VERSION}`, fromNpm('pm2', PM2_VERSION, 'bin/pm2'));
  return { file, source, version: `pm2 ${PM2_VERSION}, Node ${process.versions.node}` };
}

/** Keyv 6 needs Node 22. `host` is the directory of the package. */
function keyv6() {
  const { file: host } = obtain('keyv-6', fromNpm('keyv', 6, ''));
  const runtime = node(22);
  const { version } = require(path.join(host, 'package.json'));
  return { ...runtime, host, version: `Keyv ${version}, ${runtime.version}` };
}

/** npm brings React with it, as a peer. */
function next() {
  const { file, source } = obtain('next-16', fromNpm('next', 16, ''));
  const { version } = require(path.join(file, 'package.json'));
  return { file, source, version: `Next.js ${version}, Node ${process.versions.node}` };
}

/** The running Node, with the compiler that a build from source would use. */
function compiler() {
  const version = `Node ${process.versions.node}, g++ ${ask('g++', '-dumpfullversion')}`;
  return { file: process.execPath, source: 'this machine', version };
}

module.exports = {
  ask,
  bun,
  compiler,
  emulatedNode,
  fromNpm,
  keyv6,
  next,
  node,
  obtain,
  pm2,
  qemuVersion,
  Unavailable,
  windowsNode,
};
