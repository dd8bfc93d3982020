import type { Sleeper } from '../signal';
import { type Addon, CLOSED, type Resource } from './addon';
import { mailboxOf } from './mailbox';
import type { NativeSegment } from './segment';

let connected = false;

function connect(addon: Addon): void {
  const { listeners } = mailboxOf(addon);
  addon.signalListen(
    (resource) => listeners.get(resource)?.(),
    process.env.SHMKIT_FUTEX_WAITV !== '0',
  );
  connected = true;
}

/** Sleeps on a futex. One thread of the addon does the watching for all of this thread's signals. */
export class NativeSleeper implements Sleeper {
  readonly #addon: Addon;
  readonly #listeners: Map<Resource, () => void>;
  readonly #onWake: () => void;
  #resource: Resource;

  constructor(addon: Addon, segment: NativeSegment, byteOffset: number, onWake: () => void) {
    this.#addon = addon;
    this.#resource = addon.signalOpen(segment.resource, byteOffset);
    this.#listeners = mailboxOf(addon).listeners;
    this.#onWake = onWake;
  }

  wakeAll(): void {
    this.#addon.signalWakeAll(this.#resource);
  }

  spin(expected: number, ms: number): boolean {
    return this.#addon.signalSpin(this.#resource, expected >>> 0, ms);
  }

  sleep(expected: number, ms: number): void {
    this.#addon.signalSleep(this.#resource, expected >>> 0, ms);
  }

  watch(expected: number): void {
    if (!connected) connect(this.#addon);
    this.#listeners.set(this.#resource, this.#onWake);
    this.#addon.signalWatch(this.#resource, expected >>> 0);
  }

  unwatch(): void {
    this.#listeners.delete(this.#resource);
    this.#addon.signalUnwatch(this.#resource);
  }

  close(): void {
    this.#listeners.delete(this.#resource);
    this.#addon.close(this.#resource);
    this.#resource = CLOSED;
  }
}
