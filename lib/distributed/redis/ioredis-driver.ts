import { anyNode, type Connection, type Driver, hasMethods } from './driver';
import { type Client, OWN_CONNECTION, unrefOnConnect } from './ioredis-client';
import { SentinelWatch } from './sentinel-watch';

function connectionOf(client: Client): Connection {
  return {
    async connect(lost) {
      let cause: Error | undefined;
      client.on('error', (error: Error) => {
        cause ??= error;
        lost();
      });
      client.on('end', lost);
      unrefOnConnect(client);
      // The rejection says only that the connection is closed.
      await client.connect().catch((error: unknown) => Promise.reject(cause ?? error));
    },
    async subscribe(channel, message) {
      const name = Buffer.from(channel);
      client.on('messageBuffer', (from, data) => name.equals(from) && message(data));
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
  const { sentinels, role = 'master' } = client.options;
  const watch = sentinels && role === 'master' ? new SentinelWatch(client) : undefined;
  return {
    isCluster,
    isReady() {
      // A failure to connect is also an 'error' event, which the client's owner sees.
      if (client.status === 'wait') client.connect().catch(() => undefined);
      return client.status === 'ready';
    },
    isClosed: () => client.status === 'end',
    connection: () => client.stream,
    followSentinel: watch && (() => watch.follow()),
    evaluate: (script, isSource, keys, args) =>
      client[isSource ? 'evalBuffer' : 'evalshaBuffer'](script, keys.length, ...keys, ...args),
    isErrorReply: (error) => error.name === 'ReplyError',
    watchResends(dropped) {
      client.on(dropEvent, dropped);
      return () => client.off(dropEvent, dropped);
    },
    duplicate() {
      const server = client.nodes ? anyNode(client.nodes('master')) : client;
      return Promise.resolve(connectionOf(server.duplicate(OWN_CONNECTION)));
    },
  };
}
