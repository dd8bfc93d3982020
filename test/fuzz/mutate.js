// Spoils a valid call. Pure junk rarely gets past the first argument, so most of the call is kept.
const { isProxy, isTypedArray } = require('node:util/types');
const { describe, labelled } = require('./describe');
const { detach, fail, junk } = require('./junk');

const isPlain = (value) =>
  Object(value) === value &&
  !isProxy(value) &&
  [Object.prototype, Array.prototype].includes(Object.getPrototypeOf(value));

/** The mutations of one call. */
class Mutation {
  #random;
  #scene;
  #views = [];
  #touched = new Set();

  /** `scene` has what a getter may do to the receiver: `close()`, `reenter()`, and a `stranger()`. */
  constructor(random, scene) {
    this.#random = random;
    this.#scene = scene;
  }

  /** `args`, with one or two spoilt, missing or added. */
  of(args) {
    const random = this.#random;
    const spoilt = [...args];
    for (let n = 1 + random.below(2); n > 0; n--) {
      const i = random.below(spoilt.length + (random.below(8) === 0 ? 1 : 0));
      if (!this.#touched.has(i)) spoilt[i] = this.#value(spoilt[i]);
      this.#touched.add(i);
    }
    if (random.below(16) === 0) spoilt.length = random.below(spoilt.length);
    this.#views.push(...spoilt.filter(isTypedArray));
    return spoilt;
  }

  #value(value) {
    const random = this.#random;
    const choice = random.below(10);
    if (choice === 0) return this.#scene.stranger();
    if (choice < 3) return this.#trapped(value);
    if (choice < 8 && isPlain(value)) return this.#inside(value);
    if (choice < 7 && isTypedArray(value)) return this.#view(value);
    return junk(random, value);
  }

  /** A copy with one property spoilt, missing, or behind a getter. */
  #inside(value) {
    const random = this.#random;
    const copy = Array.isArray(value) ? [...value] : { ...value };
    const key = random.pick(Object.keys(copy)) ?? 'unknown';
    const choice = random.below(8);
    if (choice === 0) delete copy[key];
    else if (choice > 2) copy[key] = this.#value(copy[key]);
    else {
      // What was checked on the first reading need not be what the second gives.
      const [what, spring] = this.#trap();
      const answers = [copy[key], choice === 1 ? copy[key] : junk(random, copy[key])];
      const text = `<getter that ${what}, and gives ${answers.map((a) => describe(a)).join(' then ')}>`;
      const get = () => (spring(), answers.length > 1 ? answers.shift() : answers[0]);
      Object.defineProperty(copy, key, { get: labelled(text, get), enumerable: true });
    }
    return copy;
  }

  /** A copy of a typed array, with something wrong in its bytes or its buffer. */
  #view(array) {
    const random = this.#random;
    const Type = globalThis[array[Symbol.toStringTag]];
    const size = array.byteLength;
    const resizable = random.below(2) === 0;
    const buffer = new ArrayBuffer(size, resizable ? { maxByteLength: size * 2 } : undefined);
    const bytes = new Uint8Array(buffer);
    bytes.set(new Uint8Array(array.buffer, array.byteOffset, size));
    const copy = random.below(2) === 0 ? new Type(buffer) : new Type(buffer, 0, array.length);
    this.#views.push(copy);
    const lie = (key, value) => Object.defineProperty(copy, key, { value });
    const faults = {
      whole: () => copy,
      detached: () => (detach(copy), copy),
      shrunk: () => (resizable && buffer.resize(random.below(size)), copy),
      'cut short': () => copy.subarray(0, random.below(copy.length)),
      'one byte changed': () => ((bytes[random.size(1, size) - 1] = random.below(256)), copy),
      'false length': () => lie('length', copy.length + 4096),
      'false byteLength': () => lie('byteLength', size + 4096),
    };
    const fault = random.pick(Object.keys(faults));
    const text = `<${resizable ? 'resizable ' : ''}${describe(array)}, ${fault}>`;
    return labelled(text, faults[fault]());
  }

  /** Something that passes for `value`, and springs a trap while the call is using it. */
  #trapped(value) {
    const [what, spring] = this.#trap();
    const label = (kind, stand) => labelled(`<${kind} ${describe(value)} that ${what}>`, stand);
    if (typeof value === 'function') return label('a', (...args) => (spring(), value(...args)));
    if (Object(value) !== value) {
      const get = () => (spring(), value);
      // The first is for whatever coerces, and the second for whatever clones.
      return this.#random.below(2) === 0
        ? label('valueOf', { [Symbol.toPrimitive]: get })
        : label('field', Object.defineProperty({}, 'field', { get, enumerable: true }));
    }
    if (Array.isArray(value) && this.#random.below(2) === 0) {
      const walk = function* () {
        for (const item of value) {
          yield item;
          spring();
        }
      };
      return label('iterator of', walk());
    }
    let reads = this.#random.below(4);
    const get = (target, key) => (reads-- > 0 || spring(), target[key]);
    return label('proxy of', new Proxy(value, { get }));
  }

  /** What a trap does, and the function that does it the first time that it is called. */
  #trap() {
    const shrink = ({ buffer }) => buffer.resizable && buffer.byteLength > 0 && buffer.resize(0);
    const actions = {
      closes: () => this.#scene.close(),
      're-enters': () => this.#scene.reenter(),
      detaches: () => this.#views.forEach(detach),
      shrinks: () => this.#views.forEach(shrink),
      throws: fail,
    };
    const what = this.#random.pick(['closes', ...Object.keys(actions)]);
    let sprung = false;
    return [what, () => void (sprung || ((sprung = true), actions[what]()))];
  }
}

/** Changes a byte of the header, or a digit of the options, in the memory behind a handle. */
function damage(handle, random) {
  const bytes = new Uint8Array(handle.locator.buffer);
  const start = Buffer.from(bytes.buffer).indexOf('{"', 4096);
  const end = bytes.indexOf(0, start);
  const digits = [];
  for (let i = start; i < end; i++) if (bytes[i] >= 0x30 && bytes[i] <= 0x39) digits.push(i);
  const [at, byte] = random.pick([
    [random.below(128), random.below(256)],
    [start + random.below(end - start), random.below(128)],
    [random.pick(digits) ?? start, random.pick([...Buffer.from('0129-.e')])],
  ]);
  bytes[at] = byte;
  return labelled(`<handle with ${byte} at byte ${at}>`, handle);
}

module.exports = { Mutation, damage };
