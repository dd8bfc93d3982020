/// <reference lib="esnext.disposable" preserve="true" />

// Lets the declarations compile in a project that has neither Node's types nor the DOM's.

/* eslint-disable @typescript-eslint/no-empty-object-type -- Empty, they merge with any other. */
declare global {
  interface AbortSignal {}
  interface URL {}
}

/** Node's `Buffer`. A project without Node's types sees it as a `Uint8Array`. */
export type NodeBuffer = typeof globalThis extends {
  Buffer: { isBuffer(value: unknown): value is infer Bytes };
}
  ? Bytes
  : Uint8Array;
