import type { ShmkitError } from '../backend/errors';
import type { Stamps } from '../backend/stamps';
import type {
  BucketTerms,
  Condition,
  Key,
  Payload,
  Refusal,
  Table,
  TableStats,
} from '../backend/table';
import type { SharedStorage } from '../sharing/shared-storage';
import type { FlightBoard } from './flight-board';
import { flightLayout, Header } from './flight-layout';

/** The elements that one write takes in the `puts` of a batch. */
const PUT_FIELDS = 4;

/**
 * A cache's table. Each write first calls off the load of its key, if there is one: that load has
 * then either stored its result already, or never will. A load may also begin while the write is
 * under way. It cannot replace what was written, since it stores only over what it saw; and the
 * write looks again before it returns, so that such a load does not fill a gap that it left.
 */
export class CacheTable implements Table {
  readonly lastTag: Uint8Array;
  /** The table itself, for a load to store its result in. */
  readonly inner: Table;
  private readonly storage: SharedStorage;
  /** Read plainly: a load that begins too late to be seen is newer than the write. */
  private readonly busy: Int32Array;
  private flights: FlightBoard | undefined;

  constructor(inner: Table, storage: SharedStorage) {
    const { start } = flightLayout(storage.segment.payloadBytes);
    this.lastTag = inner.lastTag;
    this.inner = inner;
    this.storage = storage;
    this.busy = storage.view(Int32Array, start + 4 * Header.Busy, 1);
  }

  /** Loaded on first need, so that a cache which nobody fetches from does not pay for it. */
  get board(): FlightBoard {
    return (this.flights ??= new (
      require('./flight-board') as typeof import('./flight-board')
    ).FlightBoard(this.storage));
  }

  get(key: Key): Payload | undefined {
    return this.inner.get(key);
  }

  peek(key: Key): Payload | undefined {
    return this.inner.peek(key);
  }

  has(key: Key): boolean {
    return this.inner.has(key);
  }

  stamps(): Stamps {
    return this.inner.stamps();
  }

  put(key: Key, tag: number, value: Payload, ttl: number, when: Condition): boolean | Refusal {
    return this.written(key, this.writing(key).put(key, tag, value, ttl, when));
  }

  now(): number {
    return this.inner.now();
  }

  putUntil(
    key: Key,
    tag: number,
    value: Payload,
    deadline: number,
    when: Condition,
  ): boolean | Refusal {
    return this.written(key, this.writing(key).putUntil(key, tag, value, deadline, when));
  }

  swap(
    key: Key,
    oldTag: number,
    old: Payload,
    tag: number,
    value: Payload,
    ttl?: number,
  ): boolean | Refusal {
    return this.written(key, this.writing(key).swap(key, oldTag, old, tag, value, ttl));
  }

  increment(key: Key, by: number, ttl: number): number | Refusal {
    return this.written(key, this.writing(key).increment(key, by, ttl));
  }

  spend(key: Key, cost: number, terms: BucketTerms): number | Refusal {
    return this.written(key, this.writing(key).spend(key, cost, terms));
  }

  remove(key: Key): boolean {
    return this.written(key, this.writing(key).remove(key));
  }

  take(key: Key): Payload | undefined {
    return this.written(key, this.writing(key).take(key));
  }

  ttl(key: Key): number | undefined {
    return this.inner.ttl(key);
  }

  expire(key: Key, ttl: number): boolean {
    return this.inner.expire(key, ttl);
  }

  apply(puts: readonly (Key | Payload)[], removes: readonly Key[]): true | Refusal {
    for (let at = 0; at < puts.length; at += PUT_FIELDS) this.writing(puts[at]);
    const result = this.inner.apply(puts, removes);
    for (let at = 0; at < puts.length; at += PUT_FIELDS) this.written(puts[at], result);
    return result;
  }

  scan(cursor: number, withValues: boolean, out: (Key | Payload)[]): number {
    return this.inner.scan(cursor, withValues, out);
  }

  scanWithTtls(cursor: number, out: (Key | Payload)[], ttls: number[]): number {
    return this.inner.scanWithTtls(cursor, out, ttls);
  }

  keys(): Key[] {
    return this.inner.keys();
  }

  clear(): void {
    if (this.busy[0] !== 0) this.board.supersedeAll();
    this.inner.clear();
    if (this.busy[0] !== 0) this.afterWrite(() => this.board.supersedeAll());
  }

  size(): number {
    return this.inner.size();
  }

  purgeExpired(): number {
    return this.inner.purgeExpired();
  }

  stats(): TableStats {
    return this.inner.stats();
  }

  close(): void {
    this.inner.close();
  }

  /** Calls off the key's load, and gives the table to write to. */
  writing(key: Key): Table {
    if (this.busy[0] !== 0) this.board.supersede(key);
    return this.inner;
  }

  private written<T>(key: Key, result: T): T {
    if (this.busy[0] !== 0) this.afterWrite(() => this.board.supersede(key));
    return result;
  }

  private afterWrite(supersede: () => void): void {
    try {
      supersede();
    } catch (error) {
      // The board's holder is paused. The write is done, so its caller must not hear that it failed.
      if ((error as ShmkitError).code !== 'ERR_SHMKIT_TIMEOUT') throw error;
    }
  }
}
