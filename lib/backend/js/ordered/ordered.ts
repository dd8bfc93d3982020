import { ARRIVAL_OFFSET, MAX_ROWS, Order, Scan } from '../../ordered';
import type { Ordered, OrderedKey, OrderedShape, OrderedStats, Rows } from '../../ordered';
import { Condition, MAX_KEY_BYTES, type Payload, type Refusal } from '../../table';
import { viewPayload } from '../memory/memory';
import type { JsSegment } from '../segment/segment';
import { Lock } from '../sync/lock';
import { notifySignal } from '../sync/sleeper';
import { checkedSum, kindOf, storedLength, Value } from '../table/encoding';
import { Collection } from './collection';
import { layOut } from './layout';

/** The rows of the ranks from `from` up to, but not including, `to`. */
function rowsOf(collection: Collection, from: number, to: number, flags: number): Rows {
  const { entries } = collection;
  const tree = flags & Scan.ByMember ? collection.index : collection.sequence;
  const rows: Rows = [];
  tree.forEach(from, to, (flags & Scan.Reverse) !== 0, (entry) => {
    if (flags & Scan.KeysOnly) rows.push(entries.key(entry), 0, 0);
    else rows.push(entries.key(entry), entries.tag(entry), entries.value(entry));
  });
  return rows;
}

/** Runs each operation on a collection under its one lock. */
export class JsOrdered implements Ordered {
  readonly lastTag = new Uint8Array(1);
  private readonly words: Int32Array;
  private readonly lock: Lock<Collection>;

  constructor(
    segment: JsSegment,
    private readonly shape: OrderedShape,
    lockTimeout: number,
  ) {
    const memory = viewPayload(segment);
    const layout = layOut(memory.words.length);
    const collection = new Collection(memory, layout, shape.order);
    this.words = memory.words;
    this.lock = new Lock(memory.words, layout.lock, collection, lockTimeout, segment);
  }

  get(key: OrderedKey): Payload | undefined {
    return this.lock.run((collection) => this.read(collection, collection.find(key)));
  }

  has(key: OrderedKey): boolean {
    return this.lock.run((collection) => collection.find(key) !== 0);
  }

  put(key: OrderedKey, tag: number, payload: Payload, when: Condition): boolean | Refusal {
    const value = this.measure(tag, payload);
    if (this.isTooLarge(key, value)) return 'too-large';
    if (this.shape.order === Order.Priority) return this.push(key, value);
    return this.lock.run((collection) => {
      const old = collection.find(key);
      const unwanted = when === (old === 0 ? Condition.IfPresent : Condition.IfAbsent);
      return unwanted || collection.write(key, old, value) ? old !== 0 : 'full';
    });
  }

  putMany(rows: Rows): true | Refusal {
    const batch = new Map<OrderedKey, Value>();
    for (let at = 0; at < rows.length; at += 3) {
      const key = rows[at] as OrderedKey;
      const value = new Value(rows[at + 1] as number, rows[at + 2]);
      if (this.isTooLarge(key, value)) return 'too-large';
      batch.set(key, value);
    }
    return this.lock.run((collection) => collection.writeAll(batch)) || 'full';
  }

  swap(
    key: OrderedKey,
    oldTag: number,
    old: Payload,
    tag: number,
    payload: Payload,
  ): boolean | Refusal {
    const expected = this.measure(oldTag, old);
    const value = this.measure(tag, payload);
    if (this.isTooLarge(key, value)) return 'too-large';
    return this.lock.run((collection) => {
      const { entries } = collection;
      const entry = collection.find(key);
      const matches =
        entry !== 0 && entries.tag(entry) === oldTag && expected.equals(entries.value(entry));
      return matches && (collection.write(key, entry, value) || 'full');
    });
  }

  increment(key: OrderedKey, by: number): number | Refusal {
    if (this.isTooLarge(key, new Value(0, by))) return 'too-large';
    return this.lock.run((collection) => {
      const { entries } = collection;
      const entry = collection.find(key);
      const current = entry === 0 ? 0 : entries.tag(entry) === 0 && entries.value(entry);
      if (typeof current !== 'number') return 'not-a-number';
      const sum = this.shape.order === Order.Score ? current + by : checkedSum(current, by);
      if (sum === 'overflow') return sum;
      if (Number.isNaN(sum)) return 'not-a-number';
      return collection.write(key, entry, new Value(0, sum)) ? sum : 'full';
    });
  }

  remove(key: OrderedKey): boolean {
    return this.lock.run((collection) => {
      const entry = collection.find(key);
      if (entry !== 0) collection.remove(key, entry);
      return entry !== 0;
    });
  }

