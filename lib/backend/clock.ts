// The one clock. Deadlines in shared memory are read by other threads, and spins end by it, so it
// must be the real one even under a test's fake timers, whenever those were installed.

type Hrtime = () => [seconds: number, nanoseconds: number];

/** The fakes of Jest, Vitest and Sinon are all @sinonjs/fake-timers, which keeps the original. */
function unwrap(hrtime: Hrtime & { clock?: { _hrtime?: Hrtime } }): Hrtime {
  const original = hrtime.clock?._hrtime;
  return original === undefined ? hrtime : unwrap(original);
}

/** Longer than one step of any system's clock. */
const PROBE_MS = 20;

function isRunning(hrtime: Hrtime): boolean {
  const first = String(hrtime());
  if (String(hrtime()) !== first) return true;
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PROBE_MS);
  return String(hrtime()) !== first;
}

function findClock(): Hrtime {
  const hrtime = unwrap(process.hrtime);
  if (isRunning(hrtime)) return hrtime;
  // A stub hides the system's clock. This one has another origin, but waits end by it.
  const { uptime } = process;
  return () => [uptime(), 0];
}

const hrtime = findClock();

let offset = 0;

/** Takes a time namespace's lead off the clock, so that all processes of the host read the same. */
export function setClockOffset(ms: number): void {
  offset = ms;
}

/** Milliseconds on the monotonic clock. Unlike `performance.now`, all threads share its origin. */
export function now(): number {
  const time = hrtime();
  return time[0] * 1e3 + time[1] / 1e6 - offset;
}
