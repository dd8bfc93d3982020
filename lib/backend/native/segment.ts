import { allocateShared } from '../allocate';
import type { Blueprint, Locator, NameRequest, PayloadMemory, Segment } from '../segment';
import { type Addon, CLOSED, type Joined, type Resource } from './addon';

/** The most that one buffer can cover on Node 20. */
const MAX_BUFFER_BYTES = 2 ** 32;

/** A mapped file, or a SharedArrayBuffer, that the addon has joined. */
export class NativeSegment implements Segment {
  readonly id: string;
  readonly descriptor: string;
  readonly payloadBytes: number;
  readonly reservedBytes: number;
  readonly scope: 'host' | 'process';
  readonly locator: Locator;
  readonly slot: number;
  readonly participantId: number;
  resource: Resource;
  readonly #addon: Addon;
  readonly #exposed = new Map<string, PayloadMemory>();
  #memory: PayloadMemory | undefined;

  private constructor(addon: Addon, joined: Joined, locator: Locator) {
    this.id = joined.id;
    this.descriptor = joined.descriptor;
    this.payloadBytes = joined.payloadBytes;
    this.reservedBytes = joined.reservedBytes;
    this.scope = 'buffer' in locator ? 'process' : 'host';
    this.locator = locator;
    this.slot = joined.slot;
    this.participantId = joined.participantId | 0;
    this.resource = joined.resource;
    this.#addon = addon;
  }

  static createUnnamed(addon: Addon, { descriptor, payloadBytes }: Blueprint): NativeSegment {
    const buffer = allocateShared(addon.segmentBytes(descriptor, payloadBytes));
    addon.segmentFormat(new Uint8Array(buffer), descriptor, payloadBytes);
    return NativeSegment.joinBuffer(addon, buffer);
  }

  static joinBuffer(addon: Addon, buffer: SharedArrayBuffer): NativeSegment {
    return new NativeSegment(addon, addon.segmentJoinBuffer(new Uint8Array(buffer)), { buffer });
  }

  static joinNamed(
    addon: Addon,
    { directory, name, lockTimeout }: NameRequest,
    blueprint?: Blueprint,
  ): NativeSegment | undefined {
    const joined = addon.segmentJoinFile(
      directory,
      name,
      lockTimeout,
      blueprint !== undefined,
      blueprint?.descriptor ?? '',
      blueprint?.payloadBytes ?? 0,
    );
    return joined && new NativeSegment(addon, joined, { directory, name });
  }

  memory(byteOffset = 0, byteLength = this.payloadBytes): PayloadMemory {
    if (this.payloadBytes > MAX_BUFFER_BYTES) {
      const buffer = this.#addon.segmentPayload(this.resource, byteOffset, byteLength);
      return { buffer, byteOffset: 0 };
    }
    const whole = this.#whole();
    return { buffer: whole.buffer, byteOffset: whole.byteOffset + byteOffset };
  }

  expose(byteOffset: number, byteLength: number): PayloadMemory {
    if ('buffer' in this.locator) return this.memory(byteOffset, byteLength);
    const key = `${byteOffset} ${byteLength}`;
    let memory = this.#exposed.get(key);
    if (memory === undefined)
      this.#exposed.set(key, (memory = this.#share(byteOffset, byteLength)));
    return memory;
  }

  #share(byteOffset: number, byteLength: number): PayloadMemory {
    const addon = this.#addon;
    if (addon.segmentShare !== undefined) {
      return { buffer: addon.segmentShare(this.resource, byteOffset, byteLength), byteOffset: 0 };
    }
    // Node-API cannot make a SharedArrayBuffer over a mapping, so the file is mapped over one.
    const buffer = allocateShared(addon.segmentRoomToExpose(byteLength));
    const room = new Uint8Array(buffer);
    return { buffer, byteOffset: addon.segmentExpose(this.resource, room, byteOffset, byteLength) };
  }

  #whole(): PayloadMemory {
    return (this.#memory ??=
      'buffer' in this.locator
        ? { buffer: this.locator.buffer, byteOffset: this.reservedBytes - this.payloadBytes }
        : {
            buffer: this.#addon.segmentPayload(this.resource, 0, this.payloadBytes),
            byteOffset: 0,
          });
  }

  isAlive(participantId: number): boolean {
    return this.#addon.segmentIsAlive(this.resource, participantId >>> 0);
  }

  countRecovery(): void {
    this.#addon.segmentCountRecovery(this.resource);
  }

  recoveries(): number {
    return this.#addon.segmentRecoveries(this.resource);
  }

  close(): void {
    this.#addon.close(this.resource);
    this.resource = CLOSED;
    this.#memory = undefined;
    this.#exposed.clear();
  }
}
