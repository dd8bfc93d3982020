// V8 optimises a function for the kinds of array that it has met, and gives up past four: a loop
// that all types share runs ten times slower. So each type has its own copy of typed/, which the
// build generates (scripts/setup/copies.js) and which is loaded on first use.
import { wrongType } from '../checks/arguments';
import { TRAITS } from './element-traits';
import type * as Typed from './typed';
import { tagOf, type ElementType } from './typed-array';

type Kernels = Typed.TypedKernels;

const made: Partial<Record<ElementType, Kernels>> = {};

/** The kernels for a typed array, or `undefined` for any other value. */
export function kernelsIfTyped(a: unknown): Kernels | undefined {
  const tag = tagOf(a);
  if (tag === undefined) return undefined;
  if (tag === 'Float64Array') return made.float64 ?? prepare('float64');
  if (tag === 'Int32Array') return made.int32 ?? prepare('int32');
  if (tag === 'Uint8Array' || tag === 'Uint8ClampedArray') return made.uint8 ?? prepare('uint8');
  if (tag === 'Float32Array') return made.float32 ?? prepare('float32');
  if (tag === 'Uint32Array') return made.uint32 ?? prepare('uint32');
  if (tag === 'Int16Array') return made.int16 ?? prepare('int16');
  if (tag === 'Uint16Array') return made.uint16 ?? prepare('uint16');
  if (tag === 'Int8Array') return made.int8 ?? prepare('int8');
  if (tag === 'BigInt64Array') return made.int64 ?? prepare('int64');
  return tag === 'BigUint64Array' ? (made.uint64 ?? prepare('uint64')) : undefined;
}

/** The kernels for an argument that has to be a typed array. */
export function kernelsOf(label: string, a: unknown): Kernels {
  const kernels = kernelsIfTyped(a);
  if (kernels === undefined) throw wrongType(label, 'a typed array', a);
  return kernels;
}

const COPIES: Readonly<Record<ElementType, () => typeof Typed>> = {
  int8: () => require('./typed?copy=int8') as typeof Typed,
  uint8: () => require('./typed?copy=uint8') as typeof Typed,
  int16: () => require('./typed?copy=int16') as typeof Typed,
  uint16: () => require('./typed?copy=uint16') as typeof Typed,
  int32: () => require('./typed?copy=int32') as typeof Typed,
  uint32: () => require('./typed?copy=uint32') as typeof Typed,
  int64: () => require('./typed?copy=int64') as typeof Typed,
  uint64: () => require('./typed?copy=uint64') as typeof Typed,
  float32: () => require('./typed?copy=float32') as typeof Typed,
  float64: () => require('./typed?copy=float64') as typeof Typed,
};

function prepare(type: ElementType): Kernels {
  return (made[type] = COPIES[type]().typedKernels(TRAITS[type]));
}
