import { isSharedArrayBuffer } from 'node:util/types';
import type { Locator } from '../backend/segment';
import { wrongType } from '../checks/arguments';
import type { Defaults } from './descriptor';
import { checkName } from './names';

/**
 * Leads another thread to a structure: send it by `workerData` or `postMessage`, and give it to
 * the class's `from`. What else it holds is private.
 */
export interface Handle {
  /** The class whose `from` takes this handle. */
  readonly kind: string;
}

/** All that a {@link Handle} holds. */
export interface HandleContents extends Handle {
  readonly id: string;
  readonly name: string | undefined;
  readonly locator: Locator;
  readonly defaults: Defaults;
}

function checkLocator(value: unknown): Locator | undefined {
  const { buffer, directory, name } = Object(value) as Record<string, unknown>;
  if (isSharedArrayBuffer(buffer)) return { buffer };
  return typeof directory === 'string' ? { directory, name: checkName(name) } : undefined;
}

function isDefaults(value: unknown): value is Defaults {
  return (
    typeof value === 'object' &&
    value !== null &&
    Object.values(value).every((setting) => Number.isFinite(setting) && setting >= 0)
  );
}

/** Accepts a handle, or a clone of one. */
export function checkHandle(value: unknown): HandleContents {
  const {
    kind,
    id,
    name,
    locator: rawLocator,
    defaults,
  } = Object(value) as Record<string, unknown>;
  const locator = checkLocator(rawLocator);
  if (typeof kind !== 'string' || typeof id !== 'string' || !locator || !isDefaults(defaults)) {
    const allowed = "a structure's handle property, sent by workerData or postMessage";
    throw wrongType('handle', allowed, value);
  }
  return { kind, id, name: name === undefined ? name : checkName(name), locator, defaults };
}
