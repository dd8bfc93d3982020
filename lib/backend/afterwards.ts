/**
 * A clean-up that runs once the thread's present JavaScript is over, however that ends. The timeout
 * of `node:vm` ends it at any point and runs no `finally`, but the thread lives on, so no other
 * thread may take over what it held.
 */
export class Afterwards {
  private isDue = false;
  private readonly run: () => void;

  /** `cleanUp` must do nothing if nothing was cut short, and must not throw. */
  constructor(cleanUp: () => void) {
    this.run = () => {
      this.isDue = false;
      cleanUp();
    };
  }

  /** Call it before the work. Many calls in a row cost one microtask. */
  arm(): void {
    if (this.isDue) return;
    // A promise, which fake timers leave alone. The flag comes second, in case this is cut short too.
    void Promise.resolve().then(this.run);
    this.isDue = true;
  }
}
