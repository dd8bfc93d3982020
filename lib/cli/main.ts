import { trialRecord } from '../backend/trial-record';
import { HELP, readCommandLine, type Request, wantsJson } from './command-line';
import type { Library } from './figures';
import type { Report } from './report';

/** What bin/ supplies: the parts of the package that lie outside these modules. */
export interface Host {
  readonly version: string;
  loadLibrary(): Library;
  /** Compiles the addon, and gives the new binary's path, or `undefined` if there was no need. */
  build(force: boolean): string | undefined;
}

const EXIT = { done: 0, failed: 1, usage: 2, notFound: 3 };

function complain(error: unknown, json: boolean, isUsage: boolean): number {
  const { message, code = 'ERR_FAILED' } = error as NodeJS.ErrnoException;
  if (json)
    console.error(JSON.stringify({ error: { code: isUsage ? 'ERR_USAGE' : code, message } }));
  else console.error(`shmkit: ${message}${isUsage ? '\nSee shmkit --help.' : ''}`);
  if (isUsage) return EXIT.usage;
  return code === 'ERR_SHMKIT_NOT_FOUND' ? EXIT.notFound : EXIT.failed;
}

function carryOut(request: Request, host: Host): Iterable<Report> | AsyncIterable<Report> {
  if (request.command === 'build') {
    // This must not load the library, whose present binary may be one that crashes.
    const file = host.build(request.force);
    const text =
      file === undefined
        ? 'The native addon loads already. To compile it even so, add --force.'
        : `Built ${file}. Processes that start from now on use it.`;
    return [{ data: { built: file !== undefined, file }, text }];
  }
  trialRecord.isDemanded = request.command === 'doctor';
  // Not before now: choosing a backend throws if the environment is wrong.
  const library = host.loadLibrary();
  const { reportsFor } = require('./commands') as typeof import('./commands');
  return reportsFor(request, library);
}

/** Runs the command, and resolves to its exit code. */
export async function main(args: string[], host: Host): Promise<number> {
  const json = wantsJson(args);
  let request;
  try {
    request = readCommandLine(args);
  } catch (error) {
    return complain(error, json, true);
  }
  if (request === 'help') {
    console.log(HELP);
    return EXIT.done;
  }
  if (request === 'version') {
    console.log(json ? JSON.stringify({ version: host.version }) : host.version);
    return EXIT.done;
  }
  try {
    const redraws = request.command === 'top' && !json;
    for await (const { data, text, failed } of carryOut(request, host)) {
      if (redraws) console.clear();
      console.log(json ? JSON.stringify(data) : text);
      if (failed === true) return EXIT.failed;
    }
    return EXIT.done;
  } catch (error) {
    return complain(error, json, false);
  }
}
