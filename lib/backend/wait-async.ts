/** `Atomics.waitAsync`, which is in every supported Node, but not in the ES2022 typings. */
export const { waitAsync } = Atomics as unknown as {
  waitAsync: (words: Int32Array, at: number, expected: number, ms?: number) => { value: unknown };
};
