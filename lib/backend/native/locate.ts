import { existsSync } from 'node:fs';
import { dirname, normalize, resolve } from 'node:path';
import { libc } from './libc';

const COMPILED = ['build/Release/shmkit.node', 'build/Debug/shmkit.node'];

/** Whether a binary came from this machine's compiler, and not with the package. */
export function isCompiledHere(file: string): boolean {
  return COMPILED.some((path) => file.endsWith(normalize(path)));
}

/** How to get a binary that works. A copy that a file tracer made has no command to build one. */
export function remedyFor(root: string): string {
  if (!existsSync(`${root}/bin/build.js`)) {
    return `This copy of shmkit is partial: put the whole package in ${root}.`;
  }
  return process.platform === 'win32'
    ? 'It cannot be compiled on Windows. Install shmkit again from npm, and use an x64 Node.'
    : 'Run npx shmkit build.';
}

function firstOf(root: string, files: string[]): string | undefined {
  return files.map((file) => `${root}/${file}`).find((file) => existsSync(file));
}

/**
 * The path of the binary for this process, in the package at `root`. Throws if there is none.
 * scripts/setup/traced-files.js spells these paths out for file tracers.
 */
export function locateBinary(root: string): string {
  const home = process.env.SHMKIT_PREBUILD || root;
  const compiled = process.env.PREBUILDS_ONLY ? undefined : firstOf(home, COMPILED);
  if (compiled !== undefined) return resolve(compiled);

  const platform = `${process.platform}-${process.arch}`;
  const tag = process.platform === 'linux' ? libc() : undefined;
  const names = tag === undefined ? ['shmkit'] : [`shmkit.${tag}`, 'shmkit'];
  const files = names.map((name) => `prebuilds/${platform}/${name}.node`);
  // Packagers that make one executable of an application put its addons next to that.
  const prebuilt = firstOf(home, files) ?? firstOf(dirname(process.execPath), files);
  if (prebuilt !== undefined) return resolve(prebuilt);

  const lack = `${home} has no binary for ${platform}${tag === 'musl' ? ' with musl' : ''}`;
  throw new Error(`${lack}. ${remedyFor(root)}`);
}
