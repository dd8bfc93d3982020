// Preloaded, it gives a process and its workers those traits of Windows that the library can meet.
// Paths stay as they are: `node:path` has chosen its flavour before any script runs.
const fs = require('node:fs');

const failure = (code, call) => Object.assign(new Error(`${code}: ${call}`), { code });

function removeLinuxFiles() {
  const isLinuxOnly = (file) => /^\/(proc|dev\/shm)$|^\/proc\//.test(file);
  const { existsSync, readFileSync } = fs;
  fs.existsSync = (file) => !isLinuxOnly(file) && existsSync(file);
  fs.readFileSync = (file, ...rest) => {
    if (isLinuxOnly(file)) throw failure('ENOENT', 'open');
    return readFileSync(file, ...rest);
  };
}

/** A directory cannot be synced, and an open file can be neither renamed nor replaced. */
function restrictFiles() {
  const { open, rename } = fs.promises;
  const opened = new Map();
  fs.promises.open = async (file, ...rest) => {
    const handle = await open(file, ...rest);
    if ((await handle.stat()).isDirectory()) {
      handle.sync = () => Promise.reject(failure('EPERM', 'fsync'));
    }
    opened.set(handle, file);
    return handle.once('close', () => opened.delete(handle));
  };
  fs.promises.rename = (from, to) =>
    [...opened.values()].some((file) => file === from || file === to)
      ? Promise.reject(failure('EPERM', 'rename'))
      : rename(from, to);
}

if (process.platform !== 'win32') {
  Object.defineProperty(process, 'platform', { value: 'win32' });
  for (const id of ['uid', 'euid', 'gid', 'egid', 'groups']) {
    delete process[`get${id}`];
    delete process[`set${id}`];
  }
  process.dlopen = () => {
    throw failure('ERR_DLOPEN_FAILED', 'not a valid Win32 application');
  };
  removeLinuxFiles();
  restrictFiles();
}
