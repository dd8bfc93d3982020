// One shard of a table. Every method needs the shard's lock.
//
// A write is a series of short transactions, each of which leaves the shard whole: one for every
// entry that is purged or evicted to make room, and a last one for the write itself.
import { Sighting } from '../../stamps';
import { Policy, type Key, type TableShape } from '../../table';
import { Heap, sizeOfBlock } from '../memory/heap';
import { wordsFor, type Memory } from '../memory/memory';
import { now } from '../../clock';
import { Journal } from '../sync/journal';
import type { Repairable } from '../sync/lock';
import { Batch } from './batch';
import type { Value } from './encoding';
import { Entries, entrySize } from './entries';
import { Eviction } from './eviction';
import { Expiry } from './expiry';
import { NEVER, Total, type ShardLayout } from './layout';
import type { Probe } from './probe';
import { Spare } from './spare';
import { ShardStamps } from './stamps';

/** Rather than evict others to make room beside an entry of this part of the heap, evict it. */
const LARGE_SHARE = 1 / 8;

/** With this part of the heap to spare and still no block, a write clears a run for itself. */
const SCATTERED_SHARE = 1 / 16;

/** A hash table in its own part of a payload. */
export class Shard implements Repairable {
  readonly entries: Entries;
  readonly expiry: Expiry;
  readonly heap: Heap;
  readonly batch: Batch;
  readonly stamps: ShardStamps;
  /** {@link Total.LocalHits}. */
  readonly hitCell: BigUint64Array;
  private readonly journal: Journal;
  private readonly spare: Spare;
  /** Absent from a table that refuses when it is full. */
  private readonly eviction: Eviction | undefined;
  private readonly max: number;

  constructor(
    private readonly memory: Memory,
    readonly layout: ShardLayout,
    { policy, max }: TableShape,
  ) {
    const { words } = memory;
    const journal = (this.journal = new Journal(words, layout.journal));
    const capacity = layout.end - layout.blocks;
    this.heap = new Heap(words, journal, layout.heapState, layout.blocks, capacity);
    this.stamps = new ShardStamps(words, layout);
    this.entries = new Entries(memory, journal, layout, this.stamps);
    this.expiry = new Expiry(memory, layout, this.entries, (entry) =>
      this.discard(entry, Total.Expirations),
    );
    this.spare = new Spare(words, journal, this.heap, layout.state);
    this.batch = new Batch(words, journal, layout.state, layout.lastBatch, {
      publish: (entry) => this.publish(entry),
      drop: (entry) => this.free(entry),
      erase: (entry) => this.erase(entry),
    });
    this.eviction =
      policy === Policy.Refuse
        ? undefined
        : new Eviction(words, journal, layout, this.stamps, policy === Policy.Lru);
    this.max = max;
    const hitsAt = words.byteOffset + 4 * layout.totals + 8 * Total.LocalHits;
    this.hitCell = new BigUint64Array(words.buffer, hitsAt, 1);
  }

  repair(): void {
    const { words } = this.memory;
    const { state, blocks, clearsOrdered, clearsDone } = this.layout;
    this.journal.rollBack();
    if (words[clearsDone] !== words[clearsOrdered]) {
      words.fill(0, state, blocks);
      words[clearsDone] = words[clearsOrdered];
    }
    this.batch.settle();
  }

  /** The commit point of a clear: from here on, repair empties each shard. Needs all locks. */
  orderClear(): void {
    this.memory.words[this.layout.clearsOrdered]++;
  }

  total(which: Total): number {
    return this.memory.floats[(this.layout.totals >> 1) + which];
  }

  count(which: Total): void {
    this.memory.floats[(this.layout.totals >> 1) + which]++;
  }

  /** Appends a bucket's live entries to `out`, as keys alone or as key, tag, value. */
  collect(bucket: number, withValues: boolean, out: Key[], ttls?: number[]): void {
    const { entries } = this;
    for (let entry = entries.first(bucket); entry !== 0; entry = entries.next(entry)) {
      if (entries.isExpired(entry)) continue;
      out.push(entries.key(entry));
      if (withValues) out.push(entries.tag(entry), entries.value(entry));
      ttls?.push(entries.timeLeft(entry));
    }
  }

  /** Bytes in entries. */
  entryBytes(): number {
    return (this.heap.used - this.spare.size) * 4;
  }

  /** The live entry for a key, or 0. A cache counts this as a use, and as a hit or a miss. */
  use(key: Probe): number {
    const entry = this.claim(key);
    if (this.eviction === undefined) return entry;
    this.count(entry !== 0 ? Total.Hits : Total.Misses);
    if (entry !== 0) this.touch(entry);
    return entry;
  }

  /** As `Stamps.watch`. */
  watch(key: Probe, use: boolean, sighting: Float64Array): boolean {
    const entry = this.claim(key);
    if (entry === 0) return false;
    if (use) this.touch(entry);
    const at = this.stamps.of(key.hash);
    const deadline = this.entries.deadline(entry);
    const end = deadline === NEVER ? Infinity : deadline;
    sighting[Sighting.At] = at;
    sighting[Sighting.Low] = this.memory.words[at];
    sighting[Sighting.High] = this.memory.words[at + 1];
    sighting[Sighting.Until] = this.eviction?.wantsUses(entry) ? 0 : end;
    return true;
  }

  /** The live entry for a key, or 0. An expired one is discarded. */
  claim(key: Probe): number {
    const entry = this.entries.find(key);
    if (entry === 0 || !this.entries.isExpired(entry)) return entry;
    this.discard(entry, Total.Expirations);
    return 0;
  }

  remove(entry: number): void {
    this.erase(entry);
    this.journal.commit();
  }

