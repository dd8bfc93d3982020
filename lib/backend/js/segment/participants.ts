// Who has a segment open. No lock is taken, so a thread may be stopped at any point.
//
// A joiner claims a slot and then counts its join. Whoever retires the segment reads the count,
// finds no live slot, and swaps that same count for RETIRED. All of these are sequentially
// consistent, so either the swap fails or the joiner sees RETIRED.
import { ShmkitError } from '../../errors';
import { MAX_PARTICIPANTS } from '../../segment';
import { hasExited, NOBODY, ownId } from '../os/liveness';
import { Header, RETIRED } from './layout';

const isVacant = (participantId: number): boolean =>
  participantId === NOBODY || hasExited(participantId);

function claimSlot(header: Int32Array): number {
  for (let slot = 0; slot < MAX_PARTICIPANTS; slot++) {
    const at = Header.Slots + slot;
    const participantId = Atomics.load(header, at);
    if (
      isVacant(participantId) &&
      Atomics.compareExchange(header, at, participantId, ownId()) === participantId
    ) {
      return slot;
    }
  }
  throw new ShmkitError(
    'ERR_SHMKIT_FULL',
    `${MAX_PARTICIPANTS} threads have this structure open, which is the limit. ` +
      'Close it in the threads that no longer need it.',
  );
}

/** Takes the lowest slot that no live thread has. Returns `undefined` if the segment is retired. */
export function enter(header: Int32Array): number | undefined {
  const slot = claimSlot(header);
  for (;;) {
    const joins = Atomics.load(header, Header.Joins);
    if (joins === RETIRED) {
      leave(header, slot);
      return undefined;
    }
    const next = (joins + 1) & 0x7fff_ffff;
    if (Atomics.compareExchange(header, Header.Joins, joins, next) === joins) return slot;
  }
}

/** Whether that thread has a slot, and has not exited. */
export function isPresent(header: Int32Array, participantId: number): boolean {
  for (let slot = 0; slot < MAX_PARTICIPANTS; slot++) {
    if (Atomics.load(header, Header.Slots + slot) === participantId)
      return !isVacant(participantId);
  }
  return false;
}

/** Gives a slot up. */
export function leave(header: Int32Array, slot: number): void {
  Atomics.store(header, Header.Slots + slot, NOBODY);
}

/** Retires the segment if no live thread has it open. Returns whether it is retired. */
export function retireIfDeserted(header: Int32Array): boolean {
  for (;;) {
    const joins = Atomics.load(header, Header.Joins);
    if (joins === RETIRED) return true;
    for (let slot = 0; slot < MAX_PARTICIPANTS; slot++) {
      if (!isVacant(Atomics.load(header, Header.Slots + slot))) return false;
    }
    Atomics.compareExchange(header, Header.Joins, joins, RETIRED);
  }
}
