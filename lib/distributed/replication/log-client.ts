import { ShmkitError } from '../../backend/errors';
import { show } from '../../checks/arguments';
import { now } from '../../sync/alarms';
import { type Replica, uniqueId, VERSION } from '../crdt/replica';
import type { RedisLink } from '../redis/link';
import { Mirror } from './mirror';
import { Pace } from './pace';
import { COMPACT, EXCHANGE, ID_LENGTH, ORIGIN, Outcome } from './scripts';

/** How often one sync may find its cursor gone. Twice is usual when Redis has come back empty. */
const MAX_RESTARTS = 8;

/** A client may be set to give integers as text. */
type Integer = number | Buffer;
type ExchangeReply = [outcome: Integer, last: Integer, head: Buffer, snapshot: Buffer, ...Buffer[]];

const patchOf = (entry: Buffer) => entry.toString('utf8', 2 * ID_LENGTH);

/** One replica's dealings with the log in Redis. Its owner runs one `sync` at a time. */
export class LogClient {
  readonly mirror: Mirror;
  readonly pace = new Pace(now());
  readonly channel: string;
  readonly #link: RedisLink;
  readonly #key: string;
  readonly #format: string;
  /** The cursor: the mirror holds the log up to the entry with this number and id. */
  #at = 0;
  #id = ORIGIN;
  #sentId = '';
  /** At first and after a failure, Redis may have what we would send, so we read before we write. */
  #mustRead = true;

  constructor(replica: Replica, link: RedisLink, key: string) {
    this.mirror = new Mirror(replica);
    this.channel = `shmkit:crdt:${key}`;
    this.#link = link;
    this.#key = key;
    this.#format = `shmkit ${replica.kind.name} ${VERSION}`;
  }

  /**
   * Sends what Redis lacks, and merges what it has. A patch removes only the adds that the mirror held,
   * and another replica may have appended one more just before it. With `inFull`, a second patch removes
   * that too. No third is needed: after the first, Redis takes no add that this replica had seen.
   */
  async sync(announce: boolean, inFull = false): Promise<void> {
    const needed = inFull && this.mirror.hasRemovals ? 2 : 1;
    let [restarts, rounds] = [0, 0];
    while (restarts <= MAX_RESTARTS) {
      const writes = !this.#mustRead;
      this.#mustRead = true;
      const outcome = await this.#exchange(writes ? this.mirror.patch() : undefined, announce);
      this.#mustRead = false;
      if (outcome === Outcome.wantsSnapshot) {
        await this.#link.run(COMPACT, [this.#key], [...this.#cursor(), this.mirror.snapshot()]);
      }
      if (outcome === Outcome.restarted) [restarts, rounds] = [restarts + 1, 0];
      else if (writes) rounds++;
      if (rounds === needed || !this.mirror.isAhead()) return;
    }
    throw new ShmkitError(
      'ERR_SHMKIT_TIMEOUT',
      `the Redis key ${show(this.#key)} was replaced ${MAX_RESTARTS} times during one sync. ` +
        'Check that nothing deletes or evicts it.',
    );
  }

  /** Whether an announced entry is one that it has, or will get in the reply to its own append. */
  knows(entry: Buffer): boolean {
    const id = entry.toString('latin1', ID_LENGTH, 2 * ID_LENGTH);
    return id === this.#id || id === this.#sentId;
  }

  /** Takes in an announced entry, if it is the very next. Not to be called during a `sync`. */
  follow(entry: Buffer): boolean {
    // Channels span databases and key prefixes, and every log has the same origin.
    if (this.#at === 0 || entry.length <= 2 * ID_LENGTH) return false;
    if (entry.toString('latin1', 0, ID_LENGTH) !== this.#id) return false;
    const id = entry.toString('latin1', ID_LENGTH, 2 * ID_LENGTH);
    this.#advance([patchOf(entry)], this.#at + 1, id);
    return true;
  }

  #cursor(): string[] {
    return [this.#format, String(this.#at), this.#id];
  }

  async #exchange(patch: string | undefined, announce: boolean): Promise<number> {
    const append = patch ? [(this.#sentId = uniqueId()), patch] : ['', ''];
    const args = [...this.#cursor(), ...append, patch && announce ? this.channel : ''];
    const reply = (await this.#link.run(EXCHANGE, [this.#key], args)) as ExchangeReply;
    const [, last, head, snapshot, ...entries] = reply;
    const outcome = Number(reply[0]);
    if (outcome === Outcome.foreign) throw this.#mismatch(String(reply[1]));
    if (outcome === Outcome.restarted) this.mirror.forget();
    const patches = entries.map(patchOf);
    if (snapshot.length > 0) patches.unshift(snapshot.toString());
    this.#advance(patches, Number(last), head.toString('latin1'));
    return outcome;
  }

  #advance(patches: string[], at: number, id: string): void {
    try {
      for (const patch of patches) this.mirror.paste(patch);
      this.mirror.settle();
    } catch (cause) {
      this.mirror.forget();
      [this.#at, this.#id, this.#mustRead] = [0, ORIGIN, true];
      if (cause instanceof ShmkitError) throw cause;
      throw new ShmkitError(
        'ERR_SHMKIT_CORRUPT',
        `the Redis key ${show(this.#key)} is damaged: ${(cause as Error).message}. ` +
          'Delete it, and the running replicas will fill it again.',
        { cause },
      );
    }
    // What a first read finds is history, and says nothing of the rate.
    this.pace.observe(this.#at === 0 ? 0 : Math.max(0, at - this.#at), now());
    [this.#at, this.#id] = [at, id];
  }

  #mismatch(found: string): ShmkitError {
    return new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `the Redis key ${show(this.#key)} holds ${found ? show(found) : 'other data'}, ` +
        `not ${show(this.#format)}. Choose another key.`,
    );
  }
}
