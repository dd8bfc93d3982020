import { ShmkitError } from '../backend/errors';
import type { TypedArray } from '../backend/kernels';
import { active } from '../backend/loader';
import { FIELD_BYTES, LENGTH_OFFSET, type RowAppender } from '../backend/row-appender';
import { checkChoice, checkInteger, checkOptions, show, wrongType } from '../checks/arguments';
import {
  allocate,
  Container,
  type ContainerOptions,
  SHARING_OPTIONS,
  toFill,
  within,
} from '../sharing/container';
import type { Handle } from '../sharing/handle';
import { byHandle, byName } from '../sharing/join';
import { SharedStorage } from '../sharing/shared-storage';
import { type FromOptions, type OpenOptions, SUMMARY } from '../sharing/shared-structure';
import type { Storage, ViewClass } from '../sharing/storage';
import { BitSet } from './bit-set';
import { checkIndex } from './bits/check-index';
import { type Cells, cellsOf, type Value } from './columns/cells';
import { readColumns, saveColumns } from './columns/saved-columns';
import {
  type Column,
  columnBytes,
  type Field,
  KIND,
  layOut,
  MAX_CAPACITY,
  type Row,
  type Schema,
} from './columns/schema';
import { ARRAY_TYPES, type ElementType } from './typed-array';

/** Options of `new Columns`. */
export interface ColumnsOptions<S extends Schema> extends ContainerOptions {
  /** The type of each column: 1 to 256 of them, with names of up to 64 bytes. */
  schema: S;
  /** The most rows it can hold. Their memory is set aside at once, and never moves. */
  capacity: number;
}

/** Options of `Columns.fromBytes`. */
export interface ColumnsFromBytesOptions extends ContainerOptions {
  /** At least the saved length. Default: the saved capacity, however few rows were in use. */
  capacity?: number;
}

/**
 * A table stored as one typed array a column, so that a scan reads only the columns that it needs.
 *
 * When it is shared, any number of threads may `push`, and a row appears whole or not at all.
 * `get` and `set` take no lock, so a `get` may see part of another thread's `set` of that row.
 */
export class Columns<const S extends Schema = Schema> extends Container {
  readonly #storage: Storage;
  readonly #capacity: number;
  readonly #schema: Readonly<S>;
  readonly #fields: ReadonlyMap<string, Field>;
  /** A row to copy. Its names are own properties, so even `__proto__` can be assigned to. */
  readonly #blank: Record<string, Value>;
  readonly #staged: Uint8Array;
  readonly #appender: RowAppender | undefined;
  #cells: readonly Cells[];
  /** One word: the number of complete rows. */
  #length: Uint32Array;

