// Checks of a macOS binary, for what would stop it from loading on a Mac. The layouts are those of
// <mach-o/loader.h>, <mach-o/nlist.h> and XNU's cs_blobs.h.
'use strict';

const { createHash } = require('node:crypto');

const OLDEST_MACOS = '11.0';

/** What macOS has gained since then. An import of one must be weak, so that it may be absent. */
const RECENT = /^_os_sync_/;
const FROM_NODE = /^_(napi|node_api)_/;

const MAGIC_64 = 0xfeedfacf;
/** @type {Record<string, number>} */
const CPU_TYPES = { x64: 0x01000007, arm64: 0x0100000c };
const COMMAND = {
  symbols: 0x2,
  library: 0xc,
  signature: 0x1d,
  buildVersion: 0x32,
  dyldInfo: 0x80000022,
};
const SYMBOL = { bytes: 16, exported: 0x0f };
/** The high half of a byte in the loader's instructions. From `firstBind` up, each binds a symbol. */
const OPCODE = { library: 0x1, farLibrary: 0x2, noLibrary: 0x3, symbol: 0x4, firstBind: 0x9 };
/** By opcode, how many LEB128 numbers follow it. */
const OPERANDS = [0, 0, 1, 0, 0, 0, 1, 1, 1, 0, 1, 0, 2];
const WEAK_IMPORT = 0x1;
const SIGNATURE = { magic: 0xfade0cc0, directorySlot: 0, adHoc: 0x2, sha256: 2 };

/** @param {Buffer} bytes @param {number} start */
const textAt = (bytes, start) => bytes.toString('latin1', start, bytes.indexOf(0, start));

/** The load commands of one type. @param {Buffer} file @param {number} type */
function commands(file, type) {
  const found = [];
  for (let left = file.readUInt32LE(16), at = 32; left > 0; left--) {
    const command = file.subarray(at, at + file.readUInt32LE(at + 4));
    if (command.readUInt32LE(0) === type) found.push(command);
    at += command.length;
  }
  return found;
}

/**
 * The symbols that a run of the loader's instructions binds. The symbol table would be easier to
 * read, but the loader ignores it, and Zig does not mark there what it left to be searched for.
 * @param {Buffer} code
 */
function* importsIn(code) {
  const next = { name: '', weak: false, searched: false };
  for (let at = 0; at < code.length;) {
    const [opcode, immediate] = [code[at] >> 4, code[at++] & 0xf];
    if (opcode === OPCODE.library || opcode === OPCODE.farLibrary) next.searched = false;
    else if (opcode === OPCODE.noLibrary) next.searched = true;
    else if (opcode === OPCODE.symbol) {
      next.name = textAt(code, at);
      next.weak = (immediate & WEAK_IMPORT) !== 0;
      at += next.name.length + 1;
    } else if (opcode >= OPCODE.firstBind) yield { ...next };
    for (let left = OPERANDS[opcode]; left > 0 && at < code.length; at++)
      if (code[at] < 0x80) left--;
  }
}

/** @param {Buffer} file */
function importFaults(file) {
  const [info] = commands(file, COMMAND.dyldInfo);
  if (!info) return ['its imports cannot be read'];
  // Those bound at load time, and those bound at the first call.
  const imports = [16, 32].flatMap((at) => [
    ...importsIn(file.subarray(info.readUInt32LE(at)).subarray(0, info.readUInt32LE(at + 4))),
  ]);
  const faults = new Set();
  for (const { name, weak, searched } of imports) {
    // The linker leaves every symbol that it cannot find to be searched for, and reports none.
    if (searched && !FROM_NODE.test(name)) faults.add(`${name} is in neither macOS nor Node-API`);
    if (RECENT.test(name) && !weak) faults.add(`${name} is not a weak import`);
  }
  return [...faults];
}

/** @param {Buffer} file */
function exportFaults(file) {
  const [table] = commands(file, COMMAND.symbols);
  const [start, count, names] = [8, 12, 16].map((offset) => table.readUInt32LE(offset));
  for (let at = start; at < start + count * SYMBOL.bytes; at += SYMBOL.bytes) {
    const name = textAt(file, names + file.readUInt32LE(at));
    if (file[at + 4] === SYMBOL.exported && name === '_napi_register_module_v1') return [];
  }
  return ['it does not export napi_register_module_v1'];
}

/** @param {Buffer} file */
function systemFaults(file) {
  const faults = commands(file, COMMAND.library)
    .map((command) => textAt(command, command.readUInt32LE(8)))
    .filter((library) => !library.startsWith('/usr/lib/'))
    .map((library) => `it needs ${library}`);
  const [build] = commands(file, COMMAND.buildVersion);
  const oldest = build ? `${build.readUInt16LE(14)}.${build[13]}` : 'unstated';
  if (oldest !== OLDEST_MACOS) faults.push(`its oldest macOS is ${oldest}, not ${OLDEST_MACOS}`);
  return faults;
}

/** An ad hoc signature is a hash of each page before it. @param {Buffer} file */
function signatureFaults(file) {
  const [command] = commands(file, COMMAND.signature);
  if (!command) return ['it is not signed'];
  const start = command.readUInt32LE(8);
  const blob = file.subarray(start);
  if (blob.length !== command.readUInt32LE(12)) return ['its signature does not end the file'];
  if (blob.readUInt32BE(0) !== SIGNATURE.magic || blob.readUInt32BE(12) !== SIGNATURE.directorySlot)
    return ['its signature has no code directory'];

  const directory = blob.subarray(blob.readUInt32BE(16));
  const [flags, hashes, pages, limit] = [12, 16, 28, 32].map((at) => directory.readUInt32BE(at));
  const [hashBytes, hashType, , pageShift] = directory.subarray(36, 40);
  const pageBytes = 2 ** pageShift;
  if (!(flags & SIGNATURE.adHoc) || hashType !== SIGNATURE.sha256) {
    return ['its signature is not an ad hoc one with SHA-256'];
  }
  if (limit !== start || pages !== Math.ceil(limit / pageBytes)) {
    return ['its signature does not cover the file'];
  }
  for (let page = 0; page < pages; page++) {
    const bytes = file.subarray(page * pageBytes, Math.min((page + 1) * pageBytes, limit));
    const signed = directory.subarray(hashes + page * hashBytes).subarray(0, hashBytes);
    if (!createHash('sha256').update(bytes).digest().equals(signed)) {
      return [`page ${page} does not match its signature`];
    }
  }
  return [];
}

/**
 * @param {Buffer} file
 * @param {string} arch
 * @returns {string[]}
 */
function machOFaults(file, arch) {
  if (file.readUInt32LE(0) !== MAGIC_64 || file.readUInt32LE(4) !== CPU_TYPES[arch]) {
    return [`it is not a Mach-O file for ${arch}`];
  }
  // Only Apple's own CPUs refuse unsigned code.
  const signature = arch === 'arm64' ? signatureFaults(file) : [];
  return [...importFaults(file), ...exportFaults(file), ...systemFaults(file), ...signature];
}

module.exports = { OLDEST_MACOS, machOFaults };