  take(key: OrderedKey): Payload | undefined {
    return this.lock.run((collection) => {
      const entry = collection.find(key);
      const value = this.read(collection, entry);
      if (entry !== 0) collection.remove(key, entry);
      return value;
    });
  }

  rank(key: OrderedKey, reverse: boolean): number {
    return this.lock.run((collection) => {
      const entry = collection.find(key);
      if (entry === 0) return -1;
      const rank = collection.rankOf(key, entry);
      return reverse ? collection.sequence.size - 1 - rank : rank;
    });
  }

  first(remove: boolean): Payload | undefined {
    return this.lock.run((collection) => {
      if (collection.sequence.size === 0) return undefined;
      const entry = collection.sequence.at(0);
      const value = this.read(collection, entry);
      if (remove) collection.removeAt(0, entry);
      return value;
    });
  }

  pop(reverse: boolean): Rows {
    return this.lock.run((collection) => {
      const { sequence } = collection;
      if (sequence.size === 0) return [];
      const rank = reverse ? sequence.size - 1 : 0;
      const row = rowsOf(collection, rank, rank + 1, Scan.Forward);
      collection.removeAt(rank, sequence.at(rank));
      return row;
    });
  }

  slice(start: number, stop: number, reverse: boolean): Rows {
    return this.lock.run((collection) => {
      const { size } = collection.sequence;
      const from = Math.max(0, start < 0 ? size + start : start);
      const to = Math.min(size, from + MAX_ROWS, (stop < 0 ? size + stop : stop) + 1);
      return reverse
        ? rowsOf(collection, size - to, size - from, Scan.Reverse)
        : rowsOf(collection, from, to, Scan.Forward);
    });
  }

  scan(
    low: OrderedKey | undefined,
    high: OrderedKey | undefined,
    flags: number,
    limit: number,
    after?: string,
  ): Rows {
    if (flags & Scan.ByMember) return this.scanByMember(after, limit);
    const reverse = (flags & Scan.Reverse) !== 0;
    const [lowKey, highKey] = reverse ? [undefined, after] : [after, undefined];
    const skipsLow = (flags & Scan.ExcludeLow) !== 0 || lowKey !== undefined;
    const keepsHigh = (flags & Scan.ExcludeHigh) === 0 && highKey === undefined;
    const most = Math.min(limit, MAX_ROWS);
    return this.lock.run((collection) => {
      const { size } = collection.sequence;
      const from = low === undefined ? 0 : collection.countBelow(low, skipsLow, lowKey);
      const to = high === undefined ? size : collection.countBelow(high, keepsHigh, highKey);
      return reverse
        ? rowsOf(collection, Math.max(from, to - most), to, flags)
        : rowsOf(collection, from, Math.min(to, from + most), flags);
    });
  }

  clear(): void {
    this.lock.run((collection) => collection.clear());
  }

  size(): number {
    return this.lock.run((collection) => collection.sequence.size);
  }

  stats(): OrderedStats {
    return this.lock.run(({ sequence, heap }) => ({
      size: sequence.size,
      usedBytes: heap.used * 4,
      capacityBytes: heap.capacity * 4,
    }));
  }

  close(): void {
    // The garbage collector frees all that a thread holds.
  }

  private scanByMember(after: string | undefined, limit: number): Rows {
    return this.lock.run((collection) => {
      const { entries, index } = collection;
      index.search((entry) => (after === undefined ? 1 : entries.compareKey(entry, after) || -1));
      const to = Math.min(index.size, index.rank + Math.min(limit, MAX_ROWS));
      return rowsOf(collection, index.rank, to, Scan.ByMember);
    });
  }

  private push(priority: OrderedKey, value: Value): false | Refusal {
    if (!this.lock.run((collection) => collection.append(priority, value))) return 'full';
    notifySignal(this.words, ARRIVAL_OFFSET);
    return false;
  }

  private measure(tag: number, payload: Payload): Value {
    return new Value(tag, this.shape.order === Order.Score && payload === 0 ? 0 : payload);
  }

  private isTooLarge(key: OrderedKey, value: Value): boolean {
    const length = storedLength(key, kindOf(key));
    return length > MAX_KEY_BYTES || length + value.length > this.shape.maxEntryBytes;
  }

  private read({ entries }: Collection, entry: number): Payload | undefined {
    if (entry === 0) return undefined;
    this.lastTag[0] = entries.tag(entry);
    return entries.value(entry);
  }
}
