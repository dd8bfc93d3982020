import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { libc } from './libc';

function firstOf(root: string, files: string[]): string | undefined {
  return files.map((file) => `${root}/${file}`).find((file) => existsSync(file));
}

/**
 * The path of the binary for this process, in the package at `root`. Throws if there is none.
 * scripts/setup/traced-files.js spells these paths out for file tracers.
 */
export function locateBinary(root: string): string {
  const compiled = process.env.PREBUILDS_ONLY
    ? undefined
    : firstOf(root, ['build/Release/shmkit.node', 'build/Debug/shmkit.node']);
  if (compiled !== undefined) return resolve(compiled);

  const platform = `${process.platform}-${process.arch}`;
  const tag = process.platform === 'linux' ? libc() : undefined;
  const names = tag === undefined ? ['shmkit'] : [`shmkit.${tag}`, 'shmkit'];
  const files = names.map((name) => `prebuilds/${platform}/${name}.node`);
  // Packagers that make one executable of an application put its addons next to that.
  const prebuilt = firstOf(root, files) ?? firstOf(dirname(process.execPath), files);
  if (prebuilt !== undefined) return resolve(prebuilt);

  const lack = `${root} has no binary for ${platform}${tag === 'musl' ? ' with musl' : ''}`;
  throw new Error(`${lack}. Run npx shmkit build.`);
}
