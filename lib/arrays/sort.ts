import type { TypedArray } from '../backend/kernels';
import { active } from '../backend/loader';
import { checkTypedArray } from './typed-array';

/**
 * Sorts a typed array in place and returns it. The order is that of the built-in `sort()`:
 * ascending, with -0 before 0 and NaN last.
 *
 * It borrows about as much memory as the array takes. If another thread writes to the array
 * meanwhile, the result may be out of order, and may lack some values and repeat others.
 */
export function sort<A extends TypedArray>(a: A): A;
export function sort(a: TypedArray, compare?: unknown): TypedArray {
  checkTypedArray('a', a);
  if (typeof compare === 'function') {
    throw new TypeError(
      'sort takes no comparison function. Use a.sort(compare), or sort(a).reverse() to descend.',
    );
  }
  if (active.sort) active.sort(a);
  else Int8Array.prototype.sort.call(a);
  return a;
}
