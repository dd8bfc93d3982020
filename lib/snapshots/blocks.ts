// The frame of a snapshot. All numbers are little-endian.
//
//   file   | "SHMKSNAP" | kind | version | CRC-32 | block ... | a block with no body |
//   block  | length | ~length | body | CRC-32 |
//
// Each CRC carries on from the one before, so a block that is lost, repeated or moved is noticed.
// The length stands twice so that a damaged one is refused before it sizes a buffer.

import type { FileHandle } from 'node:fs/promises';
import { allocatePrivate } from '../backend/allocate';
import { ShmkitError } from '../backend/errors';
import { crc32 } from '../formats/crc32';

/** The number that stands for each class. A stored format: add to them, and never change one. */
const KINDS = { SharedMap: 1, SharedSet: 2, SortedSet: 3, SortedMap: 4, PriorityQueue: 5 };

/** What a snapshot holds. That of a cache is a `SharedMap`. */
export type SnapshotKind = keyof typeof KINDS;

/**
 * The version that each kind is saved in; every earlier one is read too. Version 2 differs only in
 * the tags that a value may have, so the kinds without values stay readable by every release.
 */
const VERSIONS: Record<SnapshotKind, number> = {
  SharedMap: 2,
  SharedSet: 1,
  SortedSet: 1,
  SortedMap: 2,
  PriorityQueue: 2,
};

/** A block ends with the entry that brings it to this size. It is the work of one turn of the loop. */
export const BLOCK_BYTES = 256 * 1024;

/** Room for the largest entry of any structure, behind a block that is nearly full. */
const MAX_BLOCK_BYTES = 2 ** 30 + 2 * BLOCK_BYTES;

const MAGIC = 'SHMKSNAP';
const HEADER_BYTES = 12;
const LENGTHS_BYTES = 8;
const CHECKSUM_BYTES = 4;

/** Appends a header and then blocks to a file. */
export class BlockWriter {
  readonly #file: FileHandle;
  #crc = 0;

  constructor(file: FileHandle) {
    this.#file = file;
  }

  header(kind: SnapshotKind): Promise<void> {
    const header = Buffer.alloc(HEADER_BYTES, MAGIC);
    header.writeUInt16LE(KINDS[kind], 8);
    header.writeUInt16LE(VERSIONS[kind], 10);
    return this.#append([header]);
  }

  /** An empty body ends the snapshot. */
  block(body: Buffer): Promise<void> {
    const lengths = Buffer.alloc(LENGTHS_BYTES);
    lengths.writeInt32LE(body.length, 0);
    lengths.writeInt32LE(~body.length, 4);
    return this.#append([lengths, body]);
  }

  async #append(pieces: Buffer[]): Promise<void> {
    for (const piece of pieces) this.#crc = crc32(piece, this.#crc);
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32LE(this.#crc);
    const all = [...pieces, checksum];
    let { bytesWritten } = await this.#file.writev(all);
    // A disk that fills up takes a part and reports nothing. Writing the rest brings out the error.
    for (const piece of all) {
      if (bytesWritten < piece.length) await this.#file.writeFile(piece.subarray(bytesWritten));
      bytesWritten = Math.max(0, bytesWritten - piece.length);
    }
  }
}

/** Reads the blocks of an open file, as often as is wanted. */
export class BlockReader {
  readonly #file: FileHandle;
  readonly #path: string;
  readonly #kind: SnapshotKind;
  #buffer = Buffer.alloc(0);

  constructor(file: FileHandle, path: string, kind: SnapshotKind) {
    this.#file = file;
    this.#path = path;
    this.#kind = kind;
  }

  /** The error for a file that makes no sense. */
  readonly corrupt = (reason: string): ShmkitError =>
    new ShmkitError(
      'ERR_SHMKIT_CORRUPT',
      `${this.#path} is not an intact snapshot: ${reason}. ` +
        'Load a whole file that save() wrote, copied as binary and not as text.',
    );

  /** Yields each body once its checksum is right. The next one overwrites it. */
  async *bodies(): AsyncGenerator<Buffer, void> {
    const { size } = await this.#file.stat();
    let position = 0;
    let crc = 0;
    const read = async (length: number): Promise<Buffer> => {
      if (length > size - position) throw this.corrupt('it ends too soon');
      const bytes = await this.#readAt(position, length);
      position += length;
      return bytes;
    };
    const checked = (bytes: Buffer): Buffer => {
      const body = bytes.subarray(0, -CHECKSUM_BYTES);
      crc = crc32(body, crc);
      if (crc === bytes.readUInt32LE(body.length)) return body;
      throw this.corrupt(`the checksum at byte ${position - CHECKSUM_BYTES} is wrong`);
    };

    const header = await read(HEADER_BYTES + CHECKSUM_BYTES);
    if (header.toString('latin1', 0, MAGIC.length) !== MAGIC) {
      throw this.corrupt(`it does not start with "${MAGIC}"`);
    }
    this.#checkFormat(checked(header));
    for (;;) {
      const lengths = await read(LENGTHS_BYTES);
      const length = lengths.readUInt32LE(0);
      if (length > MAX_BLOCK_BYTES || ~length !== lengths.readInt32LE(4)) {
        throw this.corrupt(`the length at byte ${position - LENGTHS_BYTES} is wrong`);
      }
      crc = crc32(lengths, crc);
      const body = checked(await read(length + CHECKSUM_BYTES));
      if (length === 0) break;
      yield body;
    }
    if (position !== size) throw this.corrupt('there are bytes beyond its end');
  }

  async #readAt(position: number, length: number): Promise<Buffer> {
    if (length > this.#buffer.length) {
      this.#buffer = Buffer.from(allocatePrivate(length + (length >>> 3)));
    }
    for (let done = 0; done < length;) {
      const { bytesRead } = await this.#file.read(
        this.#buffer,
        done,
        length - done,
        position + done,
      );
      if (bytesRead === 0) throw this.corrupt('it ends too soon');
      done += bytesRead;
    }
    return this.#buffer.subarray(0, length);
  }

  #checkFormat(header: Buffer): void {
    const [number, version] = [header.readUInt16LE(8), header.readUInt16LE(10)];
    const found = (Object.keys(KINDS) as SnapshotKind[]).find((kind) => KINDS[kind] === number);
    const isKnown = found !== undefined && version >= 1 && version <= VERSIONS[found];
    if (isKnown && found === this.#kind) return;
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      isKnown
        ? `${this.#path} is a snapshot of a ${found === 'SharedMap' ? 'map or cache' : found}. ` +
            'Load it into one of those.'
        : `${this.#path} is a snapshot of kind ${number} and version ${version}, which this ` +
            'release cannot read. Use the release of shmkit that saved it.',
    );
  }
}
