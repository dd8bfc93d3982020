import type { Stamps } from '../stamps';
import {
  type BucketTerms,
  Condition,
  type Key,
  NO_TTL,
  type Payload,
  type Refusal,
  type Table,
  type TableShape,
  type TableStats,
} from '../table';
import { type Addon, CLOSED, type Resource } from './addon';
import type { NativeSegment } from './segment';
import { NativeStamps } from './stamps';

/** Each method is one call into the addon. */
export class NativeTable implements Table {
  readonly lastTag: Uint8Array;
  private readonly addon: Addon;
  private readonly segment: NativeSegment;
  id: Resource;

  constructor(
    addon: Addon,
    lastTag: Uint8Array,
    segment: NativeSegment,
    { shards, policy, max, maxEntryBytes, tailBytes = 0 }: TableShape,
    lockTimeout: number,
  ) {
    this.lastTag = lastTag;
    this.addon = addon;
    this.segment = segment;
    this.id = addon.tableOpen(
      segment.resource,
      shards,
      policy,
      max,
      maxEntryBytes,
      lockTimeout,
      tailBytes,
    );
  }

  get(key: Key): Payload | undefined {
    return this.addon.tableGet(this.id, key);
  }

  peek(key: Key): Payload | undefined {
    return this.addon.tablePeek(this.id, key);
  }

  has(key: Key): boolean {
    return this.addon.tableHas(this.id, key);
  }

  stamps(): Stamps {
    return new NativeStamps(this.addon, this.segment, this);
  }

  put(key: Key, tag: number, value: Payload, ttl: number, when: Condition): boolean | Refusal {
    // Every argument costs a call into the engine to decode.
    return tag === 0 && ttl === NO_TTL && when === Condition.Always
      ? this.addon.tableSet(this.id, key, value)
      : this.addon.tablePut(this.id, key, tag, value, ttl, when);
  }

  now(): number {
    return this.addon.tableNow();
  }

  putUntil(
    key: Key,
    tag: number,
    value: Payload,
    deadline: number,
    when: Condition,
  ): boolean | Refusal {
    return this.addon.tablePutUntil(this.id, key, tag, value, deadline, when);
  }

  swap(
    key: Key,
    oldTag: number,
    old: Payload,
    tag: number,
    value: Payload,
    ttl = -1,
  ): boolean | Refusal {
    return this.addon.tableSwap(this.id, key, oldTag, old, tag, value, ttl);
  }

  increment(key: Key, by: number, ttl: number): number | Refusal {
    return this.addon.tableIncrement(this.id, key, by, ttl);
  }

  spend(key: Key, cost: number, { burst, interval, maxKeys }: BucketTerms): number | Refusal {
    return this.addon.tableSpend(this.id, key, cost, burst, interval, maxKeys);
  }

  remove(key: Key): boolean {
    return this.addon.tableRemove(this.id, key);
  }

  take(key: Key): Payload | undefined {
    return this.addon.tableTake(this.id, key);
  }

  ttl(key: Key): number | undefined {
    return this.addon.tableTtl(this.id, key);
  }

  expire(key: Key, ttl: number): boolean {
    return this.addon.tableExpire(this.id, key, ttl);
  }

  apply(puts: readonly (Key | Payload)[], removes: readonly Key[]): true | Refusal {
    return this.addon.tableApply(this.id, puts, removes);
  }

  scan(cursor: number, withValues: boolean, out: (Key | Payload)[]): number {
    return this.addon.tableScan(this.id, cursor, withValues, out);
  }

  scanWithTtls(cursor: number, out: (Key | Payload)[], ttls: number[]): number {
    return this.addon.tableScanWithTtls(this.id, cursor, out, ttls);
  }

  keys(): Key[] {
    return this.addon.tableKeys(this.id);
  }

  clear(): void {
    this.addon.tableClear(this.id);
  }

  size(): number {
    return this.addon.tableSize(this.id);
  }

  purgeExpired(): number {
    return this.addon.tablePurgeExpired(this.id);
  }

  stats(): TableStats {
    return this.addon.tableStats(this.id);
  }

  close(): void {
    this.addon.close(this.id);
    this.id = CLOSED;
  }
}
