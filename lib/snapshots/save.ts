import { type Payload, ROW_LENGTH } from '../backend/table';
import { nextTurn } from '../sync/timers';
import { BLOCK_BYTES, BlockWriter } from './blocks';
import { EntryWriter } from './entries';
import { replaceFile } from './replace-file';
import type { Subject } from './subject';

/** A sparse table takes many batches to fill a block, so the loop also turns after this many. */
const BATCHES_PER_TURN = 64;

/** The structure's entries as the bodies of blocks. The next one overwrites each. */
export async function* bodiesOf(subject: Subject): AsyncGenerator<Buffer, void> {
  const writer = new EntryWriter();
  let batches = 0;
  for await (const { rows, ttls } of subject.batches()) {
    const now = Date.now();
    for (let at = 0, entry = 0; at < rows.length; at += ROW_LENGTH, entry++) {
      const deadline = entry < ttls.length ? now + ttls[entry] : Infinity;
      writer.add(rows[at], rows[at + 1] as number, rows[at + 2] as Payload, deadline);
      if (writer.length >= BLOCK_BYTES) yield writer.take();
    }
    if (++batches % BATCHES_PER_TURN === 0) await nextTurn();
  }
  if (writer.length > 0) yield writer.take();
}

/** Writes a snapshot of the structure. */
export function save(subject: Subject, path: string): Promise<void> {
  return replaceFile(path, async (file) => {
    const blocks = new BlockWriter(file);
    await blocks.header(subject.kind);
    for await (const body of bodiesOf(subject)) await blocks.block(body);
    await blocks.block(Buffer.alloc(0));
  });
}
