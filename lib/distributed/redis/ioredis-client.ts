import type { Socket } from 'node:net';
import type { Argument, Reply } from './driver';

type Evaluate = (...args: (Argument | number)[]) => Promise<Reply>;

/** A `Redis` of ioredis, or a `Cluster` if it has `nodes`. */
export interface Client {
  readonly status: string;
  readonly stream: Socket;
  readonly options: {
    readonly sentinels?: readonly { host?: string; port?: number }[] | null;
    readonly name?: string;
    readonly role?: string;
    readonly natMap?: unknown;
    readonly sentinelUsername?: string;
    readonly sentinelPassword?: string;
    readonly sentinelTLS?: object;
  };
  readonly evalBuffer: Evaluate;
  readonly evalshaBuffer: Evaluate;
  nodes?(role: 'master'): Client[];
  duplicate(options: object): Client;
  connect(): Promise<void>;
  disconnect(reconnect?: boolean): void;
  call(...words: unknown[]): Promise<unknown>;
  subscribe(channel: string): Promise<unknown>;
  ping(): Promise<unknown>;
  on(event: 'error', listener: (error: Error) => void): void;
  on(event: string, listener: (channel: Buffer, data: Buffer) => void): void;
  off(event: string, listener: () => void): void;
}

/** The options of a duplicate that never reconnects, and opens no other lasting connection. */
export const OWN_CONNECTION = {
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: () => null,
  failoverDetector: false,
  reconnectOnError: null,
  maintNotifications: 'disabled',
  enableAutoPipelining: false,
  disconnectTimeout: 0,
};

/** Lets the process exit, even while a silent server holds up the handshake. */
export function unrefOnConnect(client: Client): void {
  // A custom connector's stream need not be a socket.
  client.on('connect', () => (client.stream as Partial<Socket>).unref?.());
}
