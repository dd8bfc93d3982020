import type { Addon, Resource } from './addon';

/** Where the addon leaves word for this thread's JavaScript. */
interface Mailbox {
  /** The tag of the value that was last read, the `haste` byte, and then `NativeStamps`' part. */
  readonly lastTag: Uint8Array;
  /** Whom to tell when the word of a watched signal changes. */
  readonly listeners: Map<Resource, () => void>;
}

/** The size of the addon's `Mailbox`. */
const MAILBOX_BYTES = 40;

const MAILBOX = Symbol.for('shmkit.mailbox');

/**
 * Kept on the addon, which knows only one. A test runner such as Jest loads this library many times
 * in a thread and the addon once, so all those copies must use the same.
 */
export function mailboxOf(addon: Addon & { [MAILBOX]?: Mailbox }): Mailbox {
  return (addon[MAILBOX] ??= {
    lastTag: new Uint8Array(new SharedArrayBuffer(MAILBOX_BYTES)),
    listeners: new Map(),
  });
}
