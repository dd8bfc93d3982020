import {
  anyNode,
  type Argument,
  type Connection,
  type Driver,
  hasMethods,
  type Reply,
} from './driver';

type Evaluate = (...args: (Argument | number)[]) => Promise<Reply>;

/** A `Redis`, or a `Cluster` if it has `nodes`. */
interface Client {
  readonly status: string;
  readonly stream: { unref?(): void };
  readonly evalBuffer: Evaluate;
  readonly evalshaBuffer: Evaluate;
  nodes?(role: 'master'): Client[];
  duplicate(options: object): Client;
  connect(): Promise<void>;
  disconnect(): void;
  subscribe(channel: string): Promise<unknown>;
  ping(): Promise<unknown>;
  on(event: string, listener: (channel: Buffer, data: Buffer) => void): void;
  off(event: string, listener: () => void): void;
}

const SUBSCRIBER_OPTIONS = {
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: () => null,
  reconnectOnError: null,
  maintNotifications: 'disabled',
  enableAutoPipelining: false,
  disconnectTimeout: 0,
};

function connectionOf(client: Client): Connection {
  return {
    async open(channel, listener) {
      const lost = (): void => listener.lost();
      client.on('error', lost);
      client.on('end', lost);
      client.on('messageBuffer', (_, data) => listener.message(data));
      await client.connect();
      client.stream.unref?.();
      await client.subscribe(channel);
    },
    ping: () => client.ping(),
    destroy() {
      if (client.status !== 'end') client.disconnect();
    },
  };
}

/** The driver of an ioredis client, or `undefined` for anything else. */
export function ioredisDriver(candidate: unknown): Driver | undefined {
  if (!hasMethods(candidate, 'evalshaBuffer', 'duplicate', 'connect')) return undefined;
  const client = candidate as Client;
  const isCluster = client.nodes !== undefined;
  const dropEvent = isCluster ? '-node' : 'close';
  return {
    isCluster,
    isReady() {
      // A failure to connect is also an 'error' event, which the client's owner sees.
      if (client.status === 'wait') client.connect().catch(() => undefined);
      return client.status === 'ready';
    },
    state: () => (client.status === 'end' ? 'is closed' : 'is trying to connect'),
    evaluate: (script, isSource, keys, args) =>
      client[isSource ? 'evalBuffer' : 'evalshaBuffer'](script, keys.length, ...keys, ...args),
    isErrorReply: (error) => error.name === 'ReplyError',
    watchResends(dropped) {
      client.on(dropEvent, dropped);
      return () => client.off(dropEvent, dropped);
    },
    duplicate() {
      const server = client.nodes ? anyNode(client.nodes('master')) : client;
      return Promise.resolve(connectionOf(server.duplicate(SUBSCRIBER_OPTIONS)));
    },
  };
}
