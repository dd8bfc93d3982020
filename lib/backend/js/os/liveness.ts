// A id names a thread in one 32-bit word, so that one compare-and-swap both takes a lock or a
// slot and says whose it is. Positive ids are the kernel's; negative ones are `~threadId`.
import { threadId } from 'node:worker_threads';
import { parentSawExit } from './exit-registry';
import { kernelIdentity, kernelSawExit } from './kernel-threads';

/** The id of no thread. */
export const NOBODY = 0;

let own = NOBODY;

/** The calling thread's id. */
export function ownId(): number {
  if (own === NOBODY) own = kernelIdentity() ?? ~threadId;
  return own;
}

/** Whether a id's thread is proven to have ended. Elapsed time is never proof. */
export function hasExited(participantId: number): boolean {
  if (participantId === ownId()) return false;
  return participantId > 0 ? kernelSawExit(participantId) : parentSawExit(~participantId);
}
