import type { Addon } from './addon';
import { requireBinary } from './binary';
import { mailboxOf } from './mailbox';

/** Finds the binary for this platform and loads it. Throws if there is none that works here. */
export function loadAddon(): Addon {
  const addon = requireBinary() as Addon;
  if (!addon.canViewMappings()) {
    throw new Error('this runtime does not let JavaScript see memory that an addon has mapped');
  }
  // Made now, so that the original has it as well as the copy.
  mailboxOf(addon);
  // The exports object is a dictionary. From a plain copy, the compiler binds each call directly.
  return { ...addon };
}
