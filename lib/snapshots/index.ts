// What the structures call. They require it on first use, so that others do not pay to load it.

import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { wrongType } from '../checks/arguments';
import { load } from './load';
import { save } from './save';
import type { Subject } from './subject';

/** Accepts a path, and makes it absolute: the working directory may change meanwhile. */
function checkPath(path: unknown): string {
  if (path instanceof URL) return fileURLToPath(path);
  if (typeof path === 'string' && path !== '') return resolve(path);
  throw wrongType('path', 'the path of a file, as a string or a file: URL', path);
}

/** The `save` of every structure. */
export async function saveSnapshot(subject: Subject, path: unknown): Promise<void> {
  await save(subject, checkPath(path));
}

/** The `load` of every structure. */
export async function loadSnapshot(subject: Subject, path: unknown): Promise<void> {
  await load(subject, checkPath(path));
}
