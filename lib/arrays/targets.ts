// Turns what a caller compares with into a value that the elements can hold, so that no kernel
// meets a fraction, a NaN, or a number where it wants a bigint.
import { Comparison, type Element } from '../backend/kernels';
import { checkChoice, wrongType } from '../checks/arguments';

/** A comparison, with the meaning that it has in JavaScript. */
export type Operator = '<' | '<=' | '>' | '>=' | '==' | '!=';

const COMPARISONS: Readonly<Record<Operator, Comparison>> = {
  '<': Comparison.Less,
  '<=': Comparison.LessOrEqual,
  '>': Comparison.Greater,
  '>=': Comparison.GreaterOrEqual,
  '==': Comparison.Equal,
  '!=': Comparison.NotEqual,
};

/** Accepts an {@link Operator}. */
export function checkOperator(op: unknown): Comparison {
  // A look-up by name takes as long as comparing sixteen elements.
  if (op === '<') return Comparison.Less;
  if (op === '<=') return Comparison.LessOrEqual;
  if (op === '>') return Comparison.Greater;
  if (op === '>=') return Comparison.GreaterOrEqual;
  if (op === '==') return Comparison.Equal;
  return op === '!=' ? Comparison.NotEqual : COMPARISONS[checkChoice('op', op, COMPARISONS)];
}

/** Accepts a number or a bigint. */
export function checkTarget(x: unknown): Element {
  if (typeof x === 'number' || typeof x === 'bigint') return x;
  throw wrongType('x', 'a number or a bigint', x);
}

/** Whether a target between two values gives way to the upper: `< 2.5` is `< 3`. */
const roundsUp = (op: Comparison) => op === Comparison.Less || op === Comparison.GreaterOrEqual;

/**
 * The integer from `min` to `max`, and of their type, that compares with every such integer as `x`
 * does. It is `true` if all of them match, and `false` if none can.
 */
export function integerBound<T extends Element>(
  op: Comparison,
  x: Element,
  min: T,
  max: T,
): T | boolean {
  if (x >= min && x <= max) {
    if (typeof x === 'number' && !Number.isInteger(x)) {
      if (op >= Comparison.Equal) return op === Comparison.NotEqual;
      x = roundsUp(op) ? Math.ceil(x) : Math.floor(x);
    }
    return (typeof min === 'bigint' ? BigInt(x) : Number(x) + 0) as T;
  }
  if (op >= Comparison.Equal) return op === Comparison.NotEqual;
  return op <= Comparison.LessOrEqual ? x > max : x < min;
}

/** The neighbour of a float, which is one more or one less in its bits. */
function neighbour(value: number, single: boolean, awayFromZero: boolean): number {
  const step = awayFromZero ? 1 : -1;
  const cell = single ? Float32Array.of(value) : Float64Array.of(value);
  if (single) new Int32Array(cell.buffer)[0] += step;
  else new BigInt64Array(cell.buffer)[0] += BigInt(step);
  return cell[0];
}

/** As {@link integerBound}, for float64 elements, or float32 ones if `single`. */
export function floatBound(op: Comparison, x: Element, single: boolean): number | boolean {
  const near = single ? Math.fround(Number(x)) : Number(x);
  if (near >= x && near <= x) return near;
  if (op >= Comparison.Equal || Number.isNaN(near)) return op === Comparison.NotEqual;
  const up = roundsUp(op);
  return near > x === up ? near : neighbour(near, single, x > 0 === up);
}
