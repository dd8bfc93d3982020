// A load reads the file up to three times, through one descriptor, so that a save which replaces it
// meanwhile does no harm: to check and measure it, to rehearse if it may not fit, and to store it.

import { randomUUID } from 'node:crypto';
import { open } from 'node:fs/promises';
import { ShmkitError } from '../backend/errors';
import { active } from '../backend/loader';
import type { Segment } from '../backend/segment';
import { MAX_TTL, NO_TTL } from '../backend/table';
import { BUSY, hurry, whenFree } from '../sync/hurry';
import { nextTurn } from '../sync/timers';
import { BlockReader } from './blocks';
import { Demand } from './demand';
import { EntryReader } from './entries';
import { closing } from './replace-file';
import { bodiesOf } from './save';
import type { Destination, Room, Subject } from './subject';

/** An empty segment of the same size, in which every key falls into the same shard. */
function scratchLike(original: Segment): Segment {
  const { locator, descriptor, payloadBytes } = original;
  const blueprint = { descriptor, payloadBytes };
  const access = { name: `load-${randomUUID()}`, lockTimeout: Infinity, allowUnshared: true };
  const scratch =
    'directory' in locator && payloadBytes > active.maxPayloadBytes.unnamed
      ? (active.joinNamed({ ...access, directory: locator.directory }, blueprint) as Segment)
      : active.createUnnamed(blueprint);
  active.copyHashKey(original, scratch);
  return scratch;
}

/** One load of one file into one structure. */
class Load {
  readonly #subject: Subject;
  readonly #blocks: BlockReader;
  readonly #path: string;

  constructor(subject: Subject, blocks: BlockReader, path: string) {
    this.#subject = subject;
    this.#blocks = blocks;
    this.#path = path;
  }

  async run(): Promise<void> {
    const subject = this.#subject;
    const { demand, largest } = await this.#survey();
    subject.storage.assertOpen();
    if (!subject.evicts) {
      if (largest > subject.maxEntryBytes) {
        throw this.#full(
          `An entry takes ${largest} bytes, and maxEntryBytes is ${subject.maxEntryBytes}. ` +
            'Nothing was loaded. Raise maxBytes.',
        );
      }
      if (!demand.surelyFits(await this.#room(), subject.shards) && !(await this.#rehearse())) {
        throw this.#full('Nothing was loaded. Delete entries, or raise maxBytes.');
      }
    }
    if (await this.#store(this.#blocks.bodies(), subject)) return;
    throw this.#full(
      'It filled up during the load, so only some of the entries were stored. Raise maxBytes.',
    );
  }

  /** Checks every block and entry, and measures those that have not expired. */
  async #survey(): Promise<{ demand: Demand; largest: number }> {
    const subject = this.#subject;
    const { corrupt } = this.#blocks;
    const demand = new Demand(subject.overheadBytes);
    let largest = 0;
    const now = Date.now();
    for await (const body of this.#blocks.bodies()) {
      subject.storage.assertOpen();
      for (const entry = new EntryReader(body, corrupt); entry.next();) {
        if (!subject.allows(entry)) throw corrupt(`an entry does not suit a ${subject.kind}`);
        if (entry.deadline <= now) continue;
        const bytes = entry.keyBytes + entry.valueBytes;
        demand.add(bytes);
        if (bytes > largest) largest = bytes;
      }
    }
    return { demand, largest };
  }

  /** Whether the file fits into a private copy of the structure. */
  async #rehearse(): Promise<boolean> {
    const subject = this.#subject;
    const segment = scratchLike(subject.storage.segment);
    let twin: ReturnType<Subject['twin']> | undefined;
    try {
      twin = subject.twin(segment);
      if (!(await this.#store(bodiesOf(subject), twin))) return false;
      // The copy may be packed more tightly than the original.
      const slack = Math.max(0, (await this.#room()).usedBytes - twin.room().usedBytes);
      if (!(await this.#store(this.#blocks.bodies(), twin))) return false;
      const { usedBytes, capacityBytes } = twin.room();
      return usedBytes + slack <= capacityBytes;
    } finally {
      twin?.close();
      segment.close();
    }
  }

  /** Stores the entries that have not expired. False as soon as one does not fit. */
  async #store(bodies: AsyncIterable<Buffer>, destination: Destination): Promise<boolean> {
    const { evicts, storage } = this.#subject;
    for await (const body of bodies) {
      storage.assertOpen();
      const entry = new EntryReader(body, this.#blocks.corrupt);
      let now = Date.now();
      const put = (): boolean => {
        const { deadline } = entry;
        if (deadline <= now) return true;
        const ttl = deadline === Infinity ? NO_TTL : Math.min(deadline - now, MAX_TTL);
        return destination.put(entry.key(), entry.tag, entry.value(), ttl) || evicts;
      };
      const putLater = (): boolean => {
        now = Date.now();
        return put();
      };
      while (entry.next()) {
        const fits = hurry(put);
        if (!(fits === BUSY ? await whenFree(storage, putLater) : fits)) return false;
      }
      await nextTurn();
    }
    return true;
  }

  #room(): Promise<Room> {
    return whenFree(this.#subject.storage, () => this.#subject.room());
  }

  #full(advice: string): ShmkitError {
    const { label } = this.#subject.storage;
    return new ShmkitError('ERR_SHMKIT_FULL', `${label} has no room for ${this.#path}. ${advice}`);
  }
}

/** Adds the entries of a snapshot to the structure. */
export async function load(subject: Subject, path: string): Promise<void> {
  await closing(await open(path, 'r'), (file) =>
    new Load(subject, new BlockReader(file, path, subject.kind), path).run(),
  );
}
