import type { ShmkitError } from '../../backend/errors';
import { checkOptions, outOfRange, wrongType } from '../../checks/arguments';
import type { Handle } from '../../sharing/handle';
import { type FromOptions, SharedStructure } from '../../sharing/shared-structure';
import type { Scope } from '../../sharing/storage';
import { checkText } from './definition';
import { header, labelText, sample } from './exposition';

type Structure = SharedStructure<Scope>;
type Figures = Readonly<Record<string, unknown>>;

/** Milliseconds: far longer than a running worker keeps a lock, and too short to hold a scrape up. */
const LOCK_TIMEOUT = 10;

/** The figure, its metric's name after `shmkit_`, the help, and what to divide it by. */
const EXPORTS: readonly (readonly [string, string, string, number?])[] = [
  ['up', 'up', 'Whether the figures could be read: 0 if it is damaged, or a lock is stalled.'],
  ['usedBytes', 'used_bytes', 'Memory that holds data.'],
  ['reservedBytes', 'reserved_bytes', 'Memory set aside, used or not.'],
  ['recoveries', 'recoveries_total', 'Locks taken over from a holder that had died.'],
  ['size', 'entries', 'Entries held.'],
  ['loadFactor', 'load_factor', 'The share of the room for entries that is in use.'],
  ['hits', 'hits_total', 'Look-ups that found an entry.'],
  ['misses', 'misses_total', 'Look-ups that found none.'],
  ['hitRate', 'hit_ratio', 'The share of all look-ups that found an entry.'],
  ['evictions', 'evictions_total', 'Entries dropped to make room.'],
  ['expirations', 'expirations_total', 'Entries dropped because their time was up.'],
  ['depth', 'queue_depth', 'Messages that wait to be delivered.'],
  ['oldestAge', 'queue_oldest_age_seconds', 'The age of the oldest message that waits.', 1000],
  ['leased', 'queue_leased', 'Messages that are out on a lease.'],
  ['deadLetters', 'queue_dead_letters', 'Messages that have used up their attempts.'],
  ['errorRate', 'bloom_error_ratio', 'The estimated share of absent keys that pass the filter.'],
];

function figuresOf(structure: Structure): Figures {
  const errorRate = 'estimatedErrorRate' in structure ? structure.estimatedErrorRate : undefined;
  return { ...structure.stats(), errorRate, up: 1 };
}

/** Reads through an object of its own, as the user's would wait for the whole `lockTimeout`. */
function read(structure: Structure): Figures {
  if (structure.scope === 'private') return figuresOf(structure);
  const type = structure.constructor as unknown as {
    from(handle: Handle, options: FromOptions): Structure;
  };
  let visitor: Structure | undefined;
  try {
    visitor = type.from(structure.handle, { lockTimeout: LOCK_TIMEOUT });
    return figuresOf(visitor);
  } catch (error) {
    // One structure's trouble must not cost the scrape its other figures.
    const { code } = error as ShmkitError;
    if (code !== 'ERR_SHMKIT_TIMEOUT' && code !== 'ERR_SHMKIT_CORRUPT') throw error;
    return { up: 0 };
  } finally {
    visitor?.close();
  }
}

/** The structures whose figures a scrape includes. */
export class Tracker {
  /** By their labels. */
  readonly #structures = new Map<string, Structure>();

  add(structure: Structure, options: unknown): void {
    if (!(structure instanceof SharedStructure)) {
      throw wrongType('structure', 'a shmkit structure that has stats()', structure);
    }
    const { name = structure.name } = checkOptions(options, ['name']);
    if (name === undefined) throw wrongType('name', 'given for a structure that has none', name);
    // Through bytes, where names that differ only in a lone surrogate are one.
    const labels = Buffer.from(labelText(['name'], [checkText('name', name, 1)])).toString();
    const earlier = this.#structures.get(labels) ?? structure;
    if (earlier !== structure && !earlier.closed && (earlier.name ?? 0) !== structure.name) {
      throw outOfRange('name', 'different for each tracked structure', name);
    }
    // What cannot be read should fail here, and not in every scrape.
    read(structure);
    this.#structures.set(labels, structure);
  }

  render(): string {
    for (const [labels, { closed }] of this.#structures) {
      if (closed) this.#structures.delete(labels);
    }
    const rows = Array.from(this.#structures, ([labels, each]) => [labels, read(each)] as const);
    return EXPORTS.map(([figure, suffix, help, divisor = 1]) => {
      const name = `shmkit_${suffix}`;
      const lines = rows.map(([labels, { [figure]: value }]) =>
        typeof value === 'number' ? sample(name, labels, value / divisor) : '',
      );
      const text = lines.join('');
      const type = name.endsWith('_total') ? 'counter' : 'gauge';
      return text && header({ name, help, type }) + text;
    }).join('');
  }
}
