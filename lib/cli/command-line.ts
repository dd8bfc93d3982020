import { parseArgs } from 'node:util';
import { checkChoice, checkInteger } from '../checks/arguments';
import { checkName } from '../sharing/names';

/** What `--help` prints. */
export const HELP = `Usage: shmkit COMMAND [OPTIONS]

Looks at this user's named structures, in SHMKIT_DIR or the default directory.

Commands:
  ls           list them, and the leftovers of killed processes
  stats NAME   show one's options and figures
  top          show live rates, until interrupted
  rm NAME      remove a leftover; one that is in use is refused
  doctor       show the backend, the instruction set and the free space
  build        compile the native addon, unless one loads already

Options:
  --json          print JSON, one line for each report
  --interval MS   for top: the time between reports (default 1000)
  --count N       for top: stop after N reports
  --force         for build: compile even if one loads
  -v, --version   print shmkit's version
  -h, --help      print this

Exit codes: 0 done, 1 failed or refused, 2 bad usage, 3 no such structure.
Put -- before a NAME that starts with a dash.`;

/** How many names each command takes. */
const COMMANDS = { ls: 0, stats: 1, top: 0, rm: 1, doctor: 0, build: 0 };

const MAX_INTERVAL = 3_600_000;

/** A checked command line. */
export interface Request {
  readonly command: keyof typeof COMMANDS;
  /** Empty for a command that takes none. */
  readonly name: string;
  readonly interval: number;
  readonly count: number;
  readonly force: boolean;
}

function wholeNumber(label: string, text: string, max: number): number {
  return checkInteger(label, /^\d+$/.test(text) ? Number(text) : text, 1, max);
}

/** Whether JSON is wanted. It answers for a bad command line too, whose error is then JSON. */
export function wantsJson(args: string[]): boolean {
  return parseArgs({ args, strict: false }).values.json !== undefined;
}

/** Checks the arguments. They are a request, or ask for the help or the version. */
export function readCommandLine(args: string[]): Request | 'help' | 'version' {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      json: { type: 'boolean' },
      help: { type: 'boolean', short: 'h' },
      version: { type: 'boolean', short: 'v' },
      interval: { type: 'string' },
      count: { type: 'string' },
      force: { type: 'boolean' },
    },
  });
  const [word, ...names] = positionals;
  if (values.help === true || word === 'help') return 'help';
  if (values.version === true) return 'version';
  const command = checkChoice('the command', word, COMMANDS);
  if (names.length !== COMMANDS[command]) {
    const wanted = COMMANDS[command] === 0 ? 'no name' : 'one name';
    throw new TypeError(`${command} takes ${wanted}; got ${names.length}`);
  }
  const { interval, count, force = false } = values;
  if (command !== 'top' && (interval ?? count) !== undefined) {
    throw new TypeError(`--interval and --count are options of top, not of ${command}`);
  }
  if (command !== 'build' && force) {
    throw new TypeError(`--force is an option of build, not of ${command}`);
  }
  return {
    command,
    force,
    name: names.length === 0 ? '' : checkName(names[0]),
    interval: wholeNumber('--interval', interval ?? '1000', MAX_INTERVAL),
    count: count === undefined ? Infinity : wholeNumber('--count', count, Number.MAX_SAFE_INTEGER),
  };
}
