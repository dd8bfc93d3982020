/** Threads that may have one segment open at a time. */
export const MAX_PARTICIPANTS = 1024;

/** Bytes that a segment takes beyond its payload, when its descriptor is at most 384 bytes. */
export const SEGMENT_HEADER_BYTES = 4608;

/** Hot words stand this far apart: processors fetch cache lines in adjacent pairs. */
export const PADDING_BYTES = 128;

/** Finds a segment again from another thread. It survives `structuredClone`. */
export type Locator =
  { readonly buffer: SharedArrayBuffer } | { readonly directory: string; readonly name: string };

/** What a segment is made from, if it does not exist yet. */
export interface Blueprint {
  /** Says what the payload holds. The backend stores it and never reads it. */
  readonly descriptor: string;
  /** The payload starts as zeros, which every structure takes as its empty state. */
  readonly payloadBytes: number;
}

/** How to reach a named segment. */
export interface NameRequest {
  /** Already checked to be a plain file name. */
  readonly name: string;
  /** Where the native backend keeps named segments. */
  readonly directory: string;
  /** Milliseconds to wait for another thread that is creating or removing the segment. */
  readonly lockTimeout: number;
  /** Accept a name that reaches less far than the caller may think. */
  readonly allowUnshared: boolean;
}

/** A part of a payload as JavaScript sees it. The whole starts at a multiple of 128. */
export interface PayloadMemory {
  readonly buffer: ArrayBufferLike;
  readonly byteOffset: number;
}

/** A block of shared memory, as one participant sees it. */
export interface Segment {
  /** Random, and the same in every thread that has this segment. */
  readonly id: string;
  /** The creator's {@link Blueprint.descriptor}. */
  readonly descriptor: string;
  readonly payloadBytes: number;
  /** Header and payload together. */
  readonly reservedBytes: number;
  readonly scope: 'host' | 'process';
  readonly locator: Locator;
  /** The lowest number that no other live participant had on joining; ours until `close`. */
  readonly slot: number;
  /**
   * Names this participant in one word: an int32 that is neither 0 nor -(2 ** 31), and has no spare
   * bits. A thread that closes the segment and joins again may or may not get the same one.
   */
  readonly participantId: number;
  /** False only once that participant has left or died. It may cost a system call. */
  isAlive(participantId: number): boolean;
  /** Adds one to {@link Segment.recoveries}. */
  countRecovery(): void;
  /** The payload or a part of it, at most 4 GB, to read and write from JavaScript. */
  memory(byteOffset?: number, byteLength?: number): PayloadMemory;
  /**
   * As `memory`, for a view that users get: always a SharedArrayBuffer. The engine's built-ins, such
   * as `sort`, overrun any other buffer that changes under them. Of a file, it covers only the pages
   * that hold this part. Absent if `memory` gives a SharedArrayBuffer anyway.
   */
  expose?(byteOffset: number, byteLength: number): PayloadMemory;
  /** How many times, over all participants, a dead holder's lock was taken over. */
  recoveries(): number;
  /** Gives the slot up. The last participant to leave frees the name. Called once. */
  close(): void;
}

/** The part of a backend that makes and finds segments. */
export interface SegmentProvider {
  /** The largest payload of a named segment, and of one without a name. */
  readonly maxPayloadBytes: { readonly named: number; readonly unnamed: number };
  /** Makes a segment that only its locator can reach. */
  createUnnamed(blueprint: Blueprint): Segment;
  /** Makes the keys of a segment that is new, and not yet used, hash as those of another do. */
  copyHashKey(from: Segment, to: Segment): void;
  /** Joins the segment behind a locator's buffer. `MISMATCH` if this backend did not make it. */
  joinBuffer(buffer: SharedArrayBuffer): Segment;
  /** Joins the live segment of that name. If there is none: creates it, or returns `undefined`. */
  joinNamed(request: NameRequest, blueprint?: Blueprint): Segment | undefined;
}

/** `busy` is being created or removed; `foreign` has a segment's name and other contents. */
export type FileState = 'in-use' | 'busy' | 'leftover' | 'foreign';

/** What can be told of a named segment without joining it. */
interface FileReport {
  readonly state: FileState;
  /** How many threads have it open. */
  readonly participants: number;
  /** Empty if the header cannot be read. */
  readonly descriptor: string;
  readonly reservedBytes: number;
}

/** Reaches the files of named segments. Each call gives `undefined` if there is no such file. */
export interface SegmentFiles {
  /** Changes nothing, and never waits. */
  readonly probe: (directory: string, name: string) => FileReport | undefined;
  /** Removes the file if it is a leftover, and returns what it was. */
  readonly remove: (directory: string, name: string, timeout: number) => FileState | undefined;
}
