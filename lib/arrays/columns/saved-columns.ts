// The body of a saved Columns. Each number takes eight bytes.
//
//   | capacity | length | columns | type, name length, name | ... | rows of a column | ...

import type { TypedArray } from '../../backend/kernels';
import { type Piece, saveBytes, type SavedFormat, SavedReader } from '../../formats/saved-bytes';
import { SAVED_TYPES } from '../element-value';
import {
  checkLayout,
  columnBytes,
  type ColumnType,
  type Field,
  isColumnName,
  layOut,
  MAX_CAPACITY,
  MAX_COLUMNS,
  MAX_NAME_BYTES,
  type Schema,
} from './schema';

const FORMAT: SavedFormat = { kind: 'Columns', version: 1 };

/** The most memory that any table takes. */
const MAX_BYTES = 2 ** 32;

/** The size of a table. */
interface Extent {
  readonly capacity: number;
  readonly length: number;
}

/** A saved table whose header is sound, and whose rows are all there. */
interface SavedColumns extends Extent {
  readonly schema: Schema;
  /** Copies the rows into the memory that `rowsOf` gives for each name. */
  fill(rowsOf: (name: string) => TypedArray): void;
}

/** A copy of the words, without the bits of later rows. */
function trimmed(words: TypedArray, length: number): Int32Array {
  const copy = (words as Int32Array).slice();
  if (length % 32 !== 0) copy[copy.length - 1] &= ~(-1 << length);
  return copy;
}

/** Saves a table. `rowsOf` gives `length` rows of a column; for a `'bool'`, as words. */
export function saveColumns(
  { capacity, length }: Extent,
  fields: readonly Field[],
  rowsOf: (name: string) => TypedArray,
): Uint8Array {
  const pieces: Piece[] = [capacity, length, fields.length];
  for (const { name, type } of fields) {
    const text = Buffer.from(name);
    pieces.push(SAVED_TYPES.indexOf(type), text.length, text);
  }
  for (const { name, type } of fields) {
    pieces.push(type === 'bool' ? trimmed(rowsOf(name), length) : rowsOf(name));
  }
  return saveBytes(FORMAT, pieces);
}

function readSchema(reader: SavedReader): Map<string, ColumnType> {
  const types = new Map<string, ColumnType>();
  for (let left = reader.integer('the number of columns', 1, MAX_COLUMNS); left > 0; left--) {
    const type = SAVED_TYPES[reader.integer('a type', 0, SAVED_TYPES.length - 1)];
    const text = Buffer.from(reader.bytes(reader.integer('a name length', 1, MAX_NAME_BYTES)));
    const name = text.toString();
    if (!isColumnName(name) || !text.equals(Buffer.from(name)) || types.has(name)) {
      throw reader.corrupt('the name of a column is malformed or repeated');
    }
    types.set(name, type);
  }
  return types;
}

/** Checks saved bytes, and allocates nothing in proportion to what they claim. */
export function readColumns(bytes: unknown): SavedColumns {
  const reader = new SavedReader(FORMAT, bytes);
  const capacity = reader.integer('the capacity', 0, MAX_CAPACITY);
  const length = reader.integer('the length', 0, capacity);
  const types = readSchema(reader);
  const schema = Object.fromEntries(types);
  reader.expectRemaining([...types.values()].reduce((n, type) => n + columnBytes(type, length), 0));
  if (layOut(checkLayout(schema, capacity)).bytes > MAX_BYTES) {
    throw reader.corrupt(`no table of this schema has a capacity of ${capacity}`);
  }
  const fill: SavedColumns['fill'] = (rowsOf) => {
    for (const name of types.keys()) reader.into(rowsOf(name));
  };
  return { capacity, length, schema, fill };
}
