// The macOS binaries cannot be run here, so `npm run prebuild` inspects them. This shows that the
// inspection finds each fault, in small libraries that have one.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { OLDEST_MACOS, machOFaults } = require('../../scripts/prebuild/mach-o');
const { findZig } = require('../../scripts/prebuild/zig');
const { StepError } = require('../../scripts/setup/process');
const { scratchDirectory } = require('../support/cleanup');
const { Unavailable, ask } = require('./runtimes');

function zig() {
  try {
    const file = findZig();
    return { file, source: 'as npm run prebuild', version: `Zig ${ask(file, 'version')}` };
  } catch (error) {
    throw error instanceof StepError ? new Unavailable(error.message) : error;
  }
}

function checkInspection({ file }) {
  const cwd = scratchDirectory();
  /** A library whose one function calls `callee`. */
  function link(
    callee,
    { attribute = '', entry = 'napi_register_module_v1', os = OLDEST_MACOS } = {},
  ) {
    const source = `${attribute} void ${callee}(void); void ${entry}(void) { ${callee}(); }`;
    fs.writeFileSync(path.join(cwd, 'a.c'), source);
    const options = ['-O3', '-s', '-shared', '-Wl,-undefined,dynamic_lookup', '-o', 'a.node'];
    execFileSync(file, ['cc', '-target', `aarch64-macos.${os}`, ...options, 'a.c'], { cwd });
    return fs.readFileSync(path.join(cwd, 'a.node'));
  }

  const sound = link('napi_throw');
  const recent = 'os_sync_wake_by_address_all';
  const cases = [
    [sound],
    [link(recent, { attribute: '__attribute__((weak_import))' })],
    [link(recent), `_${recent} is not a weak import`],
    [link('futex'), '_futex is in neither macOS nor Node-API'],
    [link('napi_throw', { entry: 'other' }), 'it does not export napi_register_module_v1'],
    [link('napi_throw', { os: '13.1' }), `its oldest macOS is 13.1, not ${OLDEST_MACOS}`],
    [Buffer.from(sound).fill(0xff, 24, 25), 'page 0 does not match its signature'],
    [sound.subarray(0, -1), 'its signature does not end the file'],
  ];
  for (const [binary, ...faults] of cases) assert.deepEqual(machOFaults(binary, 'arm64'), faults);
  assert.deepEqual(machOFaults(sound, 'x64'), ['it is not a Mach-O file for x64']);
  return 'the inspection of macOS binaries finds each fault; none was run';
}

module.exports = { checkInspection, zig };
