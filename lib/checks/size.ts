import { outOfRange, wrongType } from './arguments';

/** Bytes, or text such as `'32MB'`, `'1.5 gib'` or `'64k'` (powers of 1024, any letter case). */
export type Size = number | string;

const PREFIXES = 'kmgt';
const SIZE_TEXT = /^(?:(\d+)\s*b?|(\d+(?:\.\d+)?|\.\d+)\s*([kmgt])(?:i?b)?)$/;

function parseSize(text: string): number {
  const match = SIZE_TEXT.exec(text.trim().toLowerCase());
  if (match === null) return NaN;
  const [, bytes, amount, prefix] = match;
  if (prefix === undefined) return Number(bytes);
  return Math.floor(Number(amount) * 1024 ** (PREFIXES.indexOf(prefix) + 1));
}

/** Writes a size exactly, in the largest unit that divides it. */
export function formatSize(bytes: number): string {
  for (let power = PREFIXES.length; power > 0; power--) {
    const amount = bytes / 1024 ** power;
    if (amount >= 1 && Number.isInteger(amount)) {
      return `${amount} ${PREFIXES[power - 1].toUpperCase()}B`;
    }
  }
  return `${bytes} bytes`;
}

/** Accepts a {@link Size} from `min` to `max` bytes, and returns it in bytes. */
export function checkSize(label: string, value: unknown, min: number, max: number): number {
  const bytes = typeof value === 'string' ? parseSize(value) : value;
  if (typeof bytes === 'number' && Number.isInteger(bytes) && bytes >= min && bytes <= max) {
    return bytes;
  }
  const range = `from ${formatSize(min)} to ${formatSize(max)}`;
  const allowed = `a size ${range}, in whole bytes or as text such as '32MB'`;
  throw (typeof bytes === 'number' ? outOfRange : wrongType)(label, allowed, value);
}
