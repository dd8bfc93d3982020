import { checkBoolean } from '../../checks/arguments';
import type { Storage, ViewClass } from '../../sharing/storage';
import { VALUE_CHECKS } from '../element-value';
import { ARRAY_TYPES } from '../typed-array';
import type { Field } from './schema';

/** One field of a row. */
export type Value = number | bigint | boolean;

type Elements = Record<number, number | bigint>;

/** Reads and writes one column. Indexes are already checked, and values pass `check` first. */
export interface Cells {
  readonly name: string;
  check(value: unknown): Value;
  load(index: number): Value;
  store(index: number, value: Value): void;
  /** Writes to this column's place in the row that goes to the appender. */
  stage(value: Value): void;
}

class ElementCells implements Cells {
  private readonly label: string;

  constructor(
    readonly name: string,
    private readonly accept: (label: string, value: unknown) => Value,
    private readonly elements: Elements,
    private readonly staged: Elements,
  ) {
    this.label = `row.${name}`;
  }

  check(value: unknown): Value {
    return this.accept(this.label, value);
  }

  load(index: number): Value {
    return this.elements[index];
  }

  store(index: number, value: number | bigint): void {
    this.elements[index] = value;
  }

  stage(value: number | bigint): void {
    this.staged[0] = value;
  }
}

class BitCells implements Cells {
  private readonly label: string;

  constructor(
    readonly name: string,
    private readonly shared: boolean,
    private readonly words: Int32Array,
    private readonly staged: Uint8Array,
  ) {
    this.label = `row.${name}`;
  }

  check(value: unknown): Value {
    return checkBoolean(this.label, value);
  }

  load(index: number): Value {
    return (this.words[index >>> 5] & (1 << index)) !== 0;
  }

  store(index: number, value: boolean): void {
    const { words } = this;
    const word = index >>> 5;
    const bit = 1 << index;
    if (!this.shared) words[word] = value ? words[word] | bit : words[word] & ~bit;
    else if (value) Atomics.or(words, word, bit);
    else Atomics.and(words, word, ~bit);
  }

  stage(value: boolean): void {
    this.staged[0] = Number(value);
  }
}

/** The cells of a field. `staged` is its place in the appender's row. */
export function cellsOf(
  storage: Storage,
  { name, type, offset }: Field,
  capacity: number,
  staged: Uint8Array,
): Cells {
  if (type === 'bool') {
    const words = storage.view(Int32Array, offset, Math.ceil(capacity / 32));
    return new BitCells(name, storage.scope !== 'private', words, staged);
  }
  const View: ViewClass<Elements> = ARRAY_TYPES[type];
  const elements = storage.view(View, offset, capacity);
  const slot = new View(staged.buffer, staged.byteOffset, 1);
  return new ElementCells(name, VALUE_CHECKS[type], elements, slot);
}
