import webhookEvents from '@octokit/webhooks-examples';
import { createRequire } from 'node:module';
import type { Countries, Country } from 'world-countries';
import { stringWorkload, type Workload } from '../cache/workload';
import { seededIntegers } from '../harness/random';

/** A kind of value that services cache. */
export interface Kind<V = unknown> {
  readonly name: string;
  readonly family: 'row' | 'document' | 'response' | 'page';
  /** How many keys a thread reads over and over. */
  readonly hotKeys: number;
  /** At most `size` different values, the same in every process. */
  values(size: number): readonly V[];
  /** Reads a value as a caller would, into a number. It is compiled apart, by `ownCopy`. */
  readonly use: (value: never) => number;
}

/** A workload whose values are of one kind. */
export interface ValueWorkload<V = unknown> extends Workload<V> {
  readonly use: (value: V) => number;
}

/** The bytes of the value as UTF-8 JSON. A Buffer counts as its own bytes, not as a list. */
export function jsonBytes(value: unknown): number {
  const { body } = value as { body?: unknown };
  if (Buffer.isBuffer(body)) return jsonBytes({ ...(value as object), body: '' }) + body.length;
  return Buffer.byteLength(JSON.stringify(value));
}

function plainRow(letters: string, id: number) {
  return {
    id,
    name: letters.slice(0, 12),
    email: `${letters.slice(12, 22)}@example.com`,
    active: id % 3 > 0,
    score: id / 8,
    plan: id % 5 > 0 ? 'free' : 'pro',
    roles: ['reader', 'editor'],
  };
}

function rows(name: string, extra: (id: number) => object): Kind {
  return {
    name,
    family: 'row',
    hotKeys: 1_000,
    // The clone has flat strings and one shape, as rows from a database driver do.
    values: (size) =>
      structuredClone(
        stringWorkload(size).values.map((text, id) => ({ ...plainRow(text, id), ...extra(id) })),
      ),
    use: ({ id, email, roles }: ReturnType<typeof plainRow>) =>
      id + email.charCodeAt(5) + roles.length,
  };
}

function response(id: number) {
  const random = seededIntegers(id + 1);
  return {
    status: 200,
    headers: { 'content-type': 'image/png', 'cache-control': 'max-age=60', etag: `"${id}"` },
    body: Buffer.alloc(4096).map(() => random(256)),
  };
}

function page(id: number): string {
  const random = seededIntegers(id + 1);
  const item = () => `<li><a href=/items/${random(1e9)}>An item</a></li>`;
  const list = () => Array.from({ length: 568 }, item).join('');
  const html = `<!doctype html><ul>${list()}</ul><h2>Offers — page ${id}</h2><ul>${list()}</ul>`;
  // Decoding makes one flat string of the pieces.
  return Buffer.from(html).toString();
}

function generated<V>(make: (id: number) => V): (size: number) => V[] {
  return (size) => Array.from({ length: size }, (_, id) => make(id));
}

/** A row of seven fields and a `Date`. */
export const DATED_ROW = rows('row with a Date', (id) => ({
  createdAt: new Date(1.7e12 + id * 60_001),
}));

/** The documents of `world-countries`. */
export const COUNTRY: Kind<Country> = {
  name: 'country',
  family: 'document',
  hotKeys: 250,
  // Its types declare a default export that its CommonJS entry lacks.
  values: (size) => (createRequire(__filename)('world-countries') as Countries).slice(0, size),
  use: ({ name, translations, borders }: Country) =>
    name.common.charCodeAt(1) + translations.jpn.official.charCodeAt(1) + borders.length,
};

/** Every kind, from small to large. */
export const KINDS: readonly Kind[] = [
  rows('row', () => ({})),
  DATED_ROW,
  rows('row with an undefined', () => ({ deletedAt: undefined })),
  COUNTRY,
  {
    name: 'webhook',
    family: 'document',
    hotKeys: webhookEvents.flatMap(({ examples }) => examples).length,
    values: (size) => webhookEvents.flatMap(({ examples }) => examples).slice(0, size),
    use: ({ sender, repository }: { sender?: { login: string }; repository?: { id: number } }) =>
      (sender?.login.charCodeAt(1) ?? 0) + ((repository?.id ?? 0) & 255),
  },
  {
    name: 'response with a 4 KB Buffer',
    family: 'response',
    hotKeys: 500,
    values: generated(response),
    use: ({ status, headers, body }: ReturnType<typeof response>) =>
      status + headers.etag.charCodeAt(1) + body[2048],
  },
  {
    name: '50 KB page',
    family: 'page',
    hotKeys: 100,
    values: generated(page),
    // A character from the middle makes V8 join a string that was returned in pieces.
    use: (html: string) => html.charCodeAt(html.length >> 1),
  },
];

/** `size` keys with values of a kind, which repeat if it has too few. */
export function valueWorkload<V>(kind: Kind<V>, size: number): ValueWorkload<V> {
  const some = kind.values(size);
  return {
    ...stringWorkload(size),
    label: kind.name,
    // A writer takes turns among the first 512.
    values: Array.from({ length: Math.max(size, 512) }, (_, id) => some[id % some.length]),
    use: kind.use as (value: V) => number,
  };
}

/** The keys of a kind that fit among a thread's decoded values. */
export function hotWorkload<V>(kind: Kind<V>, quick: boolean): ValueWorkload<V> {
  return valueWorkload(kind, quick ? 10 : kind.hotKeys);
}
