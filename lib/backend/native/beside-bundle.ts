import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Filled in by scripts/setup/bundle.js. */
declare const SHMKIT_VERSION: string;

const ADVICE =
  'Mark it as external in the bundler (serverExternalPackages in Next.js), or install shmkit ' +
  `${SHMKIT_VERSION} beside the bundle.`;

/** The file that holds this code. Bundlers drop `__filename` or make one up, but a stack has it. */
function bundleFile(): string | undefined {
  const { prepareStackTrace, stackTraceLimit } = Error;
  try {
    Error.stackTraceLimit = 1;
    Error.prepareStackTrace = (_, [site]) => site.getFileName();
    const name = String(new Error().stack);
    const file = name.startsWith('file:') ? fileURLToPath(name) : name;
    return isAbsolute(file) ? file : undefined;
  } finally {
    Object.assign(Error, { prepareStackTrace, stackTraceLimit });
  }
}

function installed(): { root: string; version: unknown } | undefined {
  try {
    const file = bundleFile();
    if (file === undefined) return undefined;
    const manifest = createRequire(file).resolve('shmkit/package.json');
    const { version } = JSON.parse(readFileSync(manifest, 'utf8')) as { version: unknown };
    return { root: dirname(manifest), version };
  } catch {
    return undefined;
  }
}

/**
 * The package that the bundle would get from `require('shmkit')`. Throws unless that is this very
 * version: the addon's functions change from one release to the next.
 */
export function rootBesideBundle(): string {
  const found = installed();
  if (found?.version === SHMKIT_VERSION) return found.root;
  const other = found ? `, and ${found.root} is version ${String(found.version)}` : '';
  throw new Error(`shmkit was bundled, which parts it from its native addon${other}. ${ADVICE}`);
}
