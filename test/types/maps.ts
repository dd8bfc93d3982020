// Compiled and never run: the second parameter types the keys, and may be left out.
import { type Key, SharedCache, SharedMap, WriteThroughCache } from 'shmkit';

const names = new SharedMap<string, number>({ maxBytes: '1MB', frozen: true });
export const ids: number[] = [...names.keys()];
export const pairs: [number, string][] = [...names];
// @ts-expect-error The keys are numbers.
names.get('1');

const users = SharedCache.open<{ id: string }, string>('users', { localBytes: '1MB' });
export const user: Promise<{ id: string }> = users.fetch('u1', (id) => ({ id }));
// @ts-expect-error The keys are strings.
users.set(1, { id: '1' });

export const untyped: Key[] = [...new SharedMap<string>({ maxBytes: '1MB' }).keys()];
export const through = new WriteThroughCache({
  cache: users,
  store: { get: (id: string) => ({ id }), put() {}, del() {} },
});