  /** Creates an empty table, or attaches to the one of that name. */
  constructor(options: ColumnsOptions<S>) {
    const storage = allocate(KIND, options);
    super(storage);
    const { capacity } = storage.terms.layout;
    const { fields } = layOut(storage.terms.layout);
    const staged = new Uint8Array(new SharedArrayBuffer(FIELD_BYTES * fields.length));
    this.#storage = storage;
    this.#capacity = capacity;
    this.#schema = Object.freeze(Object.fromEntries(fields.map((f) => [f.name, f.type])) as S);
    this.#fields = new Map(fields.map((field) => [field.name, field]));
    this.#blank = Object.fromEntries(fields.map(({ name }) => [name, 0]));
    this.#staged = staged;
    this.#length = storage.view(Uint32Array, LENGTH_OFFSET, 1);
    this.#cells = fields.map((field, i) =>
      cellsOf(storage, field, capacity, staged.subarray(i * FIELD_BYTES)),
    );
    if (storage instanceof SharedStorage) {
      this.#appender = storage.primitive('rows', (segment, lockTimeout) =>
        active.rowAppender(segment, { capacity, columns: fields }, lockTimeout),
      );
    }
    storage.onClose((closed) => (this.#length = this.#cells = closed));
  }

  /** Attaches to the table of that name, or throws `NOT_FOUND`. `S` is taken on trust. */
  static open<S extends Schema = Schema>(name: string, options?: OpenOptions): Columns<S> {
    return new this<S>(byName(name, options));
  }

  /** Attaches to the table that a handle came from. `S` is taken on trust. */
  static from<S extends Schema = Schema>(handle: Handle, options?: FromOptions): Columns<S> {
    return new this<S>(byHandle(handle, options));
  }

  /** Makes a table from the result of `toBytes`. Nobody may push to it before this returns. */
  static fromBytes<S extends Schema = Schema>(
    bytes: Uint8Array | ArrayBufferLike,
    options?: ColumnsFromBytesOptions,
  ): Columns<S> {
    const { schema, length, capacity: saved, fill } = readColumns(bytes);
    const { capacity = saved, ...rest } = checkOptions(options, ['capacity', ...SHARING_OPTIONS]);
    checkInteger('capacity', capacity, length, MAX_CAPACITY);
    const table = new this<S>(toFill(rest, { schema, capacity }));
    fill((name) => table.#rows(name, length));
    Atomics.store(table.#length, 0, length);
    return table;
  }

  /** The type of each column. */
  get schema(): Readonly<S> {
    return this.#schema;
  }

  /** The most rows it can hold. */
  get capacity(): number {
    return this.#capacity;
  }

  /** How many rows it has. It never falls. */
  get length(): number {
    const word = this.#length;
    if (word.length === 0) {
      throw new TypeError(
        `${this.#storage.label} has lost its memory: the buffer of a column was detached. ` +
          'Transfer a copy, as column(name).slice() gives, and not the column itself.',
      );
    }
    return this.#appender === undefined ? word[0] : Atomics.load(word, 0);
  }

  /** Adds a row and returns its index. Throws `FULL` when the table is at its capacity. */
  push(row: Readonly<Row<S>>): number {
    const values = this.#checkRow(row);
    const { length } = this;
    if (length >= this.#capacity) throw this.#full();
    if (this.#appender === undefined) {
      this.#store(length, values);
      this.#length[0] = length + 1;
      return length;
    }
    const cells = this.#cells;
    for (let i = 0; i < cells.length; i++) cells[i].stage(values[i]);
    const index = this.#appender.append(this.#staged);
    if (index < 0) throw this.#full();
    return index;
  }

  /** A copy of a row. */
  get(index: number): Row<S> {
    checkIndex(index, this.length);
    const row = { ...this.#blank };
    for (const cells of this.#cells) row[cells.name] = cells.load(index);
    return row as Row<S>;
  }

  /** Replaces a row. */
  set(index: number, row: Readonly<Row<S>>): void {
    const values = this.#checkRow(row);
    checkIndex(index, this.length);
    this.#store(index, values);
  }

  /**
   * A live view of one column: a typed array, or a `BitSet` for a `'bool'`. It covers the rows that
   * there are now, or the first `length`; pass one length to get equal views while others push.
   * After `close` a view is safe to touch, but may be cut off from the table and read as zeros.
   */
  column<Name extends keyof S & string>(name: Name, length?: number): Column<S[Name]> {
    const present = this.length;
    const count = length === undefined ? present : checkInteger('length', length, 0, present);
    const field = this.#fields.get(checkChoice('name', name, this.#schema)) as Field;
    if (field.type !== 'bool')
      return this.#expose(field.type, field.offset, count) as Column<S[Name]>;
    const rows = this.#rows(name, count);
    return new BitSet(within(rows, this.scope, { length: count })) as Column<S[Name]>;
  }

  /** Yields a copy of each row, including those that are pushed meanwhile. */
  *[Symbol.iterator](): IterableIterator<Row<S>> {
    for (let index = 0; index < this.length; index++) yield this.get(index);
  }

  /** A copy of the schema, the capacity and the rows, for `Columns.fromBytes`. */
  toBytes(): Uint8Array {
    const { capacity, length } = this;
    const fields = [...this.#fields.values()];
    return saveColumns({ capacity, length }, fields, (name) => this.#rows(name, length));
  }

  /** @internal */
  [SUMMARY](): object {
    const { length } = this;
    return { length, first: length > 0 ? this.get(0) : undefined };
  }

  #rows(name: string, count: number): TypedArray {
    const { type, offset } = this.#fields.get(name) as Field;
    if (type === 'bool') return this.#storage.view(Int32Array, offset, Math.ceil(count / 32));
    return this.#storage.view(ARRAY_TYPES[type] as ViewClass<TypedArray>, offset, count);
  }

  #expose(type: ElementType, offset: number, count: number): TypedArray {
    const View: ViewClass<TypedArray> = ARRAY_TYPES[type];
    const storage = this.#storage;
    const bytes = columnBytes(type, this.#capacity);
    const memory =
      storage instanceof SharedStorage && bytes > 0 && storage.segment.expose?.(offset, bytes);
    if (memory) return new View(memory.buffer, memory.byteOffset, count);
    return bytes > 0 ? storage.view(View, offset, count) : new View(new ArrayBuffer(0), 0, 0);
  }

  /** Reads each field once. A getter may do anything, so check the table's state afterwards. */
  #checkRow(row: unknown): Value[] {
    const cells = this.#cells;
    const values = new Array<Value>(cells.length);
    if (typeof row !== 'object' || row === null) throw wrongType('row', 'an object', row);
    let next = 0;
    for (const name in row) {
      // Most rows are written in the schema's order, which spares the look-up.
      if (cells[next++]?.name !== name && !this.#fields.has(name)) {
        const known = [...this.#fields.keys()].join(', ');
        throw new TypeError(`row has the unknown field ${show(name)}; the columns are ${known}`);
      }
    }
    for (let i = 0; i < cells.length; i++) {
      values[i] = cells[i].check((row as Record<string, unknown>)[cells[i].name]);
    }
    return values;
  }

  #store(index: number, values: readonly Value[]): void {
    const cells = this.#cells;
    for (let i = 0; i < cells.length; i++) cells[i].store(index, values[i]);
  }

  #full(): ShmkitError {
    return new ShmkitError(
      'ERR_SHMKIT_FULL',
      `${this.#storage.label} has all of its ${this.#capacity} rows. Give it a larger capacity.`,
    );
  }
}
