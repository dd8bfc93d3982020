import { nodeCrypto } from '../../node-crypto';
import { allocateShared } from '../../allocate';
import { ShmkitError } from '../../errors';
import { SEGMENT_HEADER_BYTES } from '../../segment';
import type { Blueprint, Locator, PayloadMemory, Segment } from '../../segment';
import { ownId } from '../os/liveness';
import { DESCRIPTOR_OFFSET, Header, LAYOUT_VERSION, MAGIC, payloadOffset } from './layout';
import { enter, isPresent, leave, retireIfDeserted } from './participants';

const headerOf = (buffer: SharedArrayBuffer): Int32Array =>
  new Int32Array(buffer, 0, DESCRIPTOR_OFFSET / 4);

/** A SharedArrayBuffer, as one participant sees it. */
export class JsSegment implements Segment {
  readonly id: string;
  readonly descriptor: string;
  readonly payloadBytes: number;
  readonly reservedBytes: number;
  readonly scope = 'process';
  readonly locator: Locator;
  readonly participantId = ownId();
  /** The 128-bit secret of the segment's keyed hash. */
  readonly hashKey: Int32Array;
  /** Called after `close`. */
  onClose?: () => void;
  private readonly header: Int32Array;

  constructor(
    readonly buffer: SharedArrayBuffer,
    readonly slot: number,
  ) {
    this.header = headerOf(buffer);
    const descriptorBytes = this.header[Header.DescriptorBytes];
    this.id = Buffer.from(buffer, Header.Id * 4, 16).toString('hex');
    this.descriptor = Buffer.from(buffer, DESCRIPTOR_OFFSET, descriptorBytes).toString();
    this.reservedBytes = buffer.byteLength;
    this.payloadBytes = buffer.byteLength - payloadOffset(descriptorBytes);
    this.locator = { buffer };
    this.hashKey = this.header.slice(Header.HashKey, Header.HashKey + 4);
  }

  memory(byteOffset = 0): PayloadMemory {
    return { buffer: this.buffer, byteOffset: this.reservedBytes - this.payloadBytes + byteOffset };
  }

  recoveries(): number {
    return Atomics.load(this.header, Header.Recoveries) >>> 0;
  }

  isAlive(participantId: number): boolean {
    return isPresent(this.header, participantId);
  }

  countRecovery(): void {
    Atomics.add(this.header, Header.Recoveries, 1);
  }

  close(): void {
    leave(this.header, this.slot);
    hasEnded(this.buffer);
    this.onClose?.();
  }
}

/** Makes a segment and joins it. A named one ends when its last participant leaves. */
export function createSegment(blueprint: Blueprint, named: boolean): JsSegment {
  const descriptor = Buffer.from(blueprint.descriptor);
  const buffer = allocateShared(payloadOffset(descriptor.length) + blueprint.payloadBytes);
  const header = headerOf(buffer);
  header[Header.Magic] = MAGIC;
  header[Header.Version] = LAYOUT_VERSION;
  header[Header.DescriptorBytes] = descriptor.length;
  header[Header.Named] = Number(named);
  const { randomFillSync } = nodeCrypto();
  header.set(randomFillSync(new Int32Array(4)), Header.Id);
  header.set(randomFillSync(new Int32Array(4)), Header.HashKey);
  new Uint8Array(buffer, DESCRIPTOR_OFFSET, descriptor.length).set(descriptor);
  return new JsSegment(buffer, enter(header) as number);
}

/** Makes a segment that only its locator can reach. */
export function createUnnamed(blueprint: Blueprint): JsSegment {
  return createSegment(blueprint, false);
}

/** Whether this is a named segment whose participants have all left or died. That is final. */
export function hasEnded(buffer: SharedArrayBuffer): boolean {
  const header = headerOf(buffer);
  return header[Header.Named] === 1 && retireIfDeserted(header);
}

function checkHeader(buffer: SharedArrayBuffer): Int32Array {
  const header = buffer.byteLength >= SEGMENT_HEADER_BYTES ? headerOf(buffer) : undefined;
  if (
    header?.[Header.Magic] !== MAGIC ||
    payloadOffset(header[Header.DescriptorBytes] >>> 0) > buffer.byteLength
  ) {
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      "the handle's buffer was not made by the js backend. Use the same backend in every thread.",
    );
  }
  if (header[Header.Version] !== LAYOUT_VERSION) {
    throw new ShmkitError(
      'ERR_SHMKIT_MISMATCH',
      `the structure has layout version ${header[Header.Version]}, and this copy of shmkit reads ` +
        `version ${LAYOUT_VERSION}. Use the same release in every thread.`,
    );
  }
  return header;
}

/** Joins the segment in a buffer, or returns `undefined` if it has ended. */
export function tryJoin(buffer: SharedArrayBuffer): JsSegment | undefined {
  const header = checkHeader(buffer);
  const slot = hasEnded(buffer) ? undefined : enter(header);
  return slot === undefined ? undefined : new JsSegment(buffer, slot);
}

/** Joins the segment behind a locator's buffer. */
export function joinBuffer(buffer: SharedArrayBuffer): JsSegment {
  const segment = tryJoin(buffer);
  if (segment) return segment;
  throw new ShmkitError(
    'ERR_SHMKIT_NOT_FOUND',
    "the handle's structure is gone: every thread has closed it. Keep it open in one thread " +
      'until the others have attached.',
  );
}
