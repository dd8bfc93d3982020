import {
  MAX_ROWS,
  type Ordered,
  type OrderedKey,
  type OrderedShape,
  type OrderedStats,
  type Rows,
} from '../ordered';
import { Condition, type Payload, type Refusal } from '../table';
import type { Addon } from './addon';
import { unloadRows } from './rows';
import type { NativeSegment } from './segment';
import { NativeStructure } from './structure';

/** Each method is one call into the addon, and then those that fetch its rows. */
export class NativeOrdered extends NativeStructure implements Ordered {
  constructor(
    addon: Addon,
    lastTag: Uint8Array,
    segment: NativeSegment,
    { order, maxEntryBytes }: OrderedShape,
    lockTimeout: number,
  ) {
    const id = addon.orderedOpen(segment.resource, order, maxEntryBytes, lockTimeout);
    super(addon, lastTag, id);
  }

  get(key: OrderedKey): Payload | undefined {
    return this.addon.orderedGet(this.id, key);
  }

  has(key: OrderedKey): boolean {
    return this.addon.orderedHas(this.id, key);
  }

  put(key: OrderedKey, tag: number, value: Payload, when: Condition): boolean | Refusal {
    return tag === 0 && when === Condition.Always
      ? this.addon.orderedSet(this.id, key, value)
      : this.addon.orderedPut(this.id, key, value, tag, when);
  }

  putMany(rows: Rows): true | Refusal {
    return this.addon.orderedPutMany(this.id, rows);
  }

  swap(
    key: OrderedKey,
    oldTag: number,
    old: Payload,
    tag: number,
    value: Payload,
  ): boolean | Refusal {
    return this.addon.orderedSwap(this.id, key, oldTag, old, tag, value);
  }

  increment(key: OrderedKey, by: number): number | Refusal {
    return this.addon.orderedIncrement(this.id, key, by);
  }

  remove(key: OrderedKey): boolean {
    return this.addon.orderedRemove(this.id, key);
  }

  take(key: OrderedKey): Payload | undefined {
    return this.addon.orderedTake(this.id, key);
  }

  rank(key: OrderedKey, reverse: boolean): number {
    return this.addon.orderedRank(this.id, key, reverse);
  }

  first(remove: boolean): Payload | undefined {
    return this.addon.orderedFirst(this.id, remove);
  }

  pop(reverse: boolean): Rows {
    const { addon, id } = this;
    return unloadRows(addon, id, addon.orderedPop(id, reverse));
  }

  slice(start: number, stop: number, reverse: boolean): Rows {
    const { addon, id } = this;
    return unloadRows(addon, id, addon.orderedSlice(id, start, stop, reverse));
  }

  scan(
    low: OrderedKey | undefined,
    high: OrderedKey | undefined,
    flags: number,
    limit: number,
    after?: string,
  ): Rows {
    const { addon, id } = this;
    const cells = addon.orderedScan(id, low, high, flags, Math.min(limit, MAX_ROWS), after);
    return unloadRows(addon, id, cells);
  }

  clear(): void {
    this.addon.orderedClear(this.id);
  }

  size(): number {
    return this.addon.orderedSize(this.id);
  }

  stats(): OrderedStats {
    return this.addon.orderedStats(this.id);
  }
}
