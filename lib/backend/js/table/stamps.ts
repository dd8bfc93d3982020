import { ONE_WRITE } from '../../stamps';
import type { ShardLayout } from './layout';

/**
 * Moves a shard's stamps, which lib/backend/stamps.ts describes. It needs the shard's lock, and
 * skips the journal: call it before the commit of the change that it announces.
 */
export class ShardStamps {
  constructor(
    private readonly words: Int32Array,
    private readonly layout: ShardLayout,
  ) {}

  /** The address of the stamp for a key's hash. */
  of(hash: number): number {
    return this.layout.stamps + 2 * (hash % this.layout.stampCount);
  }

  noteWrite(hash: number): void {
    this.advance(this.of(hash));
  }

  noteClear(): void {
    for (let stamp = 0; stamp < this.layout.stampCount; stamp++) this.noteWrite(stamp);
  }

  noteAging(hash: number): void {
    const at = this.of(hash);
    const low = this.words[at];
    this.words[at] = (low & -ONE_WRITE) | ((low + 1) & (ONE_WRITE - 1));
  }

  private advance(at: number): void {
    const { words } = this;
    // The carry goes first, so that a death between the two stores cannot bring an old stamp back.
    if ((words[at] & -ONE_WRITE) === -ONE_WRITE) words[at + 1]++;
    words[at] += ONE_WRITE;
  }
}
