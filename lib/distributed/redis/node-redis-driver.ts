import {
  anyNode,
  type Argument,
  type Connection,
  type Driver,
  hasMethods,
  type Reply,
} from './driver';

type Evaluate = (
  script: Buffer,
  input: { keys: Argument[]; arguments: Argument[] },
) => Promise<Reply>;

interface Commands {
  readonly isOpen: boolean;
  /** An older cluster client has none. */
  readonly isReady?: boolean;
  withTypeMapping(mapping: object): { eval: Evaluate; evalSha: Evaluate };
}

interface Client extends Commands {
  readonly options?: { readonly socket?: object };
  readonly socketEpoch?: number;
  duplicate(options: object): Client;
  connect(): Promise<unknown>;
  destroy(): void;
  unref(): void;
  subscribe(channel: string, listener: (data: Buffer) => void, asBuffers: true): Promise<void>;
  ping(): Promise<unknown>;
  on(event: string, listener: () => void): void;
}

interface Cluster extends Commands {
  readonly masters: readonly object[];
  nodeClient(node: object): Client | Promise<Client>;
}

/** By the byte that starts each type of string in the protocol: `$` and `+`. */
const STRINGS_AS_BUFFERS = { 36: Buffer, 43: Buffer };

function connectionLike(model: Client): Connection {
  const client = model.duplicate({
    socket: { ...model.options?.socket, reconnectStrategy: false, socketTimeout: undefined },
    maintNotifications: 'disabled',
    clientSideCache: undefined,
    pingInterval: undefined,
  });
  client.unref();
  return {
    async connect(lost) {
      client.on('error', lost);
      await client.connect();
    },
    async subscribe(channel, message) {
      // The client finds a listener by the name that Redis sends back, where a lone surrogate is lost.
      const asSent = Buffer.from(channel).toString();
      await client.subscribe(asSent, (data) => message(data), true);
    },
    ping: () => client.ping(),
    destroy() {
      try {
        client.destroy();
      } catch {
        // Version 5 throws if the connection has already ended.
      }
    },
  };
}

// These errors have no name or code of their own.
function isErrorReply(error: object | null): boolean {
  if (error === null) return false;
  return error.constructor.name === 'ErrorReply' || isErrorReply(Reflect.getPrototypeOf(error));
}

/** Names a client of the `redis` package that has no driver, and says what to use instead. */
export function unservedNodeRedis(candidate: unknown): string | undefined {
  // It sends a command again after a lost connection, so a script could run twice.
  if (hasMethods(candidate, 'getSentinelNode')) {
    return "what redis's createSentinel() returns. For Sentinel, use a Redis of ioredis";
  }
  if (hasMethods(candidate, 'evalSha', 'withTypeMapping', 'execute')) {
    return 'a pool of redis. Use createClient() in place of createClientPool()';
  }
  const isOld =
    hasMethods(candidate, 'duplicate') &&
    !hasMethods(candidate, 'withTypeMapping') &&
    ['executeIsolated', 'getSlotMaster', 'send_command'].some((name) =>
      hasMethods(candidate, name),
    );
  return isOld
    ? 'a client of redis 4 or older. Upgrade the package redis, or use ioredis'
    : undefined;
}

/** The driver of a client or cluster of the `redis` package, or `undefined` for anything else. */
export function nodeRedisDriver(candidate: unknown): Driver | undefined {
  if (!hasMethods(candidate, 'evalSha', 'withTypeMapping', 'duplicate')) return undefined;
  const isCluster = hasMethods(candidate, 'nodeClient');
  if (!isCluster && !hasMethods(candidate, 'unref')) return undefined;
  const client = candidate as Client | Cluster;
  const commands = client.withTypeMapping(STRINGS_AS_BUFFERS);
  return {
    isCluster,
    isReady: () => client.isReady ?? client.isOpen,
    isClosed: () => !client.isOpen,
    closedAdvice: 'call its connect()',
    connection: () => (client as Client).socketEpoch ?? 0,
    evaluate: (script, isSource, keys, args) =>
      commands[isSource ? 'eval' : 'evalSha'](script, { keys, arguments: args }),
    isErrorReply,
    async duplicate() {
      if (!('nodeClient' in client)) return connectionLike(client);
      return connectionLike(await client.nodeClient(anyNode(client.masters)));
    },
  };
}
