// The entries of an ordered collection and the trees over them. Every method needs the lock, and
// every write but a batch is one transaction.
import { Order, type OrderedKey } from '../../ordered';
import { Heap, sizeOfBlock } from '../memory/heap';
import { wordsFor, type Memory } from '../memory/memory';
import { Journal } from '../sync/journal';
import type { Repairable } from '../sync/lock';
import type { Value } from '../table/encoding';
import { compareNumbers, Entries } from './entries';
import { Entry, OTHER_RECORDS, type OrderedLayout } from './layout';
import { RankTree } from './rank-tree';

/** A longer value is cheaper to write to a new block than to journal word by word. */
const SHORT_VALUE_WORDS = 32;

/** An ordered collection in a payload. */
export class Collection implements Repairable {
  readonly entries: Entries;
  readonly heap: Heap;
  /** The entries in order. */
  readonly sequence: RankTree;
  /** The entries by key. It is `sequence` itself, unless scores decide the order. */
  readonly index: RankTree;
  private readonly journal: Journal;

  constructor(
    private readonly memory: Memory,
    private readonly layout: OrderedLayout,
    private readonly order: Order,
  ) {
    const { words } = memory;
    const { blocks, end } = layout;
    const journal = (this.journal = new Journal(words, layout.journal, layout.journalRecords));
    this.heap = new Heap(words, journal, layout.heapState, blocks, end - blocks);
    this.entries = new Entries(memory, journal, order);
    this.sequence = new RankTree(words, journal, layout.root, Entry.Links);
    this.index =
      order === Order.Score
        ? new RankTree(words, journal, layout.indexRoot, Entry.IndexLinks)
        : this.sequence;
  }

  repair(): void {
    this.journal.rollBack();
    this.settle();
  }

  /** The entry for a key, or 0. */
  find(key: OrderedKey): number {
    return this.index.search((entry) => this.entries.compareKey(entry, key));
  }

  /** The rank of a key's entry, which {@link find} has just returned. */
  rankOf(key: OrderedKey, entry: number): number {
    if (this.order !== Order.Score) return this.index.rank;
    return this.countBelow(this.entries.score(entry), false, key);
  }

  /**
   * How many entries are below a bound, or level with it if `orLevel`. The bound is a key, or a
   * score, whose ties `key` may break.
   */
  countBelow(bound: OrderedKey, orLevel: boolean, key?: OrderedKey): number {
    const { entries, sequence } = this;
    const level = orLevel ? -1 : 1;
    sequence.search(
      this.order === Order.Score
        ? (entry) =>
            compareNumbers(entries.score(entry), bound as number) ||
            (key === undefined ? 0 : entries.compareKey(entry, key)) ||
            level
        : (entry) => entries.compareKey(entry, bound) || level,
    );
    return sequence.rank;
  }

  /** Adds an entry behind those of the same key. False if there is no room. */
  append(key: OrderedKey, value: Value): boolean {
    this.countBelow(key, true);
    return this.write(key, 0, value);
  }

  /** Writes a key, given what {@link find} has just returned for it. False if there is no room. */
  write(key: OrderedKey, old: number, value: Value): boolean {
    let written = true;
    if (old === 0) written = this.insert(key, value);
    else if (this.order === Order.Score) this.move(key, old, value);
    else written = this.overwrite(key, old, value);
    this.journal.commit();
    return written;
  }

  /**
   * Under {@link Order.Key}, writes all of a batch, or returns false if there is no room. It
   * outgrows the journal, so each entry is made in one transaction and put in the tree in another,
   * which needs no room.
   */
  writeAll(batch: ReadonlyMap<OrderedKey, Value>): boolean {
    const { entries, journal, layout } = this;
    const { words } = this.memory;
    for (const [key, value] of batch) {
      const entry = this.heap.allocate(entries.sizeFor(key, value));
      if (entry === 0) {
        this.settle();
        return false;
      }
      entries.fill(entry, key, value);
      words[entry + Entry.Links] = words[layout.staged];
      journal.set(layout.staged, entry);
      journal.commit();
    }
    words[layout.accepted] = 1; // The commit point.
    this.settle();
    return true;
  }

  /** Removes a key's entry, which {@link find} has just returned. */
  remove(key: OrderedKey, entry: number): void {
    const { index, sequence } = this;
    if (index !== sequence) sequence.remove(this.rankOf(key, entry));
    index.remove(index.rank);
    this.release(entry);
  }

  /** Removes the entry that has that rank. */
  removeAt(rank: number, entry: number): void {
    const { index, sequence } = this;
    if (index !== sequence) {
      this.find(this.entries.key(entry));
      index.remove(index.rank);
    }
    sequence.remove(rank);
    this.release(entry);
  }

  clear(): void {
    const { journal, layout } = this;
    for (let at = layout.root; at < layout.journal; at++) journal.set(at, 0);
    journal.commit();
  }

  /** Keeps or drops the staged entries. It can be stopped, and run again after a roll-back. */
  private settle(): void {
    const { index, journal, layout } = this;
    const { words } = this.memory;
    while (words[layout.staged] !== 0) {
      const entry = words[layout.staged];
      journal.set(layout.staged, words[entry + Entry.Links]);
      let unwanted = entry;
      if (words[layout.accepted] !== 0) {
        unwanted = this.find(this.entries.key(entry));
        if (unwanted === 0) index.insert(index.rank, entry);
        else index.replace(index.rank, entry);
      }
      if (unwanted !== 0) this.heap.free(unwanted);
      journal.commit();
    }
    words[layout.accepted] = 0;
  }

  private insert(key: OrderedKey, value: Value): boolean {
    const { entries, index, sequence } = this;
    const entry = this.heap.allocate(entries.sizeFor(key, value));
    if (entry === 0) return false;
    entries.fill(entry, key, value);
    if (index !== sequence) sequence.insert(this.rankOf(key, entry), entry);
    index.insert(index.rank, entry);
    return true;
  }

  private move(key: OrderedKey, entry: number, score: Value): void {
    if (score.payload === this.entries.score(entry)) return;
    this.sequence.remove(this.rankOf(key, entry));
    this.entries.setValue(entry, score);
    this.sequence.insert(this.rankOf(key, entry), entry);
  }

  private overwrite(key: OrderedKey, old: number, value: Value): boolean {
    const { entries, heap, index } = this;
    const size = entries.sizeFor(key, value);
    const fits = size <= sizeOfBlock(this.memory.words, old);
    const valueWords = wordsFor(value.length);
    const entry = fits && valueWords <= SHORT_VALUE_WORDS ? 0 : heap.allocate(size);
    if (entry !== 0) {
      entries.fill(entry, key, value);
      index.replace(index.rank, entry);
      heap.free(old);
      return true;
    }
    if (!fits || valueWords > this.layout.journalRecords - OTHER_RECORDS) return false;
    entries.setValue(old, value);
    heap.shrink(old, size);
    return true;
  }

  private release(entry: number): void {
    this.heap.free(entry);
    this.journal.commit();
  }
}
