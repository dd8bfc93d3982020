// The reads of a map or cache. A key that this thread reads often is answered from a value that it
// decoded earlier, for as long as the entry's stamp in shared memory stands.
//
// The stamp is always taken before the value. A write in between then leaves a new value under an
// old stamp, which is only decoded again; the other order would leave an old value for good.

import { ONE_WRITE, Sighting, type Stamps } from '../backend/stamps';
import { type Key, type Payload, Policy } from '../backend/table';
import { checkKey } from '../checks/keys';
import type { ValueCodec } from '../values/codec';
import { freezeData } from '../values/deep-freeze';
import { Keeper } from '../values/keeper';
import { FOREVER, type Kept, KeptEntries, type PlainKey } from './kept-entries';
import type { ReadSettings } from './read-options';
import type { TableStore } from './table-store';

const MAX_DEFAULT_LOCAL_BYTES = 32 * 2 ** 20;

/** A number, or a string up to this long, takes hardly longer to read than to look up here. */
const LONGEST_CHEAP_TEXT = 256;

/**
 * Once the misses on cheap values lead the hits by `REST_FROM`, reads go straight to the table,
 * until `REST_TO` or until a value comes that is worth keeping.
 */
const REST_FROM = 4096;
const REST_TO = 32 * REST_FROM;

/** One object's way from a key to a value. */
export class ValueReader<V> {
  private readonly store: TableStore;
  private readonly codec: ValueCodec<V>;
  private readonly keeper: Keeper;
  private readonly frozen: boolean;
  private readonly keeps: boolean;
  private readonly countsHits: boolean;
  private readonly entries: KeptEntries;
  private readonly byKey: Map<unknown, Kept>;
  private readonly stamps: Stamps;
  private readonly words: Int32Array;
  /** Misses on cheap values, less hits. */
  private waste = 0;

  constructor(store: TableStore, { codec, types, frozen, localBytes }: ReadSettings<V>) {
    const { storage } = store;
    const bytes =
      localBytes ?? Math.min(storage.terms.layout.maxBytes / 8, MAX_DEFAULT_LOCAL_BYTES);
    this.store = store;
    this.codec = codec;
    this.keeper = new Keeper(codec, types, frozen);
    this.frozen = frozen;
    this.keeps = bytes > 0;
    this.countsHits = store.shape.policy !== Policy.Refuse;
    this.entries = new KeptEntries(bytes);
    this.byKey = this.entries.byKey;
    this.stamps = store.table.stamps();
    this.words = this.stamps.words;
    // With nothing kept, every read goes to the table, which says that it is closed.
    storage.onClose(() => this.entries.clear());
  }

  /** The key's value. If `use`, a cache counts a use, and a hit or a miss. */
  read(key: Key, use: boolean): V | undefined {
    const kept = this.keeps && this.waste < REST_FROM ? this.byKey.get(key) : undefined;
    if (kept === undefined) return this.readUnkept(checkKey(key), use);
    if (this.stands(kept) || this.renew(kept, use)) {
      if (use && this.countsHits) this.stamps.countHit();
      if (this.waste > 0) this.waste--;
      kept.used = true;
      return (kept.copier === undefined ? kept.value : kept.copier.copy()) as V;
    }
    this.entries.drop(kept);
    // An entry that changes between any two reads is not worth keeping.
    return kept.used ? this.readAndKeep(kept.key, use) : this.readUnkept(key, use);
  }

  /** Makes a value that was just decoded what a read would give. */
  finish<T>(value: T): T {
    return this.frozen ? freezeData(value) : value;
  }

  /** The same, for a value that is still to come. */
  finishLater<T>(value: Promise<T>): Promise<T> {
    return this.frozen ? value.then(freezeData) : value;
  }

  private stands({ at, low, high, until }: Kept): boolean {
    const { words } = this;
    // A plain load could be hoisted out of a caller's loop, but not past the call to the clock.
    if (until === FOREVER) return Atomics.load(words, at) === low && words[at + 1] === high;
    return until > 0 && this.stamps.now() < until && words[at] === low && words[at + 1] === high;
  }

  /** Asks the table about an entry that is near its end, or whose use the policy wants to hear of. */
  private renew(kept: Kept, use: boolean): boolean {
    const { words, stamps } = this;
    const { sighting } = stamps;
    if (isRewritten(kept, words[kept.at], words[kept.at + 1])) return false;
    if (!stamps.watch(kept.key, use)) return false;
    if (isRewritten(kept, sighting[Sighting.Low], sighting[Sighting.High])) return false;
    kept.low = sighting[Sighting.Low] | 0;
    kept.until = untilOf(sighting);
    return true;
  }

  private readUnkept(key: Key, use: boolean): V | undefined {
    const { store } = this;
    const payload = use ? store.table.get(key) : store.table.peek(key);
    if (payload === undefined) return undefined;
    const tag = store.lastTag;
    if (this.keeps && typeof key !== 'object' && this.admits(tag, payload)) {
      const fits = this.keeper.leastBytes(payload) <= this.entries.roomFor(key);
      const value = fits ? this.readAndKeep(key, false) : undefined;
      if (value !== undefined) return value;
    }
    return this.decode(tag, payload);
  }

  private admits(tag: number, payload: Payload): boolean {
    const isCheap =
      typeof payload === 'number' ||
      (tag === 0 && typeof payload === 'string' && payload.length <= LONGEST_CHEAP_TEXT);
    this.waste = isCheap && this.waste < REST_TO ? this.waste + 1 : 0;
    return this.waste < REST_FROM && this.entries.admits(this.stamps.lastHash[0]);
  }

  private readAndKeep(key: PlainKey, use: boolean): V | undefined {
    const { store, stamps, entries } = this;
    const isThere = stamps.watch(key, false);
    const { sighting } = stamps;
    const at = sighting[Sighting.At] | 0;
    const low = sighting[Sighting.Low] | 0;
    const high = sighting[Sighting.High] | 0;
    const until = untilOf(sighting);

    const payload = use ? store.table.get(key) : store.table.peek(key);
    if (payload === undefined) return undefined;
    const tag = store.lastTag;
    const form = isThere ? this.keeper.keep(tag, payload, entries.roomFor(key)) : undefined;
    if (form === undefined) return this.decode(tag, payload);

    entries.add(key, { at, low, high, until }, form);
    return (form.copier === undefined ? form.value : form.copier.copy()) as V;
  }

  private decode(tag: number, payload: Payload): V {
    return this.finish(this.codec.decode(tag, payload));
  }
}

function isRewritten(kept: Kept, low: number, high: number): boolean {
  return ((low ^ kept.low) & -ONE_WRITE) !== 0 || high !== kept.high;
}

/** Rounded down to an integer, which V8 stores in place while it is small. */
function untilOf(sighting: Float64Array): number {
  const until = sighting[Sighting.Until];
  if (until === Infinity) return FOREVER;
  return until < 2 ** 31 ? until | 0 : until;
}
