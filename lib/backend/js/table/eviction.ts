// The order in which a cache gives up its entries.
//
// LRU keeps one queue, and a use moves an entry to its young end. S3-FIFO admits to a small queue
// of a tenth of the entries. One that leaves it unused is evicted and leaves a ghost; one that was
// used, or that returns while its ghost lasts, joins the main queue, where each use (up to three)
// buys another pass. Use counts and ghosts are hints of one word each, so they skip the journal.
import type { Journal } from '../sync/journal';
import { Entry, Meta, State, type ShardLayout } from './layout';
import type { ShardStamps } from './stamps';

const enum Queue {
  Oldest,
  Newest,
  Length,
}

/** A ghost is a fingerprint above the low bits of the count of ghosts made before it. */
const STAMP_MASK = (1 << 22) - 1;

/** The top bit tells a ghost from an empty cell. */
const fingerprint = (hash: number): number =>
  (Math.imul(hash, 0x9e3779b1) | (1 << 31)) & ~STAMP_MASK;

/** A shard's eviction queues. */
export class Eviction {
  private readonly small: number;
  private readonly main: number;

  constructor(
    private readonly words: Int32Array,
    private readonly journal: Journal,
    private readonly layout: ShardLayout,
    private readonly stamps: ShardStamps,
    private readonly isLru: boolean,
  ) {
    this.small = layout.state + State.SmallQueue;
    this.main = layout.state + State.MainQueue;
  }

  /** Queues a new entry. */
  admit(entry: number): void {
    this.push(this.isLru || this.hasGhost(entry) ? this.main : this.small, entry);
  }

  /** Whether a use would change anything. LRU counts no uses, and so wants them all. */
  wantsUses(entry: number): boolean {
    return (this.words[entry + Entry.Meta] & Meta.UsesMask) !== Meta.UsesMask;
  }

  /** Notes a use. */
  touch(entry: number): void {
    const { words } = this;
    if (this.isLru) {
      if (words[entry + Entry.Newer] !== 0) this.moveToMain(entry);
    } else if (this.wantsUses(entry)) {
      words[entry + Entry.Meta] += Meta.OneUse;
    }
  }

  /** Gives a new entry the place and the uses of the one that it replaces. */
  succeed(old: number, entry: number): void {
    const { words } = this;
    const queue = this.queueOf(old);
    words[entry + Entry.Meta] |= words[old + Entry.Meta] & (Meta.UsesMask | Meta.InMainQueue);
    this.connect(queue, words[old + Entry.Older], entry);
    this.connect(queue, entry, words[old + Entry.Newer]);
  }

  /** Takes an entry out of its queue. */
  forget(entry: number): void {
    const queue = this.queueOf(entry);
    this.connect(queue, this.words[entry + Entry.Older], this.words[entry + Entry.Newer]);
    this.journal.add(queue + Queue.Length, -1);
  }

  /** The entry to evict next; there must be one. Commits each move that it makes on the way. */
  chooseVictim(): number {
    const { words, small, main } = this;
    for (;;) {
      const fromSmall = words[small + Queue.Length] * 9 >= words[main + Queue.Length];
      const entry = words[(fromSmall ? small : main) + Queue.Oldest];
      const meta = words[entry + Entry.Meta];
      if ((meta & Meta.UsesMask) === 0) {
        if (fromSmall) this.leaveGhost(entry);
        return entry;
      }
      if (!this.wantsUses(entry)) this.stamps.noteAging(words[entry + Entry.Hash] >>> 4);
      words[entry + Entry.Meta] = fromSmall ? meta & ~Meta.UsesMask : meta - Meta.OneUse;
      this.moveToMain(entry);
      this.journal.commit();
    }
  }

  private queueOf(entry: number): number {
    return this.words[entry + Entry.Meta] & Meta.InMainQueue ? this.main : this.small;
  }

  /** Makes two entries neighbours. 0 stands for the end of the queue. */
  private connect(queue: number, older: number, newer: number): void {
    this.journal.set(older !== 0 ? older + Entry.Newer : queue + Queue.Oldest, newer);
    this.journal.set(newer !== 0 ? newer + Entry.Older : queue + Queue.Newest, older);
  }

  private push(queue: number, entry: number): void {
    const { words, journal } = this;
    if (queue === this.main) {
      journal.set(entry + Entry.Meta, words[entry + Entry.Meta] | Meta.InMainQueue);
    }
    this.connect(queue, words[queue + Queue.Newest], entry);
    this.connect(queue, entry, 0);
    journal.add(queue + Queue.Length, 1);
  }

  private moveToMain(entry: number): void {
    this.forget(entry);
    this.push(this.main, entry);
  }

  private leaveGhost(entry: number): void {
    const { words, layout } = this;
    const hash = words[entry + Entry.Hash] >>> 4;
    const stamp = (words[layout.state + State.GhostClock] + 1) & STAMP_MASK;
    words[layout.state + State.GhostClock] = stamp;
    words[layout.ghosts + (hash % layout.ghostCount)] = fingerprint(hash) | stamp;
  }

  /** A ghost lasts until as many more are made as the main queue is meant to hold. */
  private hasGhost(entry: number): boolean {
    const { words, layout } = this;
    const hash = words[entry + Entry.Hash] >>> 4;
    const ghost = words[layout.ghosts + (hash % layout.ghostCount)];
    const age = (words[layout.state + State.GhostClock] - ghost) & STAMP_MASK;
    return (
      (ghost & ~STAMP_MASK) === fingerprint(hash) && age < words[layout.state + State.Size] * 0.9
    );
  }
}
