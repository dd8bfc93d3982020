/** Gives a class its `Symbol.dispose` method. */
export function disposeWith<T extends object>(prototype: T, dispose: (self: T) => void): void {
  // Node before 20.4 has no Symbol.dispose. The fallback is the symbol that later releases use.
  Object.defineProperty(prototype, Symbol.dispose ?? Symbol.for('nodejs.dispose'), {
    value(this: T) {
      dispose(this);
    },
    writable: true,
    configurable: true,
  });
}
