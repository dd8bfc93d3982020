import { now } from '../../clock';
import { Sighting, type Stamps } from '../../stamps';
import { Condition, NO_TTL, Policy } from '../../table';
import type {
  BucketTerms,
  Key,
  Payload,
  Refusal,
  Table,
  TableShape,
  TableStats,
} from '../../table';
import { viewPayload } from '../memory/memory';
import type { JsSegment } from '../segment/segment';
import { Lock } from '../sync/lock';
import { checkedSum, Value } from './encoding';
import { layOut, NEVER, Total } from './layout';
import { Probe } from './probe';
import { Shard } from './shard';

/** One step of a scan or a purge holds a lock for at most this many buckets. */
const BUCKETS_PER_STEP = 1024;

/** A step of a scan also ends after the bucket that takes it to this many entries. */
const ENTRIES_PER_STEP = 32;

/** The elements that one write takes in the `puts` of a batch. */
const PUT_FIELDS = 4;

const deadlineAfter = (ttl: number): number => (ttl === NO_TTL ? NEVER : now() + ttl);

/** Sends each operation to its key's shard, under that shard's lock. */
export class JsTable implements Table {
  readonly lastTag = new Uint8Array(1);
  private readonly lastHash = new Int32Array(1);
  private readonly shards: Shard[];
  private readonly locks: Lock<Shard>[];
  /** The key of the operation in progress. */
  private readonly probe: Probe;

  constructor(
    private readonly segment: JsSegment,
    private readonly shape: TableShape,
    lockTimeout: number,
  ) {
    const memory = viewPayload(segment);
    this.probe = new Probe(segment.hashKey);
    const words = Math.floor((segment.payloadBytes - (shape.tailBytes ?? 0)) / 4);
    this.shards = layOut(words, shape).map((part) => new Shard(memory, part, shape));
    this.locks = this.shards.map(
      (shard) => new Lock(memory.words, shard.layout.lock, shard, lockTimeout, segment),
    );
  }

  // The sections of the reads are made once, so that a read allocates nothing but its result.
  private readonly getSection = (shard: Shard) => this.read(shard, shard.use(this.probe));
  private readonly peekSection = (shard: Shard) => this.read(shard, shard.claim(this.probe));
  private readonly hasSection = (shard: Shard) => shard.claim(this.probe) !== 0;

  get(key: Key): Payload | undefined {
    if (this.probe.load(key)) return this.locked(this.getSection);
    if (this.shape.policy !== Policy.Refuse) this.locks[0].run((s) => s.count(Total.Misses));
    return undefined;
  }

  peek(key: Key): Payload | undefined {
    return this.probe.load(key) ? this.locked(this.peekSection) : undefined;
  }

  has(key: Key): boolean {
    return this.probe.load(key) && this.locked(this.hasSection);
  }

  stamps(): Stamps {
    const sighting = new Float64Array(Sighting.Length);
    // Threads count in different shards, so as not to fight over one cache line.
    const { hitCell } = this.shards[this.segment.slot % this.shards.length];
    return {
      words: viewPayload(this.segment).words,
      lastHash: this.lastHash,
      sighting,
      watch: (key, use) =>
        this.probe.load(key) && this.locked((shard) => shard.watch(this.probe, use, sighting)),
      now,
      countHit: () => void Atomics.add(hitCell, 0, 1n),
    };
  }

  put(key: Key, tag: number, payload: Payload, ttl: number, when: Condition): boolean | Refusal {
    return this.putUntil(key, tag, payload, deadlineAfter(ttl), when);
  }

  now(): number {
    return now();
  }

  putUntil(
    key: Key,
    tag: number,
    payload: Payload,
    deadline: number,
    when: Condition,
  ): boolean | Refusal {
    const value = new Value(tag, payload);
    if (!this.loadForWrite(key, value)) return 'too-large';
    return this.locked((shard) => {
      const old = shard.claim(this.probe);
      if (when === (old === 0 ? Condition.IfPresent : Condition.IfAbsent)) return false;
      return (
        shard.write(this.probe, old, value, deadline === Infinity ? NEVER : deadline) || 'full'
      );
    });
  }