  setDeadline(entry: number, deadline: number): void {
    this.expiry.expect(deadline);
    this.entries.setDeadline(entry, deadline);
    this.journal.commit();
  }

  /** Writes a key, given what {@link claim} returned for it. False if there is no room. */
  write(key: Probe, old: number, value: Value, deadline: number): boolean {
    const size = entrySize(key, value);
    const oldSize = old && sizeOfBlock(this.memory.words, old);
    if (size === oldSize && this.overwrite(old, size, value, deadline)) return true;

    let entry = this.allocate(size, value, old);
    if (entry === 0) {
      if (size < oldSize && this.overwrite(old, size, value, deadline)) return true;
      entry = this.eviction ? this.evictFor(key, value, this.eviction) : this.purgeFor(size, value);
      if (entry === 0) return false;
      // Making room may have cost the old entry too.
      old &&= this.entries.find(key);
    }
    this.entries.fill(entry, key, value, deadline);
    this.install(entry, old);
    this.journal.commit();
    return true;
  }

  /**
   * Adds a write to the batch in progress. False if there is no room. The stamp moves now: after a
   * death, an accepted batch may be seen in one shard long before another is settled.
   */
  stage(key: Probe, value: Value, deadline: number): boolean {
    const size = entrySize(key, value);
    const entry = this.allocate(size, value, 0) || this.purgeFor(size, value);
    if (entry === 0) return false;
    this.entries.fill(entry, key, value, deadline);
    this.stamps.noteWrite(key.hash);
    this.batch.stage(entry);
    return true;
  }

  /** Adds a removal to the batch in progress. Call it after all staging. */
  doom(key: Probe): void {
    const entry = this.entries.find(key);
    if (entry === 0) return;
    this.stamps.noteWrite(key.hash);
    this.batch.doom(entry);
  }

  private touch(entry: number): void {
    this.eviction?.touch(entry);
    this.journal.commit();
  }

  /** Writes a value into its entry's own block, if the old bytes can be saved. */
  private overwrite(entry: number, size: number, value: Value, deadline: number): boolean {
    if (!this.spare.save(this.entries.valueAddress(entry), wordsFor(value.length))) return false;
    if (size < sizeOfBlock(this.memory.words, entry)) this.spare.noteLoss(entry);
    this.heap.shrink(entry, size);
    this.entries.setValue(entry, value);
    this.eviction?.touch(entry);
    this.setDeadline(entry, deadline);
    return true;
  }

  /** Starts a transaction with a block for an entry, or returns 0 and has changed nothing. */
  private allocate(size: number, value: Value, old: number): number {
    if (old === 0 && this.max > 0 && this.entries.size >= this.max) return 0;
    const entry = this.heap.allocate(size);
    if (entry === 0 || this.eviction || this.spare.provideFor(wordsFor(value.length))) return entry;
    this.journal.rollBack();
    return 0;
  }

  private purgeFor(size: number, value: Value): number {
    const time = now();
    let entry = 0;
    while (entry === 0 && (this.expiry.reclaim(time) || this.trimSpare())) {
      entry = this.allocate(size, value, 0);
    }
    return entry;
  }

  private trimSpare(): boolean {
    // Staged entries need the spare too, and are in no bucket yet.
    const trimmed = !this.batch.hasStaged && this.spare.trim(this.entries.valueLengths());
    this.journal.commit();
    return trimmed;
  }

  private evictFor(key: Probe, value: Value, eviction: Eviction): number {
    const { entries, expiry } = this;
    const size = entrySize(key, value);
    let old = entries.find(key);
    let entry = 0;
    while (entry === 0 && entries.size > 0) {
      if (old !== 0 && sizeOfBlock(this.memory.words, old) > this.heap.capacity * LARGE_SHARE) {
        this.remove(old);
      } else if (!expiry.isDue() || expiry.sweep() === 0) {
        for (const victim of this.victimsFor(size, old, eviction)) {
          const reason = entries.isExpired(victim) ? Total.Expirations : Total.Evictions;
          if (victim === old) this.remove(old);
          else this.discard(victim, reason);
        }
      }
      old &&= entries.find(key);
      entry = this.allocate(size, value, old);
    }
    return entry;
  }

  /** The policy alone might empty the shard before its victims left a hole of that size. */
  private victimsFor(size: number, old: number, eviction: Eviction): number[] {
    const { heap } = this;
    const victim = eviction.chooseVictim();
    const hasRoom = heap.capacity - heap.used >= size + heap.capacity * SCATTERED_SHARE;
    const atMax = this.max > 0 && this.entries.size >= this.max;
    const run = hasRoom && !atMax ? heap.blocksInTheWay(victim, size) : [];
    // The value being replaced should outlast a death in this write.
    return run.length > 0 && !run.includes(old) ? run : [victim];
  }

  /** Links a filled entry, in the place of `old` unless that is 0. */
  private install(entry: number, old: number): void {
    const { entries, eviction } = this;
    this.expiry.expect(entries.deadline(entry));
    entries.link(entry);
    if (old === 0) {
      eviction?.admit(entry);
      return;
    }
    eviction?.succeed(old, entry);
    eviction?.touch(entry);
    entries.unlink(old);
    this.free(old);
  }

  private publish(entry: number): void {
    this.install(entry, this.entries.findTwin(entry));
  }

  private erase(entry: number): void {
    this.eviction?.forget(entry);
    this.entries.unlink(entry);
    this.free(entry);
  }

  private free(entry: number): void {
    this.spare.noteLoss(entry);
    this.heap.free(entry);
    if (this.entryBytes() === 0) this.spare.release();
  }

  private discard(entry: number, reason: Total): void {
    this.remove(entry);
    this.count(reason);
  }
}
