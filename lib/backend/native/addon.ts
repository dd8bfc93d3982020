import type { BitKernels } from '../bits';
import type { ShmkitErrorCode } from '../errors';
import type { TypedArray } from '../kernels';
import type { Order, OrderedKey, OrderedStats, Rows } from '../ordered';
import type { Offer, QueueStats } from '../queue';
import type { SegmentFiles } from '../segment';
import type { Condition, Key, Payload, Policy, Refusal, TableStats } from '../table';
import type { ElementFunctions } from './kernels';

/** The number by which the addon knows a segment or a table of this thread. */
export type Resource = number;

/** Never a live {@link Resource}: calls with it throw `CLOSED`. */
export const CLOSED: Resource = 2 ** 30 - 1;

/** What the addon calls a failure. */
export type FailureCode = ShmkitErrorCode | 'TypeError' | 'RangeError';

/** A segment that the addon has joined. */
export interface Joined {
  readonly resource: Resource;
  readonly id: string;
  readonly descriptor: string;
  readonly payloadBytes: number;
  readonly reservedBytes: number;
  readonly slot: number;
  readonly participantId: number;
}

/** The functions of native/bindings. Each checks its own arguments. */
export interface Addon extends BitKernels, ElementFunctions {
  connect(makeError: (code: FailureCode, message: string) => Error, lastTag: Uint8Array): void;
  /** Picks the widest instruction set that runs here and is no wider than `cap`, and names it. */
  chooseSimd(cap: string): string;
  close(resource: Resource): void;
  canViewMappings(): boolean;
  /** Milliseconds by which this process's monotonic clock is ahead of the host's. */
  clockOffset(): number;

  readonly sort: (a: TypedArray) => void;

  hyperLogLogAdd(segment: Resource, precision: number, key: Key): boolean;

  segmentBytes(descriptor: string, payloadBytes: number): number;
  segmentFormat(view: Uint8Array, descriptor: string, payloadBytes: number): void;
  segmentJoinBuffer(view: Uint8Array): Joined;
  segmentJoinFile(
    directory: string,
    name: string,
    timeout: number,
    create: boolean,
    descriptor: string,
    payloadBytes: number,
  ): Joined | undefined;
  readonly segmentProbeFile: SegmentFiles['probe'];
  readonly segmentRemoveFile: SegmentFiles['remove'];
  segmentPayload(segment: Resource, byteOffset: number, byteLength: number): ArrayBuffer;
  /** Windows has this in place of the next two. */
  segmentShare?(segment: Resource, byteOffset: number, byteLength: number): SharedArrayBuffer;
  segmentRoomToExpose(byteLength: number): number;
  /** Maps that part of the payload into `room`, and returns where it starts there. */
  segmentExpose(
    segment: Resource,
    room: Uint8Array,
    byteOffset: number,
    byteLength: number,
  ): number;
  segmentRecoveries(segment: Resource): number;
  segmentCountRecovery(segment: Resource): void;
  segmentCopyHashKey(from: Resource, to: Resource): void;
  segmentIsAlive(segment: Resource, participantId: number): boolean;

  /** Says whom to call when a watched word changes. Only the first call counts. */
  signalListen(onWake: (signal: Resource) => void, manyWords: boolean): void;
  signalOpen(segment: Resource, byteOffset: number): Resource;
  signalWakeAll(signal: Resource): void;
  signalSpin(signal: Resource, expected: number, ms: number): boolean;
  signalSleep(signal: Resource, expected: number, ms: number): void;
  signalWatch(signal: Resource, expected: number): void;
  signalUnwatch(signal: Resource): void;

  bloomOpen(segment: Resource, parts: number, blocks: number, counting: boolean): Resource;
  bloomAdd(filter: Resource, key: Key): boolean;
  bloomHas(filter: Resource, key: Key): boolean;
  bloomRemove(filter: Resource, key: Key): boolean;
  bloomAddIds(filter: Resource, ids: TypedArray): number;
  bloomHasIds(filter: Resource, ids: TypedArray, count: number, mask: Uint32Array): void;

  /** `places` has two uint32 for each column: its offset and its bits. */
  rowsOpen(segment: Resource, capacity: number, places: Uint8Array, lockTimeout: number): Resource;
  rowsAppend(rows: Resource, row: Uint8Array): number;

