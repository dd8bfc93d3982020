// What a Columns may hold, and where each column goes.

import { COLUMNS_OFFSET, type ColumnPlace } from '../../backend/row-appender';
import { PADDING_BYTES } from '../../backend/segment';
import { checkChoice, checkInteger, outOfRange, show, wrongType } from '../../checks/arguments';
import type { Kind } from '../../sharing/descriptor';
import type { BitSet } from '../bit-set';
import type { ValueOfType } from '../element-value';
import { ARRAY_TYPES, type ArrayOfType, type ElementType } from '../typed-array';

/** The type of a column. A `'bool'` takes one bit a row. */
export type ColumnType = ElementType | 'bool';

/** The type of each column, by name. */
export type Schema = Readonly<Record<string, ColumnType>>;

/** What a column of that type holds in each row. */
type ValueOf<Type extends ColumnType> = Type extends ElementType ? ValueOfType<Type> : boolean;

/** A row of that schema: a bigint for 64-bit integers, a boolean for `'bool'`, else a number. */
export type Row<S extends Schema> = { -readonly [Name in keyof S]: ValueOf<S[Name]> };

/** What `column` returns for that type. */
export type Column<Type extends ColumnType> = Type extends ElementType ? ArrayOfType[Type] : BitSet;

/** One column of a table. */
export interface Field extends ColumnPlace {
  readonly name: string;
  readonly type: ColumnType;
}

/** An entry for each column, so that a schema matches itself in any order. */
type ColumnsLayout = { readonly capacity: number; readonly gap?: number } & Record<
  `schema.${string}`,
  ColumnType
>;

const PREFIX = 'schema.';

/** The most columns in a table. */
export const MAX_COLUMNS = 256;

/** The most rows in a table. */
export const MAX_CAPACITY = 2 ** 32 - 1;

/** The longest name of a column, in UTF-8. */
export const MAX_NAME_BYTES = 64;

/** A segment's header grows with the schema. The limits above keep the growth below this. */
const SCHEMA_BYTES = 2 ** 16;

/** Before each column of a named table, so that no page of a view holds anything else. */
const GAP_BYTES = 4096;

const COLUMN_TYPES = { ...ARRAY_TYPES, bool: true };

/** Whether a column may have this name. */
export function isColumnName(name: string): boolean {
  return /^[^\p{Cc}\p{Cs}]+$/u.test(name) && Buffer.byteLength(name) <= MAX_NAME_BYTES;
}

function bitsOf(type: ColumnType): number {
  return type === 'bool' ? 1 : 8 * ARRAY_TYPES[type].BYTES_PER_ELEMENT;
}

/** The bytes that so many rows of one column take. A `'bool'` takes whole 32-bit words. */
export function columnBytes(type: ColumnType, rows: number): number {
  return type === 'bool' ? 4 * Math.ceil(rows / 32) : (rows * bitsOf(type)) / 8;
}

/** Places the columns in the creator's order, each on cache lines of its own. */
export function layOut(layout: ColumnsLayout): { fields: Field[]; bytes: number } {
  const fields: Field[] = [];
  let bytes = COLUMNS_OFFSET;
  for (const key of Object.keys(layout).filter((option) => option.startsWith(PREFIX))) {
    const type = layout[key as `schema.${string}`];
    bytes += layout.gap ?? 0;
    fields.push({ name: key.slice(PREFIX.length), type, offset: bytes, bits: bitsOf(type) });
    bytes += Math.ceil(columnBytes(type, layout.capacity) / PADDING_BYTES) * PADDING_BYTES;
  }
  return { fields, bytes };
}

/** Accepts a schema and a capacity. */
export function checkLayout(schema: unknown, capacity: unknown): ColumnsLayout {
  const allowed = `an object of 1 to ${MAX_COLUMNS} columns, such as { x: 'float32' }`;
  if (typeof schema !== 'object' || schema === null || Array.isArray(schema)) {
    throw wrongType('schema', allowed, schema);
  }
  const entries = Object.entries(schema);
  if (entries.length === 0 || entries.length > MAX_COLUMNS) {
    throw outOfRange('schema', allowed, schema);
  }
  const layout: ColumnsLayout = { capacity: checkInteger('capacity', capacity, 0, MAX_CAPACITY) };
  for (const [name, type] of entries) {
    if (!isColumnName(name)) {
      const rule = `1 to ${MAX_NAME_BYTES} bytes of UTF-8 without control characters`;
      throw outOfRange('a name in schema', rule, name);
    }
    layout[`${PREFIX}${name}`] = checkChoice(`schema[${show(name)}]`, type, COLUMN_TYPES);
  }
  return layout;
}

/** How the sharing machinery sees a Columns. */
export const KIND: Kind<ColumnsLayout> = {
  name: 'Columns',
  version: 2,
  options: ['schema', 'capacity'],
  configure({ schema, capacity, name }, maxPayloadBytes) {
    const gap = name === undefined ? {} : { gap: GAP_BYTES };
    const layout = { ...checkLayout(schema, capacity), ...gap };
    const limit = maxPayloadBytes - SCHEMA_BYTES;
    const { bytes } = layOut(layout);
    if (bytes <= limit) return { layout };
    throw outOfRange('capacity', `low enough to fit ${limit} bytes, not ${bytes}`, capacity);
  },
  payloadBytes: (layout) => layOut(layout).bytes,
};
