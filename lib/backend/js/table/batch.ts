// Makes a batch of any length all-or-nothing, with a journal of fixed size.
//
// New entries are first built and listed where no look-up finds them, and the entries to remove
// are marked and listed. One store then accepts the batch in every shard. Before it, settling
// drops both lists; after it, settling carries them out. Each step is a transaction that shortens
// a list, so whoever comes next can go on from where a dead thread stopped.
import type { Journal } from '../sync/journal';
import { Entry, Meta, State } from './layout';

/** What settling does with the listed entries. None of these commits. */
interface BatchTarget {
  /** Links a staged entry, in the place of any that has its key. */
  publish(entry: number): void;
  /** Frees a staged entry. */
  drop(entry: number): void;
  /** Unlinks and frees a doomed entry. */
  erase(entry: number): void;
}

/** A shard's batch in progress. Only for tables that do not evict: it borrows the queue links. */
export class Batch {
  constructor(
    private readonly words: Int32Array,
    private readonly journal: Journal,
    private readonly state: number,
    private readonly lastBatch: number,
    private readonly target: BatchTarget,
  ) {}

  /** Needs every shard's lock. Taking them settled all earlier batches, so the number is unused. */
  open(): void {
    const { words } = this;
    words[this.state + State.Batch] = (words[this.lastBatch] + 1) | 0 || 1;
  }

  /** Lists a new entry, and commits its allocation. Of two with one key, the later wins. */
  stage(entry: number): void {
    const { journal, state } = this;
    const last = this.words[state + State.LastStaged];
    journal.set(last !== 0 ? last + Entry.Newer : state + State.FirstStaged, entry);
    journal.set(state + State.LastStaged, entry);
    journal.commit();
  }

  /** Lists an entry for removal. Call it after all staging, which may purge entries. */
  doom(entry: number): void {
    const { words, journal, state } = this;
    const meta = words[entry + Entry.Meta];
    if (meta & Meta.Doomed) return;
    journal.set(entry + Entry.Meta, meta | Meta.Doomed);
    journal.set(entry + Entry.Older, words[state + State.FirstDoomed]);
    journal.set(state + State.FirstDoomed, entry);
    journal.commit();
  }

  get hasStaged(): boolean {
    return this.words[this.state + State.FirstStaged] !== 0;
  }

  /** The commit point, for all shards at once. */
  accept(): void {
    this.words[this.lastBatch] = this.words[this.state + State.Batch];
  }

  /** Carries the batch out if it was accepted, and drops it if not. */
  settle(): void {
    const { words, journal, state, target } = this;
    const batch = words[state + State.Batch];
    const accepted = batch !== 0 && batch === words[this.lastBatch];
    for (let entry; (entry = words[state + State.FirstDoomed]) !== 0; journal.commit()) {
      journal.set(state + State.FirstDoomed, words[entry + Entry.Older]);
      if (accepted) target.erase(entry);
      else journal.set(entry + Entry.Meta, words[entry + Entry.Meta] & ~Meta.Doomed);
    }
    words[state + State.LastStaged] = 0;
    for (let entry; (entry = words[state + State.FirstStaged]) !== 0; journal.commit()) {
      journal.set(state + State.FirstStaged, words[entry + Entry.Newer]);
      if (accepted) target.publish(entry);
      else target.drop(entry);
    }
    words[state + State.Batch] = 0;
  }
}
