import type { Addon } from './addon';
import { requireBinary } from './binary';
import { mailboxOf } from './mailbox';

/**
 * Finds the binary for this platform and loads it. Throws if there is none that works here.
 * @param isRequired Whether the application refuses the fallback, which spares the binary its trial.
 */
export function loadAddon(isRequired: boolean): Addon {
  const addon = requireBinary(isRequired) as Addon;
  if (!addon.canViewMappings()) {
    throw new Error('this runtime does not let JavaScript see memory that an addon has mapped');
  }
  // Made now, so that the original has it as well as the copy.
  mailboxOf(addon);
  // The exports object is a dictionary. From a plain copy, the compiler binds each call directly.
  return { ...addon };
}
