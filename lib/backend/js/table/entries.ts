import type { Key, Payload } from '../../table';
import { blockSizeFor, sizeOfBlock } from '../memory/heap';
import { wordsFor, type Memory } from '../memory/memory';
import { now } from '../../clock';
import type { Journal } from '../sync/journal';
import { decodeKey, decodeValue, encode, type Value } from './encoding';
import { Entry, Meta, NEVER, State, type ShardLayout } from './layout';
import type { Probe } from './probe';
import type { ShardStamps } from './stamps';

/** The size of the block for an entry. */
export function entrySize(key: Probe, value: Value): number {
  return blockSizeFor(Entry.Key + wordsFor(key.length) + wordsFor(value.length));
}

const keyBits = (key: Probe): number => key.length | (key.kind << Meta.KeyKindShift);

const valueBits = (value: Value): number =>
  (value.kind << Meta.ValueKindShift) | (value.tag << Meta.TagShift);

/** A shard's entries and the hash chains that find them. Nothing here commits. */
export class Entries {
  private readonly words: Int32Array;

  constructor(
    private readonly memory: Memory,
    private readonly journal: Journal,
    private readonly layout: ShardLayout,
    private readonly stamps: ShardStamps,
  ) {
    this.words = memory.words;
  }

  /** How many are linked, expired or not. */
  get size(): number {
    return this.words[this.layout.state + State.Size];
  }

  /** The linked entry for a key, expired or not, or 0. */
  find(key: Probe): number {
    return this.search(key.hash, keyBits(key), key.words, 0);
  }

  /** The linked entry with the same key as one that is not linked, or 0. */
  findTwin(entry: number): number {
    const bits = this.words[entry + Entry.Meta] & Meta.KeyMask;
    return this.search(this.hash(entry), bits, this.words, entry + Entry.Key);
  }

  /** The first entry of a bucket, or 0. */
  first(bucket: number): number {
    return this.words[this.layout.buckets + bucket];
  }

  /** The next entry of the same bucket, or 0. */
  next(entry: number): number {
    return this.words[entry + Entry.Chain];
  }

  link(entry: number): void {
    const head = this.headFor(this.hash(entry));
    this.journal.set(entry + Entry.Chain, this.words[head]);
    this.journal.set(head, entry);
    this.journal.add(this.layout.state + State.Size, 1);
  }

  unlink(entry: number): void {
    const { words } = this;
    this.stamps.noteWrite(this.hash(entry));
    let link = this.headFor(this.hash(entry));
    while (words[link] !== entry) link = words[link] + Entry.Chain;
    this.journal.set(link, this.next(entry));
    this.journal.add(this.layout.state + State.Size, -1);
  }

  hash(entry: number): number {
    return this.words[entry + Entry.Hash] >>> 4;
  }

  tag(entry: number): number {
    return (this.words[entry + Entry.Meta] >> Meta.TagShift) & 63;
  }

  deadline(entry: number): number {
    return this.memory.floats[(entry + Entry.Deadline) >> 1];
  }

  /** Reads the clock only for an entry that has a deadline. */
  isExpired(entry: number): boolean {
    const deadline = this.deadline(entry);
    return deadline !== NEVER && deadline <= now();
  }

  /** Milliseconds until the entry expires, or Infinity. */
  timeLeft(entry: number): number {
    const deadline = this.deadline(entry);
    return deadline === NEVER ? Infinity : deadline - now();
  }

  key(entry: number): Key {
    const bits = this.words[entry + Entry.Meta] & Meta.KeyMask;
    return decodeKey(this.memory, entry + Entry.Key, bits >> Meta.KeyKindShift, bits & 0xffff);
  }

  value(entry: number): Payload {
    const kind = (this.words[entry + Entry.Meta] >> Meta.ValueKindShift) & 3;
    return decodeValue(this.memory, this.valueAddress(entry), kind, this.valueLength(entry));
  }

  valueLength(entry: number): number {
    return this.roomForValue(entry) - (this.words[entry + Entry.Hash] & 15);
  }

  /** The length of each linked entry's value. */
  *valueLengths(): Generator<number> {
    for (let bucket = 0; bucket < this.layout.bucketCount; bucket++) {
      for (let at = this.first(bucket); at !== 0; at = this.next(at)) yield this.valueLength(at);
    }
  }

  valueAddress(entry: number): number {
    return entry + Entry.Key + wordsFor(this.words[entry + Entry.Meta] & 0xffff);
  }

  /** Makes an entry of a block that was just allocated. */
  fill(entry: number, key: Probe, value: Value, deadline: number): void {
    const { words, memory } = this;
    words[entry + Entry.Meta] = keyBits(key) | valueBits(value);
    words[entry + Entry.Hash] = (key.hash << 4) | (this.roomForValue(entry) - value.length);
    words[entry + Entry.Newer] = 0;
    memory.floats[(entry + Entry.Deadline) >> 1] = deadline;
    const keyWords = wordsFor(key.length);
    for (let i = 0; i < keyWords; i++) words[entry + Entry.Key + i] = key.words[i];
    encode(memory, entry + Entry.Key + keyWords, value.payload, value.kind, value.length);
  }

  /** Overwrites the value. The caller has saved the old bytes, and cut the block to size. */
  setValue(entry: number, value: Value): void {
    const { words, journal } = this;
    this.stamps.noteWrite(this.hash(entry));
    const slack = this.roomForValue(entry) - value.length;
    const kept = words[entry + Entry.Meta] & ~Meta.ValueMask;
    journal.set(entry + Entry.Meta, kept | valueBits(value));
    journal.set(entry + Entry.Hash, (this.hash(entry) << 4) | slack);
    encode(this.memory, this.valueAddress(entry), value.payload, value.kind, value.length);
  }

  setDeadline(entry: number, deadline: number): void {
    if (deadline === this.deadline(entry)) return;
    this.stamps.noteWrite(this.hash(entry));
    this.journal.save(entry + Entry.Deadline);
    this.journal.save(entry + Entry.Deadline + 1);
    this.memory.floats[(entry + Entry.Deadline) >> 1] = deadline;
  }

  private roomForValue(entry: number): number {
    return (entry + sizeOfBlock(this.words, entry) - this.valueAddress(entry)) * 4;
  }

  private headFor(hash: number): number {
    return this.layout.buckets + (hash % this.layout.bucketCount);
  }

  private search(hash: number, bits: number, key: Int32Array, keyAt: number): number {
    const { words } = this;
    const keyWords = wordsFor(bits & 0xffff);
    for (let entry = words[this.headFor(hash)]; entry !== 0; entry = words[entry + Entry.Chain]) {
      if (words[entry + Entry.Hash] >>> 4 !== hash) continue;
      if ((words[entry + Entry.Meta] & Meta.KeyMask) !== bits) continue;
      let i = 0;
      while (i < keyWords && words[entry + Entry.Key + i] === key[keyAt + i]) i++;
      if (i === keyWords) return entry;
    }
    return 0;
  }
}
