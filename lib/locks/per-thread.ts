import type { Segment } from '../backend/segment';
import { threadState } from '../backend/thread-state';

/**
 * Keeps one value for each lock in this thread. Evaluations of the library in one thread share a
 * participant id, and so their seats, which none of them may take for its own alone.
 */
export function perThread<T>(key: string, create: () => T): (segment: Segment) => T {
  return (segment) => {
    const values = threadState(key, () => new WeakMap<Segment, T>());
    if (!values.has(segment)) values.set(segment, create());
    return values.get(segment) as T;
  };
}
