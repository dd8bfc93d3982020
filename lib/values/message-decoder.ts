import { ShmkitError } from '../backend/errors';
import type { Payload } from '../backend/table';
import { show } from '../checks/arguments';
import type { ValueCodec } from './codec';

/** @internal Decodes the payload that a queue has just returned. */
export class MessageDecoder<T> {
  readonly #codec: ValueCodec<T>;
  readonly #lastTag: Uint8Array;
  readonly #label: string;

  constructor(codec: ValueCodec<T>, lastTag: Uint8Array, label: string) {
    this.#codec = codec;
    this.#lastTag = lastTag;
    this.#label = label;
  }

  decode(stored: Payload): T {
    const value = this.#codec.decode(this.#lastTag[0], stored);
    if (value !== undefined) return value;
    throw new TypeError('codec.decode returned undefined, which stands for no message');
  }

  /** The message has left the queue, so a failure hands over all that the call has removed. */
  decodeRemoved(stored: Payload, earlier?: T[]): T {
    try {
      return this.decode(stored);
    } catch (cause) {
      const fate = "It has left the queue, and is this error's `stored`.";
      throw Object.assign(this.undecodable(cause, fate), { stored, values: earlier ?? [] });
    }
  }

  /** The error for a failed `decode`. `fate` says what has become of the message. */
  undecodable(cause: unknown, fate: string): ShmkitError {
    const reason = (cause as Partial<Error> | null)?.message ?? show(cause);
    return new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `cannot decode a message of ${this.#label} (${reason}). ${fate}`,
      { cause },
    );
  }
}
