/** A row of the README's table. */
export interface Headline {
  readonly suite: string;
  readonly what: string;
  /** How the peer's name begins, which is all that the table shows of it. */
  readonly peer: string;
  /** What the table calls the row. */
  readonly label: string;
}

type Line = readonly [label: string, peer: string, suite: string, what: string];

// Chosen by what services do most, and not by the result.
// prettier-ignore
const LINES: readonly Line[] = [
  ['hot read of a 2.5 KB document, `frozen`', 'lru-cache', 'values-frozen', 'hot get, frozen: country'],
  ['HTTP server, five documents a request, `frozen`', 'lru-cache', 'values-http', 'frozen'],
  ['the same server, with copies', 'Redis', 'values-http', 'default'],
  ['hot read of a row with a `Date`, as a copy', 'lmdb', 'values-get', 'hot get: row with a Date'],
  ['cold read of the document', 'lmdb', 'values-get', 'cold get: country'],
  ['write of the document', 'lmdb, batched', 'values-set', 'set: country'],
];

/** The rows of the README's table, from the top. */
export const HEADLINES: readonly Headline[] = LINES.map(([label, peer, suite, what]) => ({
  label,
  peer,
  suite,
  what,
}));
