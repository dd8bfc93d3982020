import { FIELD_BYTES, LENGTH_OFFSET, type RowAppender, type RowShape } from '../../row-appender';
import type { JsSegment } from '../segment/segment';
import { Lock, type Repairable } from '../sync/lock';

const LENGTH = LENGTH_OFFSET / 4;

const NOTHING_TO_REPAIR: Repairable = { repair() {} };

/** Appends under the lock at the start of the payload. */
export class JsRowAppender implements RowAppender {
  private readonly shape: RowShape;
  private readonly words: Int32Array;
  private readonly bytes: Uint8Array;
  private readonly lock: Lock<Repairable>;

  constructor(segment: JsSegment, shape: RowShape, lockTimeout: number) {
    const { buffer, byteOffset } = segment.memory();
    this.shape = shape;
    this.words = new Int32Array(buffer, byteOffset);
    this.bytes = new Uint8Array(buffer, byteOffset);
    this.lock = new Lock(this.words, 0, NOTHING_TO_REPAIR, lockTimeout, segment);
  }

  append(row: Uint8Array): number {
    return this.lock.run(() => this.write(row));
  }

  close(): void {}

  private write(row: Uint8Array): number {
    const { words, bytes } = this;
    const { capacity, columns } = this.shape;
    const index = words[LENGTH] >>> 0;
    if (index >= capacity) return -1;
    for (let column = 0; column < columns.length; column++) {
      const { offset, bits } = columns[column];
      const from = column * FIELD_BYTES;
      if (bits === 1) {
        // Atomic, because the word's other bits are in rows that anyone may be changing.
        const word = (offset >>> 2) + (index >>> 5);
        if (row[from] === 0) Atomics.and(words, word, ~(1 << index));
        else Atomics.or(words, word, 1 << index);
      } else {
        const width = bits >>> 3;
        for (let i = 0, to = offset + index * width; i < width; i++) bytes[to + i] = row[from + i];
      }
    }
    // The commit point. A reader that sees this length also sees the stores above.
    Atomics.store(words, LENGTH, index + 1);
    return index;
  }
}
