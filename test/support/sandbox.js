// Jest's Node environment, with quick globals.
//
// In the stock sandbox each use of a global goes through an interceptor and a proxy, so a loop that
// calls `Math` or `Atomics` runs many times slower than in Node. A script-level constant of the same
// name and value is found first, and costs nothing.
const vm = require('node:vm');
const { TestEnvironment } = require('jest-environment-node');

/** Assigning to `globalThis` does not replace these: a test that needs to uses agent.js. */
const CONSTANTS = `
  Array ArrayBuffer Atomics BigInt BigInt64Array BigUint64Array Boolean Buffer DataView Error
  Float32Array Float64Array Int8Array Int16Array Int32Array JSON Map Math Number Object Reflect Set
  SharedArrayBuffer String Symbol Uint8Array Uint16Array Uint32Array`;

module.exports = class Sandbox extends TestEnvironment {
  async setup() {
    await super.setup();
    vm.runInContext(`const { ${CONSTANTS.trim().split(/\s+/)} } = this;`, this.getVmContext());
  }
};
