import { active } from '../backend/loader';
import type { Queue } from '../backend/queue';
import type { SharedStorage } from '../sharing/shared-storage';
import { type QueueLayout, queueShape } from './queue-layout';

/** One object's access to a backend queue, and the leases that it has out. */
export class QueueStore {
  /** Throws `CLOSED` once the object is closed. Read it after running user code, not before. */
  queue: Queue;
  readonly storage: SharedStorage<QueueLayout>;
  /** The ids of the leases that are not settled, oldest first. */
  readonly leases = new Set<number>();

  constructor(storage: SharedStorage<QueueLayout>) {
    const shape = queueShape(storage.terms.layout);
    const queue = storage.primitive('queue', (segment, lockTimeout) =>
      active.queue(segment, shape, lockTimeout),
    );
    this.queue = queue;
    this.storage = storage;
    storage.onClose((closed) => {
      this.queue = closed;
      try {
        for (const id of this.leases) queue.nack(id);
      } catch {
        // Closing must go on. The rest come back when this thread has left the segment.
      }
    });
  }
}
