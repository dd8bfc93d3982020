// A metric in the store is a record whose key is its name and whose note is its definition, and a
// record for each series, whose key is the name, a space and the labels.

import { ShmkitError } from '../../backend/errors';
import { checkRecord, type RawOptions, show, wrongType } from '../../checks/arguments';
import { checkText, type Definition, type Shape } from './definition';
import { header, labelText, samples } from './exposition';
import { NONE, type Store } from './store';

const HISTOGRAM_SUFFIXES = ['_bucket', '_sum', '_count'];

/** One series, as one thread writes it. */
export class Series {
  readonly #store: Store;
  readonly #record: number;
  /** Found on the first `add`, so that a series that is only declared takes no stripe. */
  #ownCells = -1;

  constructor(store: Store, record: number) {
    this.#store = store;
    this.#record = record;
  }

  add(cell: number, amount: number): void {
    const store = this.#store;
    // After a close, the stripe may be another thread's.
    store.storage.assertOpen();
    if (this.#ownCells < 0) this.#ownCells = store.ownCells(this.#record);
    if (this.#ownCells === NONE) store.add(this.#record, cell, amount);
    else store.floats[this.#ownCells + cell] += amount;
  }

  /** As `add`, for a value that may also be {@link set}. */
  move(amount: number): void {
    this.#store.storage.assertOpen();
    this.#store.add(this.#record, 0, amount);
  }

  set(value: number): void {
    this.#store.storage.assertOpen();
    this.#store.set(this.#record, value);
  }
}

/** A level for each label, so that finding a known series builds no string. */
interface Branch {
  children: Map<unknown, Branch> | undefined;
  series: Series | undefined;
}

const newBranch = (): Branch => ({ children: undefined, series: undefined });

/** Any value but a symbol is a label's value, as the text that JavaScript makes of it. */
function textOf(label: string, value: unknown = ''): string {
  const hasText = typeof value !== 'symbol' && 'toString' in Object(value);
  const text = hasText ? String(value) : value;
  return checkText(`label ${label}`, text, 0);
}

const definitionAt = (store: Store, record: number) => JSON.parse(store.note(record)) as Definition;

const describe = ({ type, labelNames, buckets }: Shape) =>
  JSON.stringify({ type, labelNames, buckets });

/** Another metric whose samples would have the same name as some of this one's. */
function findClash(store: Store, { name, type }: Definition): string | undefined {
  for (const suffix of HISTOGRAM_SUFFIXES) {
    if (type === 'histogram' && store.find(name + suffix) !== NONE) return name + suffix;
    if (!name.endsWith(suffix)) continue;
    const stem = name.slice(0, -suffix.length);
    const record = store.find(stem);
    if (record !== NONE && definitionAt(store, record).type === 'histogram') return stem;
  }
  return undefined;
}

function register(store: Store, definition: Definition): void {
  const { name } = definition;
  const clash = findClash(store, definition);
  if (clash !== undefined) {
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `the metrics ${name} and ${clash} would have samples of the same name. Rename one.`,
    );
  }
  const record = store.findOrAdd(name, JSON.stringify(definition), 0, name);
  const found = describe(definitionAt(store, record));
  if (found === describe(definition)) return;
  throw new ShmkitError(
    'ERR_SHMKIT_MISMATCH',
    `the metric ${name} exists as ${found}, but was asked for as ${describe(definition)}. ` +
      'Define it in the same way everywhere, or use another name.',
  );
}

/** Finds the series of one metric by their labels. */
export class Family {
  readonly #store: Store;
  readonly #definition: Definition;
  readonly #names: readonly string[];
  readonly #root = newBranch();

  constructor(store: Store, definition: Definition) {
    this.#store = store;
    this.#definition = definition;
    this.#names = definition.labelNames;
    register(store, definition);
    if (this.#names.length === 0) this.series(undefined);
  }

  /** The series for an object of labels, or for none. */
  series(rawLabels: unknown): Series {
    const labels = this.checkLabels(rawLabels);
    const names = this.#names;
    let branch: Branch | undefined = this.#root;
    for (let i = 0; i < names.length && branch !== undefined; i++) {
      branch = branch.children?.get(labels[names[i]]);
    }
    return branch?.series ?? this.#add(labels);
  }

  /** The arguments of `labels()` as an object: they are one, or a value for each label. */
  labelsOf(args: readonly unknown[]): unknown {
    if (args.length === 1 && typeof args[0] === 'object') return args[0];
    return Object.fromEntries(this.#names.map((name, i) => [name, args[i]]));
  }

  /** The series for the arguments of `labels()`. */
  select(args: readonly unknown[]): Series {
    this.#store.storage.assertOpen();
    const names = this.#names;
    if (args.length === 1 && typeof args[0] === 'object') return this.series(args[0]);
    if (args.length !== names.length) {
      throw wrongType('labels', `an object, or one value for each of [${names.join(', ')}]`, args);
    }
    return this.#find(args) ?? this.series(this.labelsOf(args));
  }

  /** The properties of an object that are labels of this metric. */
  ownLabelsIn(object: object): RawOptions {
    const names = this.#names.filter((name) => Object.hasOwn(object, name));
    return Object.fromEntries(names.map((name) => [name, (object as RawOptions)[name]]));
  }

  /** Accepts an object, or none, that has only this metric's labels. */
  checkLabels(value: unknown): RawOptions {
    const labels = checkRecord('labels', value ?? undefined);
    for (const name in labels) {
      if (this.#names.includes(name)) continue;
      const known = `${this.#definition.name} has [${this.#names.join(', ')}]`;
      throw new TypeError(`unknown label ${show(name)}; ${known}`);
    }
    return labels;
  }

  #find(values: readonly unknown[]): Series | undefined {
    let branch: Branch | undefined = this.#root;
    for (const value of values) branch = branch?.children?.get(value);
    return branch?.series;
  }

  #add(labels: RawOptions): Series {
    const { name, buckets } = this.#definition;
    const given = this.#names.map((label) => labels[label]);
    const texts = given.map((value, i) => textOf(this.#names[i], value));
    // An object may change, and the next call may bring another, so it is known by its text.
    const values = given.map((value, i) => (Object(value) === value ? texts[i] : value));
    const known = this.#find(values);
    if (known !== undefined) return known;
    const key = `${name} ${labelText(this.#names, texts)}`;
    const cells = buckets === undefined ? 1 : buckets.length + 2;
    const record = this.#store.findOrAdd(key, '', cells, `${name} ${show(labels)}`);
    // Only now, so that a flood of refused labels takes no memory here either.
    let branch = this.#root;
    for (const value of values) {
      const children = (branch.children ??= new Map<unknown, Branch>());
      branch = children.get(value) ?? newBranch();
      children.set(value, branch);
    }
    return (branch.series = new Series(this.#store, record));
  }
}

/** Every metric that has a series, in the order in which the first ones appeared. */
export function renderFamilies(store: Store): string {
  const families = new Map<string, { definition: Definition; text: string }>();
  for (const record of store.records()) {
    const key = store.key(record);
    const space = key.indexOf(' ');
    if (space < 0) continue;
    const name = key.slice(0, space);
    let family = families.get(name);
    if (family === undefined) {
      const definition = definitionAt(store, store.find(name));
      families.set(name, (family = { definition, text: header(definition) }));
    }
    family.text += samples(family.definition, key.slice(space + 1), store.totals(record));
  }
  return Array.from(families.values(), ({ text }) => text).join('');
}
