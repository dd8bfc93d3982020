// The payload of a SharedValue:
//
//   0                            128                               256
//   | sequence, signal, estimate | lock                            | copy 0 | copy 1 |
//
//   a copy: | length | tag | form | unused | bytes ... |
//
// Version n is in copy n % 2. A writer takes the lock, fills the other copy, and commits by raising
// the sequence. So a death needs no repair, and there is always room for the largest value.
//
// A reader takes no lock: it copies, and checks that the sequence has not moved. One that keeps
// losing that race lines up for the lock, which keeps further writers out, and goes on trying.

import { ShmkitError } from '../backend/errors';
import { PADDING_BYTES } from '../backend/segment';
import type { Payload } from '../backend/table';
import { formatSize } from '../checks/size';
import type { SharedStorage } from '../sharing/shared-storage';
import { OwnerLock } from '../sync/owner-lock';
import { Signal } from '../sync/signal';
import { ownBuffer } from '../values/own-buffer';

const enum Offset {
  /** The low 32 bits of the version. */
  Sequence = 0,
  Changed = 4,
  /** A float64 that is within one of the version, and supplies its high bits. */
  Estimate = 8,
  Lock = 128,
  Copies = 256,
}

const enum Field {
  Length = 0,
  Tag = 4,
  Form = 5,
  Bytes = 8,
}

const enum Form {
  Latin1 = 0,
  Utf16 = 1,
  Number = 2,
  Bytes = 3,
}

/** The version of a cell that nobody has written. */
export const UNWRITTEN = 0;

const RACES_BEFORE_LOCKING = 3;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;

/** What a cell held at one moment. */
interface Snapshot {
  readonly version: number;
  readonly tag: number;
  readonly payload: Payload;
}

/** A payload that is known to fit. */
export interface Entry {
  readonly tag: number;
  readonly payload: Payload;
  readonly form: Form;
  readonly length: number;
}

function copyBytes(maxBytes: number): number {
  return Math.ceil((Field.Bytes + maxBytes) / PADDING_BYTES) * PADDING_BYTES;
}

/** The payload of a cell for values of up to `maxBytes`. */
export function cellBytes(maxBytes: number): number {
  return Offset.Copies + 2 * copyBytes(maxBytes);
}

function measure(payload: Payload): [Form, number] {
  if (typeof payload === 'number') return [Form.Number, Float64Array.BYTES_PER_ELEMENT];
  if (typeof payload !== 'string') return [Form.Bytes, payload.length];
  if (BEYOND_LATIN1.test(payload)) return [Form.Utf16, 2 * payload.length];
  return [Form.Latin1, payload.length];
}

function store(copy: Buffer, { tag, payload, form, length }: Entry): void {
  copy.writeUInt32LE(length, Field.Length);
  copy[Field.Tag] = tag;
  copy[Field.Form] = form;
  if (typeof payload === 'number') copy.writeDoubleLE(payload, Field.Bytes);
  else if (typeof payload !== 'string') copy.set(payload, Field.Bytes);
  else copy.write(payload, Field.Bytes, form === Form.Latin1 ? 'latin1' : 'utf16le');
}

/** Safe on a copy that is being overwritten. Gives `undefined` if it makes no sense. */
function load(copy: Buffer): Payload | undefined {
  const end = Field.Bytes + copy.readUInt32LE(Field.Length);
  if (end > copy.length) return undefined;
  switch (copy[Field.Form]) {
    case Form.Latin1:
      return copy.toString('latin1', Field.Bytes, end);
    case Form.Utf16:
      return copy.toString('utf16le', Field.Bytes, end);
    case Form.Number:
      return copy.readDoubleLE(Field.Bytes);
    case Form.Bytes:
      return ownBuffer(copy.subarray(Field.Bytes, end));
    default:
      return undefined;
  }
}

/** One object's access to a versioned `(tag, payload)` pair. It runs no user code. */
export class ValueCell {
  /** Notified after each commit. */
  readonly changed: Signal;
  readonly #storage: SharedStorage;
  readonly #maxBytes: number;
  readonly #sequence: Int32Array;
  readonly #estimate: Float64Array;
  readonly #lock: OwnerLock;
  readonly #copies: readonly Buffer[];

  constructor(storage: SharedStorage, maxBytes: number) {
    this.#storage = storage;
    this.#maxBytes = maxBytes;
    this.#sequence = storage.view(Int32Array, Offset.Sequence, 1);
    this.#estimate = storage.view(Float64Array, Offset.Estimate, 1);
    this.#lock = new OwnerLock(storage, Offset.Lock);
    this.changed = new Signal(storage, Offset.Changed, 'a change');
    const size = copyBytes(maxBytes);
    this.#copies = [0, 1].map((index) => {
      const { buffer, byteOffset } = storage.view(Uint8Array, Offset.Copies + index * size, size);
      return Buffer.from(buffer, byteOffset, size);
    });
  }

  /** How many writes have been committed. A 64-bit atomic load would allocate a bigint. */
  get version(): number {
    // Acquire: the copy that this names is complete.
    const sequence = Atomics.load(this.#sequence, 0);
    const estimate = this.#estimate[0];
    return estimate + ((sequence - estimate) | 0);
  }

  /** The stored bytes of the present value. */
  get length(): number {
    return this.#copies[this.version % 2].readUInt32LE(Field.Length);
  }

  /** Reads the present value. It never waits for a writer. */
  read(): Snapshot {
    for (let races = 0; races < RACES_BEFORE_LOCKING; races++) {
      const snapshot = this.#tryToRead();
      if (snapshot !== undefined) return snapshot;
    }
    return this.#lock.runUnlocked(() => {
      for (;;) {
        this.#lock.tryAcquire();
        const snapshot = this.#tryToRead();
        if (snapshot !== undefined) return snapshot;
      }
    });
  }

  /** Readies a payload for {@link ValueCell.write}, or throws `TOO_LARGE`. */
  prepare(tag: number, payload: Payload): Entry {
    const [form, length] = measure(payload);
    if (length <= this.#maxBytes) return { tag, payload, form, length };
    throw new ShmkitError(
      'ERR_SHMKIT_TOO_LARGE',
      `a value of ${length} bytes is too large for ${this.#storage.label}, whose maxBytes is ` +
        `${formatSize(this.#maxBytes)}. Store less, or raise maxBytes.`,
    );
  }

  /** Returns the new version; or `undefined`, if the present one is not `expected`. */
  write(entry: Entry, expected?: number): number | undefined {
    const next = this.#lock.run(() => {
      const { version } = this;
      if (expected !== undefined && version !== expected) return undefined;
      store(this.#copies[(version + 1) % 2], entry);
      this.#estimate[0] = version + 1;
      // The commit. As a release it publishes the copy. As an acquire it follows the check of each
      // reader that passed, so the next writer overwrites nothing that is still being trusted.
      Atomics.add(this.#sequence, 0, 1);
      return version + 1;
    });
    if (next !== undefined) this.changed.notify();
    return next;
  }

  /** `undefined` if a write came in between. */
  #tryToRead(): Snapshot | undefined {
    const { version } = this;
    const copy = this.#copies[version % 2];
    const tag = copy[Field.Tag];
    const payload = load(copy);
    // A write, though it adds nothing: on ARM, the reads above could drift past a mere load.
    if (Atomics.add(this.#sequence, 0, 0) !== (version | 0)) return undefined;
    if (payload !== undefined) return { version, tag, payload };
    throw new ShmkitError(
      'ERR_SHMKIT_CORRUPT',
      `${this.#storage.label} is damaged. Close it everywhere and create it again.`,
    );
  }
}