  swap(
    key: Key,
    oldTag: number,
    old: Payload,
    tag: number,
    payload: Payload,
    ttl?: number,
  ): boolean | Refusal {
    const expected = new Value(oldTag, old);
    const value = new Value(tag, payload);
    if (!this.loadForWrite(key, value)) return 'too-large';
    return this.locked((shard) => {
      const { entries } = shard;
      const entry = shard.claim(this.probe);
      if (entry === 0 || entries.tag(entry) !== oldTag) return false;
      if (!expected.equals(entries.value(entry))) return false;
      const deadline = ttl === undefined ? entries.deadline(entry) : deadlineAfter(ttl);
      return shard.write(this.probe, entry, value, deadline) || 'full';
    });
  }

  increment(key: Key, by: number, ttl: number): number | Refusal {
    if (!this.loadForWrite(key, new Value(0, by))) return 'too-large';
    return this.locked((shard) => {
      const { entries } = shard;
      const entry = shard.claim(this.probe);
      const current = entry === 0 ? 0 : entries.tag(entry) === 0 && entries.value(entry);
      if (typeof current !== 'number') return 'not-a-number';
      const sum = checkedSum(current, by);
      if (sum === 'overflow') return sum;
      const deadline = entry === 0 ? deadlineAfter(ttl) : entries.deadline(entry);
      return shard.write(this.probe, entry, new Value(0, sum), deadline) ? sum : 'full';
    });
  }

  spend(key: Key, cost: number, { burst, interval, maxKeys }: BucketTerms): number | Refusal {
    if (!this.loadForWrite(key, new Value(0, cost))) return 'too-large';
    return this.locked((shard) => {
      const { entries } = shard;
      const entry = shard.claim(this.probe);
      const time = now();
      let missing = 0;
      if (entry !== 0) {
        const stored = entries.tag(entry) === 0 && entries.value(entry);
        if (typeof stored !== 'number') return 'not-a-number';
        const written = entries.deadline(entry) - stored * interval;
        missing = Math.max(0, stored - Math.max(0, time - written) / interval);
      }
      const held = burst - missing;
      if (cost === 0 || cost > held) return held;
      if (entry === 0 && !shard.expiry.purgeBelow(maxKeys, time)) return 'full';
      missing += cost;
      const deadline = time + missing * interval;
      return shard.write(this.probe, entry, new Value(0, missing), deadline) ? held : 'full';
    });
  }

  remove(key: Key): boolean {
    return this.change(key, (shard, entry) => shard.remove(entry));
  }

  take(key: Key): Payload | undefined {
    let taken: Payload | undefined;
    this.change(key, (shard, entry) => {
      taken = this.read(shard, entry);
      shard.remove(entry);
    });
    return taken;
  }

  ttl(key: Key): number | undefined {
    if (!this.probe.load(key)) return undefined;
    return this.locked((shard) => {
      const entry = shard.claim(this.probe);
      if (entry === 0) return undefined;
      const left = shard.entries.timeLeft(entry);
      return left > 0 ? left : undefined;
    });
  }

  expire(key: Key, ttl: number): boolean {
    return this.change(key, (shard, entry) => shard.setDeadline(entry, deadlineAfter(ttl)));
  }

  apply(puts: readonly (Key | Payload)[], removes: readonly Key[]): true | Refusal {
    const values: Value[] = [];
    for (let at = 0; at < puts.length; at += PUT_FIELDS) {
      const value = new Value(puts[at + 1] as number, puts[at + 2] as Payload);
      if (!this.loadForWrite(puts[at], value)) return 'too-large';
      values.push(value);
    }
    const { probe } = this;
    const writeAll = (write: (value: Value, deadline: number) => boolean): boolean =>
      values.every((value, index) => {
        probe.load(puts[index * PUT_FIELDS]);
        return write(value, deadlineAfter(puts[index * PUT_FIELDS + 3] as number));
      });

    if (this.shape.policy !== Policy.Refuse) {
      const written = writeAll((value, deadline) =>
        this.locked((shard) => shard.write(probe, shard.claim(probe), value, deadline)),
      );
      return written || 'full';
    }
    return this.allLocked(() => {
      for (const shard of this.shards) shard.batch.open();
      const fits = writeAll((value, deadline) => this.shard().stage(probe, value, deadline));
      if (fits) {
        for (const key of removes) if (probe.load(key)) this.shard().doom(probe);
        this.shards[0].batch.accept();
      }
      for (const shard of this.shards) shard.batch.settle();
      return fits || 'full';
    });
  }

