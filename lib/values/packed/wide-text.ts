// Packs text that is not all Latin-1 into a string of one byte a character.

import { findNextWide } from '../../checks/stored-bytes';
import { ByteReader, ByteWriter } from './bytes';
import { damaged } from './markers';

/** The first byte. A stored format: add to these, and never change one. */
const enum Packing {
  /** Runs of Latin-1, each after its length, with one UTF-16 unit between each two. */
  Runs = 0,
  Utf8 = 1,
  Utf16 = 2,
}

/** Runs are far quicker to read than UTF-8 while they are this long on average. */
const LONG_RUN = 64;

const SCRATCH_BYTES = 64 * 1024;
let scratch: Buffer | undefined;

function decodeAs(encoding: BufferEncoding, bytes: string): string {
  const buffer =
    bytes.length > SCRATCH_BYTES
      ? Buffer.allocUnsafeSlow(bytes.length)
      : (scratch ??= Buffer.allocUnsafeSlow(SCRATCH_BYTES));
  return buffer.toString(encoding, 0, buffer.write(bytes, 'latin1'));
}

class TextWriter extends ByteWriter {
  pack(text: string, first: number): string {
    try {
      const limit = text.length * 2;
      if (!this.#runs(text, first, LONG_RUN)) {
        if (text.isWellFormed()) this.#encoded(Packing.Utf8, text, 'utf8');
        else this.#runs(text, first, 1);
      }
      if (this.at > limit) this.#encoded(Packing.Utf16, text, 'utf16le');
      return this.written();
    } finally {
      this.clear();
    }
  }

  /** Gives up once the runs are shorter than `least` on average, with some grace at the start. */
  #runs(text: string, first: number, least: number): boolean {
    const grace = text.length >> 10;
    this.at = 0;
    this.byte(Packing.Runs);
    let from = 0;
    for (let wide = first, count = 0; wide >= 0; wide = findNextWide(text, from)) {
      if (count++ > grace + wide / least) return false;
      this.#run(text.slice(from, wide));
      const unit = text.charCodeAt(wide);
      this.byte(unit);
      this.byte(unit >> 8);
      from = wide + 1;
    }
    this.#run(text.slice(from));
    return true;
  }

  #run(run: string): void {
    this.reserve(run.length + 8);
    this.varint(run.length);
    this.latin1(run);
  }

  /** UTF-8 is cut short where it has become longer than UTF-16, which then takes its place. */
  #encoded(packing: Packing, text: string, encoding: BufferEncoding): void {
    const room = text.length * 2 + 4;
    this.at = 0;
    this.reserve(1 + room);
    this.byte(packing);
    this.at += this.buffer.write(text, 1, room, encoding);
  }
}

let writer: TextWriter | undefined;

/**
 * `first` is where the first unit beyond Latin-1 is. The result is at most one byte longer than
 * UTF-16.
 */
export function packText(text: string, first: number): string {
  return (writer ??= new TextWriter()).pack(text, first);
}

/** The reverse of {@link packText}. */
export function unpackText(packed: string): string {
  const reader = new ByteReader(packed);
  const packing: Packing = reader.byte();
  if (packing === Packing.Runs) {
    let text = reader.slice(reader.varint());
    while (reader.left > 0) {
      text += String.fromCharCode(reader.byte() | (reader.byte() << 8));
      text += reader.slice(reader.varint());
    }
    return text;
  }
  const { left } = reader;
  if (packing === Packing.Utf8) return decodeAs('utf8', reader.slice(left));
  if (packing !== Packing.Utf16 || left % 2 !== 0) throw damaged();
  return decodeAs('utf16le', reader.slice(left));
}
