import { disposeWith } from '../sharing/dispose';
import type { SharedStorage } from '../sharing/shared-storage';
import { perThread } from './per-thread';
import type { Access, Protocol } from './protocol';

/** Proof that this thread holds a lock, a read share or a permit. */
export interface Guard {
  /** A fencing number: greater than that of every guard that this lock gave out before. */
  readonly token: number;
  /** Whether an earlier holder died or closed the lock while holding it, so its work may be unfinished. */
  readonly recovered: boolean;
  /** Gives it up. Later calls do nothing. */
  release(): void;
  /** Releases it at the end of a `using` block. */
  [Symbol.dispose](): void;
}

/** One object's side of a lock. */
export interface Issuer {
  readonly storage: SharedStorage;
  readonly protocol: Protocol;
  readonly ledger: Ledger;
}

/**
 * What a thread is in the middle of, for all its objects of one lock. A `vm` timeout ends a call
 * anywhere and runs no `finally`. No user code runs while these are set, so a call that finds one
 * set knows that an earlier call was cut short.
 */
export class Ledger {
  /** Set while the seats and the guards may disagree. */
  busy: Issuer | undefined;
  /** A guard on its way out of `acquireSync`. */
  undelivered: Guard | undefined;

  /** This one, and those of the library's other evaluations in this thread. */
  readonly peers: Set<Ledger>;

  constructor(peers: Set<Ledger>) {
    this.peers = peers.add(this);
  }

  receipts(access: Access): number[] {
    return HeldGuard.receipts(this, access);
  }

  /** Gives up whatever a call that was cut short had taken. */
  mend(): void {
    if (this.busy !== undefined || this.undelivered !== undefined) HeldGuard.mend(this);
  }

  close(): void {
    this.peers.delete(this);
  }
}

const ledgersOf = perThread('lock ledgers 1', () => new Set<Ledger>());

/** This thread's ledger for a lock. */
export const ledgerOf = (storage: SharedStorage): Ledger =>
  storage.assertOpen().primitive('ledger', () => new Ledger(ledgersOf(storage.segment)));

/** A guard that is in this thread's list until it is released. */
export class HeldGuard implements Guard {
  // The list keeps each issuer reachable. Were an unnamed lock collected while it is held, its
  // thread would leave the segment and pass for dead.
  static #newest: HeldGuard | undefined;

  readonly token: number;
  readonly recovered: boolean;
  readonly #receipt: number;
  #issuer: Issuer | undefined;
  #older: HeldGuard | undefined;
  #newer: HeldGuard | undefined;

  constructor(issuer: Issuer, receipt: number, token: number) {
    this.token = token;
    this.recovered = issuer.protocol.recovered();
    this.#receipt = receipt;
    this.#issuer = issuer;
    this.#older = HeldGuard.#newest;
    if (this.#older !== undefined) this.#older.#newer = this;
    HeldGuard.#newest = this;
  }

  /** Releases the guards of one issuer, with their work unfinished. */
  static abandonAll(issuer: Issuer): void {
    for (let guard = HeldGuard.#newest; guard !== undefined;) {
      const older: HeldGuard | undefined = guard.#older;
      if (guard.#issuer === issuer) guard.#end(issuer, false);
      guard = older;
    }
  }

  /** The receipts of the guards that are out on one side of a lock. */
  static receipts(ledger: Ledger, access: Access): number[] {
    const receipts = [];
    for (let guard = HeldGuard.#newest; guard !== undefined; guard = guard.#older) {
      const issuer = guard.#issuer;
      if (issuer?.ledger === ledger && issuer.protocol.access === access)
        receipts.push(guard.#receipt);
    }
    return receipts;
  }

  /** Makes the seats agree with the guards that callers have. It may be cut short in its turn. */
  static mend(ledger: Ledger): void {
    if (ledger.busy !== undefined) {
      const { protocol } = ledger.busy;
      protocol.keepOnly([...ledger.peers].flatMap((peer) => peer.receipts(protocol.access)));
      ledger.busy = undefined;
    }
    const guard = ledger.undelivered as HeldGuard | undefined;
    if (guard !== undefined && guard.#issuer !== undefined) guard.#end(guard.#issuer, false);
    ledger.undelivered = undefined;
  }

  release(): void {
    const issuer = this.#issuer;
    if (issuer === undefined) return;
    issuer.ledger.mend();
    this.#end(issuer, true);
  }

  declare [Symbol.dispose]: () => void;

  static {
    disposeWith(this.prototype, (guard) => guard.release());
  }

  #end(issuer: Issuer, finished: boolean): void {
    issuer.ledger.busy = issuer;
    if (this.#older !== undefined) this.#older.#newer = this.#newer;
    if (this.#newer !== undefined) this.#newer.#older = this.#older;
    else HeldGuard.#newest = this.#older;
    this.#issuer = this.#older = this.#newer = undefined;
    issuer.protocol.give(this.#receipt, finished);
    issuer.ledger.busy = undefined;
  }
}
