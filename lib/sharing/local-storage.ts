import { ShmkitError } from '../backend/errors';
import type { PayloadMemory } from '../backend/segment';
import type { Kind, Layout } from './descriptor';
import {
  type SharedStats,
  closedStandIn,
  type Scope,
  type Storage,
  type ViewClass,
} from './storage';

/** Memory that no handle leads to: a private buffer, or a part of another container. */
export class LocalStorage<L extends Layout> implements Storage<L> {
  readonly terms: Storage<L>['terms'];
  readonly scope: Scope;
  readonly #bytes: number;
  #memory: PayloadMemory | undefined;
  readonly #closeListeners: ((closed: never) => void)[] = [];

  constructor(kind: Kind<L>, layout: L, memory: PayloadMemory, scope: Scope) {
    this.terms = { kindName: kind.name, name: undefined, layout };
    this.scope = scope;
    this.#bytes = kind.payloadBytes(layout);
    this.#memory = memory;
  }

  get closed(): boolean {
    return this.#memory === undefined;
  }

  get label(): string {
    return `this ${this.terms.kindName}`;
  }

  get handle(): never {
    this.assertOpen();
    throw new ShmkitError(
      'ERR_SHMKIT_UNSHARED',
      this.scope === 'private'
        ? `${this.label} is private, so it has no handle. Create it with shared: true or a name.`
        : `${this.label} is part of another structure. Send the handle of that one.`,
    );
  }

  stats(): SharedStats {
    this.assertOpen();
    return { usedBytes: this.#bytes, reservedBytes: this.#bytes, recoveries: 0 };
  }

  assertOpen(): PayloadMemory {
    if (this.#memory !== undefined) return this.#memory;
    throw new ShmkitError('ERR_SHMKIT_CLOSED', `${this.label} is closed. Call close() later.`);
  }

  view<View>(type: ViewClass<View>, byteOffset: number, length: number): View {
    const memory = this.assertOpen();
    return new type(memory.buffer, memory.byteOffset + byteOffset, length);
  }

  onClose(replace: (closed: never) => void): void {
    this.#closeListeners.push(replace);
  }

  close(): void {
    this.#memory = undefined;
    for (const replace of this.#closeListeners.splice(0)) replace(closedStandIn(this));
  }
}
