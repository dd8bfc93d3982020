// Checks a concurrent history against a sequential specification (Wing and Gong's search, with the
// memo of visited states that Lowe added).
//
// A history has one array for each thread, in the order of its calls. A call has `start` and `end`
// on a clock that all threads share. `step(state, call)` returns `{ state }` if the call could have
// given its result in that state, and otherwise nothing. States are primitives.

/** Returns nothing if some order explains the history; or else the calls that none gets past. */
function findViolation(history, initial, step) {
  const total = history.reduce((sum, calls) => sum + calls.length, 0);
  const visited = new Set();
  const stack = [{ next: history.map(() => 0), state: initial, depth: 0 }];
  let furthest = stack[0];
  const pendingAt = ({ next }) => history.map((calls, thread) => calls[next[thread]]);
  while (stack.length > 0) {
    const node = stack.pop();
    if (node.depth === total) return undefined;
    if (node.depth > furthest.depth) furthest = node;
    const pending = pendingAt(node);
    const firstEnd = Math.min(...pending.map((call) => call?.end ?? Infinity));
    pending.forEach((call, thread) => {
      // A call cannot take effect before one that had ended when it started.
      const after = call && call.start <= firstEnd && step(node.state, call);
      if (!after) return;
      const next = node.next.with(thread, node.next[thread] + 1);
      const signature = `${next} ${typeof after.state} ${after.state}`;
      if (visited.has(signature)) return;
      visited.add(signature);
      stack.push({ next, state: after.state, depth: node.depth + 1 });
    });
  }
  return { state: furthest.state, stuck: pendingAt(furthest).filter(Boolean) };
}

/** The specification of one key of a map. Its state is the value, or undefined. */
function stepMapKey(state, { method, args: [first, second] = [], result }) {
  const present = state !== undefined;
  const [expected, after] = {
    get: () => [state, state],
    has: () => [present, state],
    set: () => [undefined, first],
    delete: () => [present, undefined],
    clear: () => [undefined, undefined],
    take: () => [state, undefined],
    setIfAbsent: () => [!present, present ? state : first],
    replace: () => [present, present ? first : state],
    compareAndSet: () => [state === first, state === first ? second : state],
    increment: () =>
      typeof state === 'string' ? ['TypeError', state] : twice((state ?? 0) + first),
    update: () => twice(successor(state)),
  }[method]();
  return expected === result ? { state: after } : undefined;
}

const twice = (value) => [value, value];

/** The function that recorded `update` calls pass. */
const successor = (value) => (typeof value === 'string' ? value.length : (value ?? 0) + 1);

module.exports = { findViolation, stepMapKey, successor };
