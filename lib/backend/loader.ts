import type { Backend, BackendInfo } from './backend';
import type * as Fallback from './js';
import { createNativeBackend } from './native';
import { loadAddon } from './native/load';

interface Choice {
  readonly active: Backend;
  readonly info: BackendInfo;
}

const INSTRUCTION_SETS = ['scalar', 'sse2', 'avx2', 'avx512', 'neon'];

function fallback(reason: string): Choice {
  const { jsBackend, setFallbackReason } = require('./js') as typeof Fallback;
  setFallbackReason(reason);
  return { active: jsBackend, info: { name: 'js', simd: 'scalar', reason } };
}

function choose(wanted: string, simdCap: string): Choice {
  if (!INSTRUCTION_SETS.includes(simdCap)) {
    throw new RangeError(
      `SHMKIT_SIMD must be one of ${INSTRUCTION_SETS.join(', ')}; got '${simdCap}'`,
    );
  }
  if (wanted === 'js') return fallback('SHMKIT_BACKEND is js');
  if (wanted !== 'auto' && wanted !== 'native') {
    throw new RangeError(`SHMKIT_BACKEND must be auto, native or js; got '${wanted}'`);
  }
  try {
    const addon = loadAddon(wanted === 'native');
    const simd = addon.chooseSimd(simdCap);
    return { active: createNativeBackend(addon), info: { name: 'native', simd } };
  } catch (error) {
    const reason = String((error as Partial<Error>).message ?? error)
      .replace(/\s+/g, ' ')
      .trim();
    if (wanted === 'auto') return fallback(reason);
    throw new Error(`SHMKIT_BACKEND is native, but the addon did not load: ${reason}`, {
      cause: error,
    });
  }
}

const choice = choose(process.env.SHMKIT_BACKEND || 'auto', process.env.SHMKIT_SIMD || 'avx512');

/** The backend that this thread uses. */
export const active: Backend = choice.active;

/** Which backend is in use and, if it is the fallback, why. */
export const backend: BackendInfo = Object.freeze(choice.info);
