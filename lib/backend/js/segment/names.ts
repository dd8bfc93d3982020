// Names live in the thread's environment data, of which each new worker gets a copy.
import { getEnvironmentData, isMainThread, setEnvironmentData } from 'node:worker_threads';
import { ShmkitError } from '../../errors';
import type { Blueprint, NameRequest } from '../../segment';
import { createSegment, hasEnded, tryJoin, type JsSegment } from './segment';

const NAMES_KEY = 'shmkit:names:1';
const WARNED_KEY = 'shmkit:warned';

type Names = Map<string, SharedArrayBuffer>;

let whyNoAddon = '';

/** Says why the addon is not in use, for the warning and the errors to quote. */
export function setFallbackReason(reason: string): void {
  whyNoAddon = ` The addon is not in use because: ${reason}`;
}

function knownNames(): Names {
  const names = (getEnvironmentData(NAMES_KEY) as Names | undefined) ?? new Map();
  setEnvironmentData(NAMES_KEY, names);
  return names;
}

/** Lets go of the memory of segments that have ended, here or in another thread. */
function forgetEnded(names: Names): void {
  for (const [key, buffer] of names) if (hasEnded(buffer)) names.delete(key);
}

function isClusterWorker(): boolean {
  // Slow to load, so not imported at the top.
  return (require('node:cluster') as { isWorker: boolean }).isWorker;
}

function unshared(name: string, why: string, remedy: string): ShmkitError {
  return new ShmkitError(
    'ERR_SHMKIT_UNSHARED',
    `"${name}" would not be shared: the js backend is in use, and ${why}. ${remedy}, ` +
      `or pass allowUnshared: true to accept a separate copy.${whyNoAddon}`,
  );
}

function warnOnce(name: string): void {
  if (getEnvironmentData(WARNED_KEY)) return;
  setEnvironmentData(WARNED_KEY, true);
  process.emitWarning(
    `shmkit is using its js backend: "${name}" and other names reach only this process and the ` +
      `worker threads that it starts from now on.${whyNoAddon}`,
    { code: 'SHMKIT_JS_BACKEND' },
  );
}

/** Joins the live segment of that name. If there is none: creates it, or returns `undefined`. */
export function joinNamed(request: NameRequest, blueprint?: Blueprint): JsSegment | undefined {
  const { name, allowUnshared } = request;
  if (!allowUnshared && isClusterWorker()) {
    throw unshared(name, 'it cannot reach the other cluster workers', 'Use the native addon');
  }
  const names = knownNames();
  // The directory keeps apps and test runs apart, as it does on the native backend.
  const key = `${request.directory}/${name}`;
  const known = names.get(key);
  let segment = known && tryJoin(known);
  if (!segment) {
    if (!allowUnshared && !isMainThread && (blueprint || !known)) {
      throw unshared(
        name,
        'this thread did not inherit the name',
        'Create the structure before starting the worker, send its handle',
      );
    }
    forgetEnded(names);
    if (!blueprint) return undefined;
    segment = createSegment(blueprint, true);
    names.set(key, segment.buffer);
    warnOnce(name);
  }
  segment.onClose = () => forgetEnded(names);
  return segment;
}
