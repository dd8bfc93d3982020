// Shows arguments in a report, without running any of their code.
const { isProxy, isTypedArray } = require('node:util/types');

const labels = new WeakMap();
const typedArray = Object.getPrototypeOf(Uint8Array.prototype);
const intrinsic = (key, array) => Reflect.get(typedArray, key, array);

/** Has `value` shown as `text`, and returns it. */
function labelled(text, value) {
  labels.set(value, text);
  return value;
}

function describe(value, depth = 0) {
  if (typeof value === 'string') {
    return value.length > 40 ? `<${value.length} characters>` : JSON.stringify(value);
  }
  if (typeof value === 'bigint') return value > 2n ** 128n ? '<huge bigint>' : `${value}n`;
  if (Object(value) !== value) return Object.is(value, -0) ? '-0' : String(value);
  if (labels.has(value)) return labels.get(value);
  if (isProxy(value)) return '<proxy>';
  if (typeof value === 'function') return '<function>';
  if (isTypedArray(value)) {
    return `${intrinsic(Symbol.toStringTag, value)}(${intrinsic('length', value)})`;
  }
  const prototype = Object.getPrototypeOf(value);
  if (prototype !== Object.prototype && prototype !== Array.prototype) {
    return `<${prototype?.constructor?.name ?? 'bare object'}>`;
  }
  const isArray = Array.isArray(value);
  if (depth > 3 || (isArray && value.length > 8)) return isArray ? `Array(${value.length})` : '{…}';
  const fields = Object.keys(value).map((key) => {
    const property = Object.getOwnPropertyDescriptor(value, key);
    const text = property.get ? describe(property.get) : describe(property.value, depth + 1);
    return isArray ? text : `${key}: ${text}`;
  });
  return isArray ? `[${fields.join(', ')}]` : `{${fields.join(', ')}}`;
}

const describeAll = (values) => values.map((value) => describe(value)).join(', ');

module.exports = { describe, describeAll, labelled };
