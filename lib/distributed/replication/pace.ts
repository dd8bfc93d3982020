/** How long the estimate of the rate remembers, in milliseconds. */
const MEMORY = 2000;

/** The pause between a replica's exchanges, in milliseconds, for each append a second to its key. */
const PAUSE_PER_RATE = 5;
const MAX_PAUSE = 5000;

/** Above this many appends a second, to publish each to everyone costs more than to let them poll. */
const MAX_ANNOUNCED_RATE = 50;

/**
 * Slows a replica down as its key gets busy. Every replica reads every append, so at a fixed pace the
 * traffic of n writers would grow as n². Here all see the same rate and pause in proportion to it, which
 * settles at a pause of √(5000 n) ms and √(200 n) appends a second.
 */
export class Pace {
  /** Appends a second, by all replicas. */
  #rate = 0;
  #time: number;

  constructor(now: number) {
    this.#time = now;
  }

  /** Takes in the number of appends since the last call. */
  observe(appends: number, now: number): void {
    const elapsed = Math.max(now - this.#time, 0.001);
    const share = -Math.expm1(-elapsed / MEMORY);
    this.#rate += share * ((appends * 1000) / elapsed - this.#rate);
    this.#time = now;
  }

  get pause(): number {
    return Math.min(this.#rate * PAUSE_PER_RATE, MAX_PAUSE);
  }

  get announces(): boolean {
    return this.#rate <= MAX_ANNOUNCED_RATE;
  }
}
