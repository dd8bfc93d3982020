import { toNamespacedPath } from 'node:path';

/**
 * A value that all evaluations of this library in one thread share, as under hot reloading or Jest.
 * It is kept on a function of Node's, since a test runner gives each file its own globals and
 * `process`. Other releases see it too, so change `key` whenever the value changes meaning.
 */
export function threadState<T>(key: string, create: () => T): T {
  const home = toNamespacedPath as unknown as Record<symbol, T | undefined>;
  return (home[Symbol.for(`shmkit.${key}`)] ??= create());
}
