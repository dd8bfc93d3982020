/** A copy that is not from Buffer's pool, so that its `buffer` holds these bytes alone. */
export function ownBuffer(bytes: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy;
}
