import { createRequire } from 'node:module';
import { packageRoot } from '../../package-root';
import { threadState } from '../thread-state';
import { trialRecord } from '../trial-record';
import type * as BesideBundle from './beside-bundle';
import { assertWhole } from './elf-damage';
import { isCompiledHere, locateBinary, remedyFor } from './locate';
import type * as Trials from './trial';

/** Systems whose binaries are built on another, and so are tried before an application loads them. */
const ON_TRIAL = ['darwin', 'win32'];

/** Throws if the binary is not to be loaded into this process. */
function vet(file: string, root: string, isRequired: boolean): void {
  const isOnTrial = ON_TRIAL.includes(process.platform);
  // An application that requires the addon has no fallback to be saved by.
  const needsPass = isOnTrial && !isRequired;
  if (!needsPass && !trialRecord.isDemanded) return;
  const { runTrial, verdictOn } = require('./trial') as typeof Trials;
  const trial = isOnTrial ? verdictOn(file, trialRecord.isDemanded) : runTrial(file);
  trialRecord.result = trial;
  if (trial.outcome === 'failed') {
    throw new Error(`${file} failed its trial (${trial.detail}). ${remedyFor(root)}`);
  }
  if (trial.outcome === 'unfinished' && needsPass && !isCompiledHere(file)) {
    throw new Error(
      `${file} could not be tried (${trial.detail}). Set SHMKIT_BACKEND=native to load it untried.`,
    );
  }
}

function load(file: string, root: string): unknown {
  try {
    // A bundler would put its own function in the place of a plain `require`.
    return createRequire(file)(file);
  } catch (cause) {
    const detail = (cause as Error).message.replace(`${file}: `, '');
    throw new Error(`${file} does not load (${detail}). ${remedyFor(root)}`, { cause });
  }
}

/** Loads the binary for this platform. If none works here, the error says why and what to do. */
export function requireBinary(isRequired: boolean): unknown {
  const root =
    packageRoot() ?? (require('./beside-bundle') as typeof BesideBundle).rootBesideBundle();
  const file = locateBinary(root);
  // Loaded again, as after `require.cache` is emptied, it would start one more watcher thread.
  return threadState(`addon ${file}`, () => {
    assertWhole(file);
    vet(file, root, isRequired);
    return load(file, root);
  });
}
