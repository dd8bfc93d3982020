// Finds expired entries without an index of deadlines.
//
// A cursor goes round the buckets. `Earliest` is never later than any entry's deadline, so while it
// lies ahead there is nothing to find, and a full table refuses a write without a search. Each lap
// works out a fresh bound in `EarliestOfLap`. A bound that is too early only costs a lap, and the
// stores are ordered so that a death leaves no other kind; so they skip the journal.
import type { Memory } from '../memory/memory';
import { now } from '../../clock';
import type { Entries } from './entries';
import { NEVER, State, type ShardLayout } from './layout';

const BUCKETS_PER_SWEEP = 32;
const SWEEPS_PER_SEARCH = 1024 / BUCKETS_PER_SWEEP;

/** A shard's search for expired entries. */
export class Expiry {
  private readonly earliest: number;
  private readonly earliestOfLap: number;

  constructor(
    private readonly memory: Memory,
    private readonly layout: ShardLayout,
    private readonly entries: Entries,
    private readonly discard: (entry: number) => void,
  ) {
    this.earliest = (layout.state + State.Earliest) >> 1;
    this.earliestOfLap = (layout.state + State.EarliestOfLap) >> 1;
  }

  /** Must be told of a deadline before the entry that has it is linked or committed. */
  expect(deadline: number): void {
    if (deadline === NEVER) return;
    this.lower(this.earliestOfLap, deadline);
    this.lower(this.earliest, deadline);
  }

  /** Whether any entry may have expired. */
  isDue(time?: number): boolean {
    const earliest = this.memory.floats[this.earliest];
    return earliest !== NEVER && earliest <= (time ?? now());
  }

  /** Discards the expired entries of some buckets, and returns how many. */
  purge(from: number, to: number): number {
    const { entries } = this;
    const time = now();
    let purged = 0;
    for (let bucket = from; bucket < to; bucket++) {
      for (let entry = entries.first(bucket), next; entry !== 0; entry = next) {
        next = entries.next(entry);
        const deadline = entries.deadline(entry);
        if (deadline === NEVER) continue;
        if (deadline > time) {
          this.lower(this.earliestOfLap, deadline);
        } else {
          this.discard(entry);
          purged++;
        }
      }
    }
    return purged;
  }

  /** Moves the cursor on by a few buckets, and returns how many entries that discarded. */
  sweep(): number {
    const { words, floats } = this.memory;
    const { state, bucketCount } = this.layout;
    const from = words[state + State.SweepCursor];
    const to = Math.min(from + BUCKETS_PER_SWEEP, bucketCount);
    const purged = this.purge(from, to);
    if (to < bucketCount) {
      words[state + State.SweepCursor] = to;
    } else {
      floats[this.earliest] = floats[this.earliestOfLap];
      words[state + State.SweepCursor] = 0;
      floats[this.earliestOfLap] = NEVER;
    }
    return purged;
  }

  /** Sweeps until it has discarded something. Returns false if nothing had expired by `time`. */
  reclaim(time: number): boolean {
    while (this.isDue(time)) if (this.sweep() > 0) return true;
    return false;
  }

  /** Sweeps a bounded stretch, until there are fewer than `count` entries. Returns whether so. */
  purgeBelow(count: number, time: number): boolean {
    const { entries } = this;
    for (let i = 0; i < SWEEPS_PER_SEARCH && entries.size >= count && this.isDue(time); i++) {
      this.sweep();
    }
    return entries.size < count;
  }

  private lower(bound: number, deadline: number): void {
    const { floats } = this.memory;
    if (floats[bound] === NEVER || deadline < floats[bound]) floats[bound] = deadline;
  }
}
