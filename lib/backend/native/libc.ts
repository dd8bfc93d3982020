import { readFileSync } from 'node:fs';

/** glibc's file, as it is named since 2.34 and before. musl's name varies by distribution. */
const GLIBC = /\/libc(\.so\.6|-2\.[\d.]+so)\b/;

function runsOnGlibc(): boolean {
  try {
    return GLIBC.test(readFileSync('/proc/self/maps', 'utf8'));
  } catch {
    // A report takes many milliseconds, so it is only for a sandbox that hides /proc.
    const { header } = process.report.getReport() as { header: object };
    return 'glibcVersionRuntime' in header;
  }
}

/** The C library of this Linux process, whichever others are installed. `LIBC` overrides it. */
export function libc(): string {
  return process.env.LIBC || (runsOnGlibc() ? 'glibc' : 'musl');
}
