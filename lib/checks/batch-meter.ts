import { ShmkitError } from '../backend/errors';
import { type Key, MAX_BATCH, type Payload } from '../backend/table';
import { formatSize } from './size';
import { storedBytes } from './stored-bytes';

/** The stored bytes that a batch may take. They can exceed `maxBytes` and still all be written. */
export function batchAllowance(maxBytes: number): number {
  return Math.max(maxBytes, 256 * 2 ** 20);
}

function keyBytes(key: Key): number {
  if (typeof key !== 'bigint') return storedBytes(key);
  return BigInt.asIntN(64, key) === key ? 8 : Math.floor(key.toString(16).length / 2);
}

/**
 * Keeps a batch within its limits while it is gathered. All of it is copied before any is written,
 * so one large value under many keys would otherwise use up the process's memory.
 */
export class BatchMeter {
  readonly #label: string;
  readonly #allowance: number;
  #count = 0;
  #bytes = 0;

  /** `maxBytes` is that of the structure which the batch is for. */
  constructor(label: string, maxBytes: number) {
    this.#label = label;
    this.#allowance = batchAllowance(maxBytes);
  }

  /** How many keys have been added. */
  get count(): number {
    return this.#count;
  }

  /** Counts a key and its payload, or throws if they take the batch over a limit. */
  add(key: Key, payload: Payload = ''): void {
    if (++this.#count > MAX_BATCH) {
      throw new RangeError(
        `${this.#label} must have at most ${MAX_BATCH} keys; got more. Split the batch.`,
      );
    }
    this.#bytes += keyBytes(key) + storedBytes(payload);
    if (this.#bytes > this.#allowance) {
      throw new ShmkitError(
        'ERR_SHMKIT_TOO_LARGE',
        `${this.#label} must take at most ${formatSize(this.#allowance)}; got more. Split the batch.`,
      );
    }
  }
}
