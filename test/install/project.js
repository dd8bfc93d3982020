// A user's project outside the checkout. scripts/test-install.js makes the tarball, and removes the
// directory that holds it and these projects.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const ROOT = path.resolve(__dirname, '../..');
const TARBALL = process.env.SHMKIT_TEST_TARBALL ?? assert.fail('Run npm run test:install');
const PREBUILT = `prebuilds/linux-${process.arch}/shmkit.glibc.node`;
const NPM_QUIETLY = ['--no-audit', '--no-fund', '--prefer-offline'];
/** A limit for hangs, wide enough for a cold build on a loaded machine. */
const TIMEOUT = 20 * 60_000;

const searchPath = process.env.PATH.split(path.delimiter);

/** What a shell would have, without what `npm run` adds: its variables and the checkout's tools. */
const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(npm_|SHMKIT_|NODE_TEST_|INIT_CWD)/.test(name),
    ),
  ),
  PATH: searchPath.filter((directory) => !directory.includes('node_modules')).join(path.delimiter),
};

const scratch = (prefix) => fs.mkdtempSync(path.join(path.dirname(TARBALL), prefix));

/** An environment whose PATH has Node, npm and a shell, and so no compiler, make or Python. */
function withoutCompiler() {
  const PATH = scratch('path-');
  for (const name of ['node', 'npm', 'npx', 'sh']) {
    const file = searchPath.map((directory) => path.join(directory, name)).find(fs.existsSync);
    fs.symlinkSync(file, path.join(PATH, name));
  }
  return { PATH, CC: undefined, CXX: undefined };
}

class Directory {
  /** `env` adds to the environment of every command. */
  constructor(env) {
    // The space is on purpose.
    this.root = scratch('my project-');
    this.env = { ...USER_ENV, SHMKIT_DIR: path.join(scratch('segments-'), 'shmkit'), ...env };
  }

  at(...parts) {
    return path.join(this.root, ...parts);
  }

  attempt(command, args, env) {
    const options = { cwd: this.root, env: { ...this.env, ...env }, timeout: TIMEOUT };
    const result = spawnSync(command, args, { ...options, encoding: 'utf8' });
    assert.ifError(result.error);
    return result;
  }

  /** The output of a command that must succeed. */
  run(command, args, env) {
    const { status, signal, stdout, stderr } = this.attempt(command, args, env);
    const line = [command, ...args].join(' ');
    assert.equal(status, 0, `${line} ended with ${signal ?? status}:\n${stdout}${stderr}`);
    return stdout;
  }
}

/** The checkout's sources as they are now, committed or not. */
class Checkout extends Directory {
  constructor() {
    super();
    const args = ['-C', ROOT, 'ls-files', '-z', '--cached', '--others', '--exclude-standard'];
    const files = this.run('git', args).split('\0');
    this.copy(...files.filter((file) => file && fs.existsSync(path.join(ROOT, file))));
  }

  copy(...paths) {
    for (const file of paths) fs.cpSync(path.join(ROOT, file), this.at(file), { recursive: true });
  }
}

/** An application that depends on shmkit. */
class Project extends Directory {
  constructor(env) {
    super(env);
    fs.cpSync(path.join(__dirname, 'app'), this.root, { recursive: true });
    fs.writeFileSync(this.at('package.json'), '{ "name": "app", "private": true }');
  }

  install(...args) {
    this.run('npm', ['install', ...NPM_QUIETLY, ...args]);
    return this;
  }

  /** The real path of a file of the installed package. */
  installed(file = '') {
    return path.join(fs.realpathSync(this.at('node_modules/shmkit')), file);
  }

  /** Runs a program of app/, and gives its report. */
  share(program) {
    return JSON.parse(this.run(process.execPath, [program]));
  }

  assertNative(program, binary = PREBUILT) {
    const { name, reason, sharedWith, binary: loaded } = this.share(program);
    assert.deepEqual(
      { name, reason, sharedWith, loaded },
      {
        name: 'native',
        reason: undefined,
        sharedWith: ['process', 'thread'],
        loaded: this.installed(binary),
      },
    );
  }

  assertFallback(program, expectedReason) {
    const { name, reason, sharedWith } = this.share(program);
    assert.deepEqual({ name, sharedWith }, { name: 'js', sharedWith: ['thread'] });
    assert.match(reason, expectedReason);
  }
}

module.exports = { Checkout, NPM_QUIETLY, PREBUILT, Project, ROOT, TARBALL, withoutCompiler };
