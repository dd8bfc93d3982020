// What differs between the client packages. Neither is imported, so each driver declares the little
// that it uses of its client.

/** A key or an argument of a script. */
export type Argument = string | Buffer;

/** What a script returns. Strings come as Buffers, and Lua's `false` as `null`. */
export type Reply = Buffer | number | null | Reply[];

/** What a subscriber is told. Neither may throw. */
export interface Listener {
  message(data: Buffer): void;
  /** The connection has ended, and messages may have been missed. */
  lost(): void;
}

/** A connection of our own to one server. It never reconnects. */
export interface Connection {
  /** It does not keep the process alive. `lost` is called, perhaps more than once, when it ends. */
  connect(lost: () => void): Promise<void>;
  subscribe(channel: string, message: (data: Buffer) => void): Promise<void>;
  ping(): Promise<unknown>;
  /** Ends it without waiting for the server. Harmless in any state. */
  destroy(): void;
}

/** A user's client. */
export interface Driver {
  readonly isCluster: boolean;
  /** Whether a command would be sent now, and not queued. Starts a client that connects lazily. */
  isReady(): boolean;
  /** Whether it has stopped trying to connect, or has never begun. */
  isClosed(): boolean;
  /** What to do about a closed client, if there is more to say. */
  readonly closedAdvice?: string;
  /** A value that differs for each connection that a client of one server makes. */
  connection(): unknown;
  /** Asks Sentinel, and resolves once the client has left a primary that was replaced. */
  readonly followSentinel?: () => Promise<void>;
  /** Sends EVALSHA, or EVAL if `script` is the source. */
  evaluate(script: Buffer, isSource: boolean, keys: Argument[], args: Argument[]): Promise<Reply>;
  /** Whether Redis itself answered with this error. */
  isErrorReply(error: Error): boolean;
  /**
   * Calls `dropped` whenever a connection ends whose unanswered commands the client is going to send
   * again. Returns the function that stops this.
   */
  watchResends?(dropped: () => void): () => void;
  /** A new, unopened connection with the client's settings; in a cluster, to any master. */
  duplicate(): Promise<Connection>;
}

/** Whether `value` is an object with all of these methods. */
export function hasMethods(value: unknown, ...names: string[]): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return names.every((name) => typeof Reflect.get(value, name) === 'function');
}

/** One of a cluster's nodes at random, so that subscribers spread out and get past a dead one. */
export function anyNode<Node>(nodes: readonly Node[]): Node {
  if (nodes.length === 0) throw new Error('the client knows of no master in the cluster');
  return nodes[Math.floor(Math.random() * nodes.length)];
}
