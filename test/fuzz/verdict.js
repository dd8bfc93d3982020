// Tells a clear error from one that escaped by accident.

/** What the fuzzer's own getters and callbacks throw. It may pass through any call. */
class Planted extends Error {}

const written = new WeakSet();

/**
 * Call before shmkit is loaded. The engine and Node make their errors without looking at the
 * globals, so only those that come from a `new TypeError` or `new RangeError` are marked.
 */
function markWrittenErrors() {
  for (const name of ['TypeError', 'RangeError']) {
    globalThis[name] = new Proxy(globalThis[name], {
      construct(...args) {
        const error = Reflect.construct(...args);
        written.add(error);
        return error;
      },
    });
  }
}

/** Messages of other errors that already say what is wrong. */
const PLAIN_ENOUGH = [
  /proxy that has been revoked|on a detached ArrayBuffer|Array buffer allocation failed/,
  // From JSON.stringify, when a getter gives it something other than what was checked.
  /serialize a BigInt|Converting circular structure/,
  // This one is ours, but a plain Error.
  /would overtake a/,
];

/** Whether `error` tells the caller what was wrong. */
function isClear(error, { name, wrongReceiver, forged }) {
  if (error instanceof Planted || written.has(error)) return true;
  if (!(error instanceof Error)) return false;
  if (error.name === 'ShmkitError' || error.name === 'AbortError') return true;
  // The file system's answer to a path.
  if (error.syscall !== undefined || error.code === 'ERR_INVALID_ARG_VALUE') return true;
  // As with a built-in, a method that is taken off its object gets the engine's TypeError.
  if (wrongReceiver && error instanceof TypeError) return true;
  // So does an object that only pretends to be a structure or a typed array.
  if (forged && /^(Type|Range)Error$/.test(error.name)) return true;
  // These compare a plain array's elements with `<`, and pass on what that throws.
  if (/^(binarySearch|lowerBound|upperBound)$/.test(name)) {
    if (/Cannot convert|call stack size/.test(error.message)) return true;
  }
  return PLAIN_ENOUGH.some((pattern) => pattern.test(error.message));
}

module.exports = { Planted, isClear, markWrittenErrors };
