// A pong proves that the host has heard all that its subscription's server published. After a failover
// that may be another server than the one that takes writes, or than the one that a worker reads from.
//
// So the subscriber also listens on a channel that is named for its host and term, and a script sent
// through the user's client asks: are you a primary, and is that listener connected to you? Each host
// has its own channel, so nobody else hears of it. The subscriber asks with every ping. Any other
// object asks once for each term and connection, as the subscriber's proofs then speak for its server.

import { now } from '../../sync/alarms';
import { unusedKey } from '../redis/keys';
import { type RedisLink, Script } from '../redis/link';
import type { Trust } from './trust';

// Gives the number of listeners, or the error of an ACL that forbids the channel, and then the id of the
// server's history, which changes with its role. A replica refuses the DEL. That is the reply, unless
// ARGV[2] is empty and its link is up, which gives nil. PUBLISH counts pattern subscribers too.
const CHECK = new Script(`
local info = redis.pcall('INFO', 'replication')
if type(info) ~= 'string' then info = '' end
local written = redis.pcall('DEL', KEYS[1])
if type(written) == 'table' and string.find(written.err, 'READONLY') then
  if ARGV[2] == '' and string.find(info, 'master_link_status:up') then return false end
  return written
end
local history = string.match(info, 'master_replid:(%x+)') or ''
local told = redis.pcall('PUBLISH', ARGV[1], '')
if type(told) == 'table' then return {-1, history, told.err} end
return {redis.pcall('PUBSUB', 'NUMSUB', ARGV[1])[2] or told, history}
`);

/** While the host is not trusted, an answer is good for this share of `maxStaleness`. */
const FRESH_SHARE = 1 / 3;

/** @internal What one server said. */
export interface Finding {
  /** The longest life of a copy from that server: none if the host does not hear it. */
  readonly life: number;
  readonly history: string;
  /** Why the server could not say whether the host hears it. */
  readonly refusal: string | undefined;
  /** The term that was asked about, if it was proven. */
  readonly term: number | undefined;
  readonly connection: unknown;
  readonly time: number;
}

/** @internal Knows whether one object's client talks to the server that the host hears. */
export class Route {
  readonly #link: RedisLink;
  readonly #trust: Trust;
  readonly #channelStart: string;
  readonly #key: string;
  readonly #maxStaleness: number;
  #last: Finding | undefined;
  /** Until then, a replica is the user's choice. After that it is a failover, and may lag by any time. */
  #hasMetPrimary = false;
  #checking: Promise<void> | undefined;

  constructor(link: RedisLink, trust: Trust, prefix: string, host: string, maxStaleness: number) {
    this.#link = link;
    this.#trust = trust;
    this.#channelStart = `${prefix}:hosts:${host}:`;
    this.#key = unusedKey(prefix, 'lease');
    this.#maxStaleness = maxStaleness;
  }

  channelOf(term: number): string {
    return `${this.#channelStart}${term}`;
  }

  /** Whether the client is on the connection that was last asked. */
  get isKnown(): boolean {
    return this.#link.isCluster || this.#last?.connection === this.#link.connection;
  }

  /** The longest life of a copy of a reply that has just come. */
  get life(): number {
    // A cluster's copies are short-lived anyway.
    if (this.#link.isCluster) return Infinity;
    return this.isKnown && this.#last?.term === this.#trust.term ? this.#last.life : 0;
  }

  /** Asks, unless the last answer still holds. It rejects if the server may be far behind. */
  confirm(spent = 0): Promise<void> | undefined {
    if (this.#link.isCluster || this.#checking !== undefined) return this.#checking;
    const term = this.#trust.holds() ? this.#trust.term : undefined;
    const last = this.#last;
    if (last !== undefined && last.term === term && this.isKnown) {
      if (term !== undefined && last.life > 0) return undefined;
      if (now() < last.time + this.#maxStaleness * FRESH_SHARE) return undefined;
    }
    this.#link.holdForSentinel();
    const end = () => void (this.#checking = undefined);
    const checking = this.#check(this.#link, term, this.#hasMetPrimary, spent).then(end);
    checking.catch(end);
    return (this.#checking = checking);
  }

  /** For the subscriber. It rejects unless the server is a primary that the host may be hearing. */
  async prove(link: RedisLink, term: number): Promise<Finding | undefined> {
    if (link.isCluster) return undefined;
    await link.followSentinel();
    const finding = await this.#check(link, term, true, 0);
    if (finding.life > 0) return finding;
    throw new Error('the client and the subscription have reached different Redis servers');
  }

  async #check(link: RedisLink, term: number | undefined, needsPrimary: boolean, spent: number) {
    const time = now();
    const args = [this.channelOf(term ?? -1), needsPrimary ? '1' : ''];
    let reply;
    try {
      reply = (await link.run(CHECK, [this.#key], args, spent)) as (Buffer | number)[] | null;
    } catch (error) {
      this.#last = undefined;
      throw error;
    }
    if (reply === null) reply = [0, Buffer.alloc(0)];
    else this.#hasMetPrimary = true;
    const listeners = Number(reply[0]);
    const life = listeners < 0 ? this.#maxStaleness : listeners > 0 ? Infinity : 0;
    const [history, refusal] = [reply[1].toString(), reply.at(2)?.toString()];
    return (this.#last = { life, history, refusal, term, connection: link.connection, time });
  }
}
