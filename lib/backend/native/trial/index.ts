import type { Trial } from '../../trial-record';
import { runTrial } from './run';
import { recall, remember, subjectOf } from './verdicts';

export { runTrial };

/** The remembered trial of a binary, or else a new one. `afresh` replaces what is remembered. */
export function verdictOn(binary: string, afresh: boolean): Trial {
  // Taken first, so that a binary that is replaced during the trial does not inherit the verdict.
  const subject = subjectOf(binary);
  const known = afresh ? undefined : recall(binary, subject);
  if (known !== undefined) return known;
  const trial = runTrial(binary);
  if (trial.outcome !== 'unfinished') remember(binary, subject, trial);
  return trial;
}
