import type { Layout } from './descriptor';
import type { Handle } from './handle';

/** The constructor of a typed array. */
export interface ViewClass<View> {
  readonly BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): View;
}

/** How far a structure reaches: the host's processes, this one's threads, or this thread alone. */
export type Scope = 'host' | 'process' | 'private';

/** What every `stats()` has. */
export interface SharedStats {
  /** Bytes that hold data now. */
  usedBytes: number;
  /** Bytes set aside, used or not. */
  reservedBytes: number;
  /** How many times a lock was taken over from a holder that had died. */
  recoveries: number;
}

/** The memory of one object: a share of a segment, or a buffer of its own. */
export interface Storage<L extends Layout = Layout> {
  readonly terms: {
    readonly kindName: string;
    readonly name: string | undefined;
    readonly layout: L;
  };
  /** Unless it is `'private'`, other threads may write to the memory at any time. */
  readonly scope: Scope;
  readonly closed: boolean;
  /** How error messages refer to the structure. */
  readonly label: string;
  readonly handle: Handle;
  stats(): SharedStats;
  /** Throws `CLOSED` after {@link Storage.close}. */
  assertOpen(): unknown;
  /** A typed array over the payload. `byteOffset` 0 is aligned for every element type. */
  view<View>(type: ViewClass<View>, byteOffset: number, length: number): View;
  /**
   * On closing, hands `replace` an object whose every property throws `CLOSED`. Stored in place of
   * a primitive or view, it spares each operation a check of its own.
   */
  onClose(replace: (closed: never) => void): void;
  close(): void;
}

/** What {@link Storage.onClose} hands out. */
export function closedStandIn(storage: Storage): never {
  return new Proxy({}, { get: () => storage.assertOpen() }) as never;
}
