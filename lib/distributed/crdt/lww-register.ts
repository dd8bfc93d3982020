import { checkInteger } from '../../checks/arguments';
import { canonicalJson } from './canonical-json';
import { Crdt, type CrdtOptions } from './crdt';
import { checkFields, checkId } from './json-checks';
import { type Kind, Replica } from './replica';
import { type Body, compareParts, type Part, type State } from './state';

const { MAX_SAFE_INTEGER } = Number;

/** A register is not divided. */
const WHOLE = 0;

interface Write {
  /** The writer's clock, or the time of the write that it replaced if that was later. */
  readonly time: number;
  /** Orders the writes that saw one another and have the same time. */
  readonly count: number;
  readonly replica: string;
  readonly text: string;
}

/** A total order. The text decides when two replicas were given one id, so that even they converge. */
function compareWrites(a: Write | undefined, b: Write | undefined): number {
  if (!a || !b) return Number(Boolean(a)) - Number(Boolean(b));
  return (
    a.time - b.time ||
    a.count - b.count ||
    compareParts(a.replica, b.replica) ||
    compareParts(a.text, b.text)
  );
}

/** A hybrid logical clock: the wall clock if that is past `last`, and otherwise just after `last`. */
function stampAfter(last: Write | undefined): Pick<Write, 'time' | 'count'> {
  const now = Math.max(0, Math.floor(Date.now()));
  if (!last || now > last.time) return { time: now, count: 0 };
  if (last.count < MAX_SAFE_INTEGER) return { time: last.time, count: last.count + 1 };
  return {
    time: checkInteger("the register's time", last.time + 1, 0, MAX_SAFE_INTEGER),
    count: 0,
  };
}

class Latest implements State {
  last: Write | undefined;

  parts(): Iterable<Part> {
    return [WHOLE];
  }

  differs(other: this): boolean {
    return compareWrites(this.last, other.last) !== 0;
  }

  join(other: this): void {
    if (compareWrites(this.last, other.last) < 0) this.last = other.last;
  }

  write(): Body {
    if (!this.last) return { last: null };
    const { time, count, replica, text } = this.last;
    return { last: { time, count, replica, value: JSON.parse(text) as unknown } };
  }

  read(body: Body): void {
    const { last } = checkFields('it', body, ['last']);
    if (last === null) return;
    const fields = checkFields('last', last, ['time', 'count', 'replica', 'value']);
    this.last = {
      time: checkInteger('time', fields.time, 0, MAX_SAFE_INTEGER),
      count: checkInteger('count', fields.count, 0, MAX_SAFE_INTEGER),
      replica: checkId('replica', fields.replica),
      text: canonicalJson(fields.value),
    };
  }
}

const KIND: Kind<Latest> = { name: 'LWWRegister', empty: () => new Latest() };

/**
 * One JSON value, of which the last write wins. A write beats every write that its replica had seen,
 * whatever the clocks say. Between concurrent writes the clocks decide, and then the greater `replica`.
 */
export class LWWRegister<T = unknown> extends Crdt {
  readonly #replica: Replica<Latest>;

  /** Creates a register that has no value. */
  constructor(options?: CrdtOptions) {
    const replica = new Replica(KIND, options);
    super(replica);
    this.#replica = replica;
  }

  /** Makes a register from what `toJSON` or `JSON.parse` gave, or throws `CORRUPT` or `MISMATCH`. */
  static fromJSON<T = unknown>(json: unknown, options?: CrdtOptions): LWWRegister<T> {
    return new LWWRegister<T>(options).restore(json);
  }

  /** A copy of the winning value, with its keys in order, or `undefined` before any write. */
  get value(): T | undefined {
    const { last } = this.#replica.state;
    return last && (JSON.parse(last.text) as T);
  }

  /** Stores a copy of plain JSON data, of up to 1,048,576 characters and 64 levels. */
  set(value: T): void {
    const text = canonicalJson(value);
    const { state, id, watcher } = this.#replica;
    state.last = { ...stampAfter(state.last), replica: id, text };
    watcher?.changed(WHOLE);
  }
}