  orderedOpen(
    segment: Resource,
    order: Order,
    maxEntryBytes: number,
    lockTimeout: number,
  ): Resource;
  orderedGet(collection: Resource, key: OrderedKey): Payload | undefined;
  orderedHas(collection: Resource, key: OrderedKey): boolean;
  orderedSet(collection: Resource, key: OrderedKey, value: Payload): boolean | Refusal;
  orderedPut(
    collection: Resource,
    key: OrderedKey,
    value: Payload,
    tag: number,
    when: Condition,
  ): boolean | Refusal;
  orderedPutMany(collection: Resource, rows: Rows): true | Refusal;
  orderedSwap(
    collection: Resource,
    key: OrderedKey,
    oldTag: number,
    old: Payload,
    tag: number,
    value: Payload,
  ): boolean | Refusal;
  orderedIncrement(collection: Resource, key: OrderedKey, by: number): number | Refusal;
  orderedRemove(collection: Resource, key: OrderedKey): boolean;
  orderedTake(collection: Resource, key: OrderedKey): Payload | undefined;
  orderedRank(collection: Resource, key: OrderedKey, reverse: boolean): number;
  orderedFirst(collection: Resource, remove: boolean): Payload | undefined;
  /** This and the next two keep their rows, and return the number of cells: two for each row. */
  orderedPop(collection: Resource, reverse: boolean): number;
  orderedSlice(collection: Resource, start: number, stop: number, reverse: boolean): number;
  orderedScan(
    collection: Resource,
    low: OrderedKey | undefined,
    high: OrderedKey | undefined,
    flags: number,
    limit: number,
    after: string | undefined,
  ): number;
  /** Fills `tray`, which is over a SharedArrayBuffer, from cell `first` on, and returns its text. */
  orderedUnload(collection: Resource, first: number, tray: Uint8Array): string;
  orderedCell(collection: Resource, index: number): Payload;
  orderedDropRows(collection: Resource): void;
  orderedClear(collection: Resource): void;
  orderedSize(collection: Resource): number;
  orderedStats(collection: Resource): OrderedStats;

  queueOpen(
    segment: Resource,
    cells: number,
    max: number,
    maxAttempts: number,
    lockTimeout: number,
  ): Resource;
  /** With tag 0. Returns nothing for a message that it accepts. */
  queueOffer(queue: Resource, value: Payload): Offer | undefined;
  queueOfferTagged(queue: Resource, value: Payload, tag: number): Offer | undefined;
  queuePoll(queue: Resource): Payload | undefined | null;
  /** `receipt` is over a SharedArrayBuffer, and receives two uint32: the id and the attempts. */
  queueLease(queue: Resource, receipt: Uint8Array): Payload | undefined | null;
  queueAck(queue: Resource, id: number): void;
  queueNack(queue: Resource, id: number): void;
  queuePollDead(queue: Resource): Payload | undefined;
  queueEnd(queue: Resource): void;
  queueSize(queue: Resource): number;
  queueStats(queue: Resource): QueueStats;

  tableOpen(
    segment: Resource,
    shards: number,
    policy: Policy,
    max: number,
    maxEntryBytes: number,
    lockTimeout: number,
    tailBytes: number,
  ): Resource;
  tableGet(table: Resource, key: Key): Payload | undefined;
  tablePeek(table: Resource, key: Key): Payload | undefined;
  tableWatch(table: Resource, key: Key): boolean;
  tableWatchUse(table: Resource, key: Key): boolean;
  /** Byte offsets in the payload: the end of the stamps, and this thread's count of hits or 0. */
  tableStamps(table: Resource): [number, number];
  tableCountHit(table: Resource): void;
  tableCoarseNow(): number;
  tableHas(table: Resource, key: Key): boolean;
  tableTtl(table: Resource, key: Key): number | undefined;
  tableSet(table: Resource, key: Key, value: Payload): boolean | Refusal;
  tablePut(
    table: Resource,
    key: Key,
    tag: number,
    value: Payload,
    ttl: number,
    when: Condition,
  ): boolean | Refusal;
  tableNow(): number;
  tablePutUntil: Addon['tablePut'];
  tableSwap(
    table: Resource,
    key: Key,
    oldTag: number,
    old: Payload,
    tag: number,
    value: Payload,
    /** Negative to keep the deadline. */
    ttl: number,
  ): boolean | Refusal;
  tableIncrement(table: Resource, key: Key, by: number, ttl: number): number | Refusal;
  tableSpend(
    table: Resource,
    key: Key,
    cost: number,
    burst: number,
    interval: number,
    maxKeys: number,
  ): number | Refusal;
  tableRemove(table: Resource, key: Key): boolean;
  tableTake(table: Resource, key: Key): Payload | undefined;
  tableExpire(table: Resource, key: Key, ttl: number): boolean;
  tableApply(
    table: Resource,
    puts: readonly (Key | Payload)[],
    removes: readonly Key[],
  ): true | Refusal;
  tableScan(table: Resource, cursor: number, withValues: boolean, out: (Key | Payload)[]): number;
  tableScanWithTtls(
    table: Resource,
    cursor: number,
    out: (Key | Payload)[],
    ttls: number[],
  ): number;
  tableKeys(table: Resource): Key[];
  tableClear(table: Resource): void;
  tableSize(table: Resource): number;
  tablePurgeExpired(table: Resource): number;
  tableStats(table: Resource): TableStats;
}
