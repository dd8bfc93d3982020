// Everything in this directory exists once for each element type at run time: see by-type.ts.
import type { ElementKernels } from '../../backend/kernels';
import { active } from '../../backend/loader';
import type { Traits } from '../element-traits';
import { bigintLoops } from './bigint-loops';
import { bulkKernels } from './bulk';
import { convertLoop } from './convert-loop';
import { floatLoops } from './float-loops';
import { integerLoops } from './integer-loops';
import { scanLoops } from './scan-loops';
import { searchKernels } from './search';

/** The public functions, for arrays of one element type. They check all other arguments. */
export type TypedKernels = ReturnType<typeof typedKernels>;

const ARITHMETIC = { integer: integerLoops, bigint: bigintLoops, float: floatLoops };

/** Makes the {@link TypedKernels} of a type. */
export function typedKernels(traits: Traits) {
  const loops: ElementKernels = {
    ...scanLoops,
    ...ARITHMETIC[traits.family](traits),
    convert: convertLoop(traits),
  };
  const vectors = active.elements ?? loops;
  return {
    ...searchKernels(traits, loops, vectors),
    ...bulkKernels(traits, loops, vectors),
  };
}
