import type { BitKernels } from './bits';
import type { BloomCells, BloomShape } from './bloom';
import type { ElementKernels, TypedArray } from './kernels';
import type { Ordered, OrderedShape } from './ordered';
import type { Queue, QueueShape } from './queue';
import type { RowAppender, RowShape } from './row-appender';
import type { Segment, SegmentFiles, SegmentProvider } from './segment';
import type { Sleeper } from './signal';
import type { Key, Table, TableShape } from './table';

/** Which implementation is in use. */
export interface BackendInfo {
  /** `'native'` shares between processes; `'js'` only between the threads of one process. */
  readonly name: 'native' | 'js';
  /** The instruction set of the bulk kernels. */
  readonly simd: string;
  /** Why the addon is not in use. Absent on the native backend. */
  readonly reason?: string;
}

/** The primitives that exist twice. Everything else is written once, on top of these. */
export interface Backend extends SegmentProvider {
  /** One byte, which keeps this thread's calls from blocking on a lock. See patience.ts. */
  readonly haste: Uint8Array;
  /** Vector kernels for long arrays. Without them, the loops for short arrays do all the work. */
  readonly elements?: ElementKernels;
  /** The same, for strings of bits. */
  readonly bits?: BitKernels;
  /** The files of named segments. Without it, a name has no file. */
  readonly files?: SegmentFiles;
  /** Sorts in place, in the order of the built-in. Without it, the built-in does the work. */
  readonly sort?: (a: TypedArray) => void;
  /** Works on a segment's payload as a Bloom filter. Without it, `Atomics` do the work. */
  readonly bloom?: (segment: Segment, shape: BloomShape) => BloomCells;
  /** Adds keys to the HyperLogLog in a segment's payload. Without it, JavaScript does the work. */
  hyperLogLogAdder?(segment: Segment, precision: number): { add(key: Key): boolean };
  /** Sleeps on the signal at that offset of a segment's payload. */
  sleeper(segment: Segment, byteOffset: number, onWake: () => void): Sleeper;
  /** Works on a segment's payload as a table. `lockTimeout` is in milliseconds, or Infinity. */
  table(segment: Segment, shape: TableShape, lockTimeout: number): Table;
  /** Works on a segment's payload as a queue. */
  queue(segment: Segment, shape: QueueShape, lockTimeout: number): Queue;
  /** Works on a segment's payload as an ordered collection. */
  ordered(segment: Segment, shape: OrderedShape, lockTimeout: number): Ordered;
  /** Works on a segment's payload as a table that is stored by column. */
  rowAppender(segment: Segment, shape: RowShape, lockTimeout: number): RowAppender;
}
