// How a flight that ends without a value tells its followers: | ticket | length | JSON |
//
// Notices are reused in turn. A follower that comes too late for its own loads the key itself.

import { isNativeError } from 'node:util/types';
import { ShmkitError } from '../backend/errors';
import { show } from '../checks/arguments';
import type { SharedStorage } from '../sharing/shared-storage';
import { type FlightLayout, Header } from './flight-layout';

const TEXT_AT = 8;

/** The text for a loader that returned `undefined`. */
export const NO_VALUE = '';

const CLASSES = [TypeError, RangeError, SyntaxError, ReferenceError, URIError, EvalError];

type Fields = Record<string, unknown> & { name: string; message: string };

const fits = (value: unknown, room: number) => Buffer.byteLength(JSON.stringify(value)) <= room;

function isScalar(value: unknown): boolean {
  return ['string', 'boolean'].includes(typeof value) || value === null || Number.isFinite(value);
}

function fieldsOf(thrown: unknown, room: number): Fields {
  const source = Object(thrown) as Record<string, unknown>;
  const isError = isNativeError(thrown) || typeof source.message === 'string';
  const message = isError ? String(source.message) : show(thrown);
  const name =
    typeof source.name === 'string' && fits(source.name, room / 4) ? source.name : 'Error';
  const fields: Fields = { name, message: '' };
  // Callers branch on fields such as `code` and `status`, so short ones go before a long message.
  for (const field of ['code', ...(typeof thrown === 'object' ? Object.keys(source) : [])]) {
    const value = source[field];
    if (field in fields || !isScalar(value)) continue;
    const more = { ...fields, [field]: value };
    if (fits(more, room / 2)) fields[field] = value;
  }
  fields.message = message.slice(0, room);
  for (let length = room; !fits(fields, room); length -= 8) {
    fields.message = `${message.slice(0, length)}...`;
  }
  return fields;
}

/** The reverse of {@link Notices.describe}, as far as that goes. */
export function rebuildFailure(text: string): unknown {
  const parsed = JSON.parse(text) as Fields | [unknown];
  if (Array.isArray(parsed)) return parsed[0];
  const { name, message, ...rest } = parsed;
  const error =
    name === 'ShmkitError'
      ? new ShmkitError(rest.code as ShmkitError['code'], message)
      : new (CLASSES.find((type) => type.name === name) ?? Error)(message);
  return Object.assign(error, rest, error.name === name ? {} : { name });
}

/** The notices of one segment. */
export class Notices {
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;
  /** The words in a notice. */
  readonly #stride: number;
  readonly #next: Uint32Array;

  constructor(storage: SharedStorage, { start, noticesAt, notices, noticeBytes }: FlightLayout) {
    this.#stride = noticeBytes / 4;
    this.#words = storage.view(Int32Array, start + noticesAt, notices * this.#stride);
    this.#bytes = storage.view(Uint8Array, start + noticesAt, notices * noticeBytes);
    this.#next = storage.view(Uint32Array, start + 4 * Header.NextNotice, 1);
  }

  /** What was thrown, as the text of a notice. May run user code. */
  describe(thrown: unknown): string {
    const room = 4 * this.#stride - TEXT_AT;
    return JSON.stringify(
      isScalar(thrown) && fits([thrown], room) ? [thrown] : fieldsOf(thrown, room),
    );
  }

  /** Only under the board's lock. */
  post(ticket: number, text: string): void {
    const at = (this.#next[0]++ * this.#stride) % this.#words.length;
    const bytes = Buffer.from(text);
    // The ticket is away while the text changes, so a reader that finds it afterwards read no mix.
    Atomics.exchange(this.#words, at, 0);
    this.#words[at + 1] = bytes.length;
    this.#bytes.set(bytes, 4 * at + TEXT_AT);
    Atomics.store(this.#words, at, ticket);
  }

  read(ticket: number): string | undefined {
    for (let at = 0; at < this.#words.length; at += this.#stride) {
      if (Atomics.load(this.#words, at) !== ticket) continue;
      const from = 4 * at + TEXT_AT;
      const copy = Buffer.from(this.#bytes.subarray(from, from + this.#words[at + 1]));
      // A write, since a load would not keep the copy from being moved after it.
      const intact = Atomics.compareExchange(this.#words, at, ticket, ticket) === ticket;
      return intact ? copy.toString() : undefined;
    }
    return undefined;
  }
}
