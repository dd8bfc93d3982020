// Arithmetic on floats, all of it in doubles.

type Floats = Float32Array | Float64Array;

/** What `sum = a + b` lost to rounding, exactly (Knuth's TwoSum). */
function roundingError(a: number, b: number, sum: number): number {
  const part = sum - a;
  return a - (sum - part) + (b - part);
}

function sum(a: Floats, mask: Uint32Array | undefined): number {
  return mask === undefined ? sumAll(a) : sumMasked(a, mask);
}

function sumAll(a: Floats): number {
  const length = a.length;
  let total = 0;
  let lost = 0;
  for (let i = 0; i < length; i++) {
    const next = total + a[i];
    lost += roundingError(total, a[i], next);
    total = next;
  }
  return total + lost;
}

function sumMasked(a: Floats, mask: Uint32Array): number {
  const length = a.length;
  let total = 0;
  let lost = 0;
  for (let i = 0; i < length; i++) {
    if (((mask[i >>> 5] >>> i) & 1) === 0) continue;
    const next = total + a[i];
    lost += roundingError(total, a[i], next);
    total = next;
  }
  return total + lost;
}

function dot(a: Floats, b: Floats): number {
  const length = a.length;
  let total = 0;
  let lost = 0;
  for (let i = 0; i < length; i++) {
    const product = a[i] * b[i];
    const next = total + product;
    lost += roundingError(total, product, next);
    total = next;
  }
  return total + lost;
}

const SCALE = 2 ** 64;

/**
 * Adds terms whose compensated sum was not finite. Scaled down, finite terms cannot overflow on the
 * way, so the answer does not depend on the order in which a backend adds.
 */
export function sumExtremes(length: number, term: (index: number) => number): number {
  let total = 0;
  let lost = 0;
  for (let i = 0; i < length; i++) {
    const value = term(i) / SCALE;
    const next = total + value;
    lost += roundingError(total, value, next);
    total = next;
  }
  return Number.isFinite(total) ? (total + lost) * SCALE : total;
}

// In both, one comparison dismisses most elements; Math then settles NaN and the zeros.
function min(a: Floats): number {
  const length = a.length;
  let least = a[0];
  for (let i = 1; i < length; i++) if (!(a[i] > least)) least = Math.min(least, a[i]);
  return least;
}

function max(a: Floats): number {
  const length = a.length;
  let greatest = a[0];
  for (let i = 1; i < length; i++) if (!(a[i] < greatest)) greatest = Math.max(greatest, a[i]);
  return greatest;
}

// These two do an odd element first, and then two a turn: each turn reloads the arrays.
function addScaled(target: Floats, source: Floats, factor: number): number {
  const length = target.length;
  if ((length & 1) === 1) target[0] += source[0] * factor;
  for (let i = length & 1; i < length; i += 2) {
    target[i] += source[i] * factor;
    target[i + 1] += source[i + 1] * factor;
  }
  return -1;
}

function prefixSum(a: Floats, out: Floats): number {
  const length = a.length;
  let total = -0;
  if ((length & 1) === 1) out[0] = total += a[0];
  for (let i = length & 1; i < length; i += 2) {
    out[i] = total += a[i];
    out[i + 1] = total += a[i + 1];
  }
  return -1;
}

/** The arithmetic half of the element kernels, and the extremes. */
export function floatLoops() {
  return { sum, dot, min, max, addScaled, prefixSum };
}
