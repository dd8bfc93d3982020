import { Sighting, type Stamps } from '../stamps';
import type { Key } from '../table';
import type { Addon, Resource } from './addon';
import { mailboxOf } from './mailbox';
import type { NativeSegment } from './segment';

/** The stamps of a table that the addon has open. */
export class NativeStamps implements Stamps {
  readonly words: Int32Array;
  readonly lastHash: Int32Array;
  readonly sighting: Float64Array;
  private readonly addon: Addon;
  private readonly table: { readonly id: Resource };
  /** A count that only this thread writes. Participants past the first few share the addon's. */
  private readonly hits: Float64Array | undefined;

  constructor(addon: Addon, segment: NativeSegment, table: { readonly id: Resource }) {
    const [stampsEnd, hitsAt] = addon.tableStamps(table.id);
    const { buffer, byteOffset } = segment.memory(0, stampsEnd);
    const mailbox = mailboxOf(addon).lastTag.buffer;
    this.words = new Int32Array(buffer, byteOffset, stampsEnd / 4);
    this.lastHash = new Int32Array(mailbox, 4, 1);
    this.sighting = new Float64Array(mailbox, 8, Sighting.Length);
    this.addon = addon;
    this.table = table;
    this.hits = hitsAt === 0 ? undefined : new Float64Array(buffer, byteOffset + hitsAt, 1);
  }

  watch(key: Key, use: boolean): boolean {
    return use
      ? this.addon.tableWatchUse(this.table.id, key)
      : this.addon.tableWatch(this.table.id, key);
  }

  now(): number {
    return this.addon.tableCoarseNow();
  }

  countHit(): void {
    if (this.hits === undefined) this.addon.tableCountHit(this.table.id);
    else this.hits[0]++;
  }
}