  // The buckets never change in number, and a step takes whole ones, so no entry is seen twice.
  scan(cursor: number, withValues: boolean, out: (Key | Payload)[], ttls?: number[]): number {
    const { bucketCount } = this.shards[0].layout;
    const from = cursor % bucketCount;
    const to = Math.min(from + BUCKETS_PER_STEP, bucketCount);
    const enough = out.length + ENTRIES_PER_STEP * (withValues ? 3 : 1);
    const reached = this.locks[(cursor - from) / bucketCount].run((shard) => {
      let bucket = from;
      while (bucket < to && out.length < enough) shard.collect(bucket++, withValues, out, ttls);
      return bucket;
    });
    const next = cursor - from + reached;
    return next < bucketCount * this.shards.length ? next : -1;
  }

  scanWithTtls(cursor: number, out: (Key | Payload)[], ttls: number[]): number {
    return this.scan(cursor, true, out, ttls);
  }

  keys(): Key[] {
    const keys: Key[] = [];
    this.allLocked(() => {
      for (const shard of this.shards) {
        const buckets = shard.entries.size > 0 ? shard.layout.bucketCount : 0;
        for (let bucket = 0; bucket < buckets; bucket++) shard.collect(bucket, false, keys);
      }
    });
    return keys;
  }

  clear(): void {
    this.allLocked(() => {
      for (const shard of this.shards) shard.stamps.noteClear();
      this.shards[0].orderClear();
      for (const shard of this.shards) shard.repair();
    });
  }

  size(): number {
    return this.allLocked(() => this.sum((shard) => shard.entries.size));
  }

  purgeExpired(): number {
    const { bucketCount } = this.shards[0].layout;
    let purged = 0;
    for (const lock of this.locks) {
      if (!lock.run((shard) => shard.expiry.isDue())) continue;
      for (let from = 0; from < bucketCount; from += BUCKETS_PER_STEP) {
        const to = Math.min(from + BUCKETS_PER_STEP, bucketCount);
        purged += lock.run((shard) => shard.expiry.purge(from, to));
      }
    }
    return purged;
  }

  stats(): TableStats {
    return this.allLocked(() => ({
      size: this.sum((shard) => shard.entries.size),
      entryBytes: this.sum((shard) => shard.entryBytes()),
      capacityBytes: this.sum((shard) => shard.heap.capacity * 4),
      hits: this.sum((shard) => shard.total(Total.Hits) + Number(Atomics.load(shard.hitCell, 0))),
      misses: this.sum((shard) => shard.total(Total.Misses)),
      evictions: this.sum((shard) => shard.total(Total.Evictions)),
      expirations: this.sum((shard) => shard.total(Total.Expirations)),
    }));
  }

  close(): void {
    // The views hold the buffer; without them it can be collected while this object lives on.
    this.shards.length = 0;
    this.locks.length = 0;
  }

  private loadForWrite(key: Key, value: Value): boolean {
    return this.probe.load(key) && this.probe.length + value.length <= this.shape.maxEntryBytes;
  }

  private read({ entries }: Shard, entry: number): Payload | undefined {
    if (entry === 0) return undefined;
    this.lastTag[0] = entries.tag(entry);
    this.lastHash[0] = this.probe.hash ^ (this.probe.route << 4);
    return entries.value(entry);
  }

  /** Runs `action` on a key's live entry. Returns whether there was one. */
  private change(key: Key, action: (shard: Shard, entry: number) => void): boolean {
    if (!this.probe.load(key)) return false;
    return this.locked((shard) => {
      const entry = shard.claim(this.probe);
      if (entry !== 0) action(shard, entry);
      return entry !== 0;
    });
  }

  private shard(): Shard {
    return this.shards[this.probe.route % this.shards.length];
  }

  /** Runs a section under the lock of the probe's shard. */
  private locked<T>(section: (shard: Shard) => T): T {
    return this.locks[this.probe.route % this.locks.length].run(section);
  }

  /** Runs a section under every lock. All threads take them in one order, so none deadlocks. */
  private allLocked<T>(section: () => T, from = 0): T {
    if (from === this.locks.length) return section();
    return this.locks[from].run(() => this.allLocked(section, from + 1));
  }

  private sum(figure: (shard: Shard) => number): number {
    return this.shards.reduce((total, shard) => total + figure(shard), 0);
  }
}
