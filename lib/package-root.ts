import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

/**
 * Where the package is installed, or `undefined` if a bundler has copied this code elsewhere. The
 * directory is then the application's, and an addon found there would be someone else's.
 */
export function packageRoot(): string | undefined {
  // An ES module bundle has no __dirname at all.
  if (typeof __dirname !== 'string') return undefined;
  return existsSync(join(__dirname, 'shmkit.library.js')) ? dirname(__dirname) : undefined;
}
