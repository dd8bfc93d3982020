// After a failover that Sentinel was asked for, the old primary takes reads and writes for some ten
// seconds more, and cannot tell that it has been replaced. Only Sentinel knows.

import { isIP } from 'node:net';
import { clearTimeout, nextTurn, setTimeout, type Timer } from '../../sync/timers';
import { startDeadline } from './deadline';
import { type Client, OWN_CONNECTION, unrefOnConnect } from './ioredis-client';

/** How long one sentinel may take to answer, before the next is asked. */
const PATIENCE_MS = 250;

/** When none answers, calls go ahead without asking for this long. */
const REST_MS = 1000;

const IDLE_MS = 5000;

const GET_PRIMARY = 'get-master-addr-by-name';

type Address = [host: string, port: string];

/** Keeps an ioredis client on the primary that Sentinel names. */
export class SentinelWatch {
  readonly #client: Client;
  #sentinel: Client | undefined;
  #turn = 0;
  #idle: Timer | undefined;
  #rest: Timer | undefined;
  #named: string | undefined;
  #following: Promise<void> | undefined;

  constructor(client: Client) {
    this.#client = client;
  }

  /** Resolves once Sentinel has been asked, and the client has left a replaced primary. Never rejects. */
  follow(): Promise<void> {
    return (this.#following ??= this.#follow().finally(() => (this.#following = undefined)));
  }

  async #follow(): Promise<void> {
    const client = this.#client;
    if (client.status !== 'ready' || this.#rest !== undefined) return;
    const address = await this.#ask();
    // One move for each new answer, so that a sentinel that is wrong cannot keep the client moving.
    if (address === undefined || address.join() === this.#named) return;
    const isFirst = this.#named === undefined;
    this.#named = address.join();
    const { stream, options, status } = client;
    const [host, port] = address;
    const isComparable = isIP(host) !== 0 && !options.natMap;
    const isThere = isComparable
      ? stream.remoteAddress === host && stream.remotePort === Number(port)
      : isFirst;
    if (isThere || status !== 'ready' || stream.destroyed || stream.writableEnded) return;
    const closed = new Promise((resolve) => stream.once('close', resolve));
    client.disconnect(true);
    await closed;
    // By then the client has seen it too, and no longer says that it is ready.
    await nextTurn();
  }

  async #ask(): Promise<Address | undefined> {
    const { sentinels, name } = this.#client.options;
    clearTimeout(this.#idle);
    for (let left = sentinels?.length ?? 0; left > 0; left--) {
      let timer: Timer | undefined;
      const late = new Promise<null>((resolve) => {
        timer = startDeadline(PATIENCE_MS, () => resolve(null)).unref();
      });
      const isNew = this.#sentinel === undefined;
      const asked = (this.#sentinel ??= this.#open()).call('sentinel', GET_PRIMARY, name);
      const address = (await Promise.race([asked.catch(() => null), late])) as Address | null;
      clearTimeout(timer);
      if (address !== null) {
        this.#idle = setTimeout(() => this.#close(), IDLE_MS).unref();
        return address;
      }
      this.#close();
      if (isNew) this.#turn++;
      else left++;
    }
    this.#rest = setTimeout(() => (this.#rest = undefined), REST_MS).unref();
    return undefined;
  }

  #open(): Client {
    const { sentinels, sentinelUsername, sentinelPassword, sentinelTLS } = this.#client.options;
    const { host, port = 26379 } = sentinels?.[this.#turn % sentinels.length] ?? {};
    const sentinel = this.#client.duplicate({
      ...OWN_CONNECTION,
      sentinels: null,
      host,
      port,
      username: sentinelUsername ?? null,
      password: sentinelPassword ?? null,
      tls: sentinelTLS,
      db: 0,
      enableReadyCheck: false,
      enableOfflineQueue: true,
    });
    // The command fails too.
    sentinel.on('error', () => undefined);
    unrefOnConnect(sentinel);
    return sentinel;
  }

  #close(): void {
    if (this.#sentinel?.status !== 'end') this.#sentinel?.disconnect();
    this.#sentinel = undefined;
  }
}
