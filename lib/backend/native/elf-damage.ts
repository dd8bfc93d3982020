import { closeSync, fstatSync, openSync, readSync } from 'node:fs';

const ELF_64_LITTLE_ENDIAN = '\x7fELF\x02\x01';
/** Offsets in the ELF header, of the fields that describe the table of sections. */
const TABLE = { start: 40, entryBytes: 58, count: 60, namesIndex: 62 };
const SECTION_TYPE_OFFSET = 4;
const STRING_TABLE = 3;

function readAt(fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  readSync(fd, bytes, 0, length, position);
  return bytes;
}

/**
 * What an interrupted write has done to an ELF file, if anything. Loading such a file does not
 * fail: it kills the process. The table of sections comes last, so it is the first thing lost.
 */
function damageIn(fd: number): string | undefined {
  const header = readAt(fd, 0, 64);
  if (header.toString('latin1', 0, 6) !== ELF_64_LITTLE_ENDIAN) return undefined;
  const start = Number(header.readBigUInt64LE(TABLE.start));
  const [entryBytes, count, namesIndex] = [TABLE.entryBytes, TABLE.count, TABLE.namesIndex].map(
    (offset) => header.readUInt16LE(offset),
  );
  // Some packagers strip the table.
  if (count === 0) return undefined;
  if (fstatSync(fd).size < start + entryBytes * count) return 'truncated';
  // A file system that loses power can keep the length and leave zeros.
  const type = readAt(fd, start + entryBytes * namesIndex + SECTION_TYPE_OFFSET, 4);
  return type.readUInt32LE() === STRING_TABLE ? undefined : 'damaged';
}

/** Throws if loading the file would kill the process for lack of its end. */
export function assertWhole(file: string): void {
  const fd = openSync(file, 'r');
  try {
    const damage = damageIn(fd);
    if (damage !== undefined) throw new Error(`${file} is ${damage}. Install shmkit again.`);
  } finally {
    closeSync(fd);
  }
}
