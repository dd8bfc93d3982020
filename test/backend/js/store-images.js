// A copy of the memory taken before a store is what a thread that was terminated there leaves behind.

const BULK_STORES = new Set(['copyWithin', 'fill', 'set', 'latin1Write', 'ucs2Write']);

/**
 * Runs `action(watch)`, where `watch(memory)` gives views of `buffer` that report their stores.
 * Returns the buffer as it was before each store, amid each bulk store, and at the end.
 */
function storeImages(buffer, action) {
  const images = [];
  const live = Buffer.from(buffer);
  const copy = () => {
    const image = Buffer.allocUnsafe(live.length);
    live.copy(image);
    return image;
  };
  // Stopping after a store that changed nothing is the same as stopping before it.
  const record = () => void (images.at(-1)?.equals(live) || images.push(copy()));
  const bulkStore = (store) => {
    const torn = copy();
    record();
    store();
    const after = copy();
    const changed = [];
    for (let at = 0; at < after.length; at++) if (after[at] !== torn[at]) changed.push(at);
    after.copy(torn, 0, 0, changed[changed.length >> 1] ?? 0);
    images.push(torn);
  };
  const watch = (view) =>
    new Proxy(view, {
      set(_, index, value) {
        record();
        view[index] = value;
        return true;
      },
      get(_, name) {
        if (typeof view[name] !== 'function') return view[name];
        if (!BULK_STORES.has(name)) return view[name].bind(view);
        return (...parameters) => bulkStore(() => view[name](...parameters));
      },
    });
  action(({ words, floats, bytes }) => ({
    words: watch(words),
    floats: watch(floats),
    bytes: watch(bytes),
  }));
  return [...images, copy()];
}

/** Shared memory with an image's contents. Hot loops pass a `buffer` that they are done with. */
function bufferOf(image, buffer = new SharedArrayBuffer(image.length)) {
  image.copy(Buffer.from(buffer));
  return buffer;
}

module.exports = { bufferOf, storeImages };
