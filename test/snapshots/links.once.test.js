const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { scratchDirectory } = require('../support/cleanup');
const { testIf } = require('../support/environment');
const { make } = require('./samples');

const onPosix = testIf(process.platform !== 'win32');
const save = (file) => make('SharedMap').set('key', 1).save(file);

let at;
beforeEach(() => (at = path.join.bind(path, scratchDirectory())));

onPosix('a save follows a chain of links, whether their target exists or not', async () => {
  fs.mkdirSync(at('volume/inner'), { recursive: true });
  fs.symlinkSync('volume/inner', at('directory'));
  fs.symlinkSync('../target', at('directory/second'));
  fs.symlinkSync(at('directory/second'), at('first'));
  for (const old of [undefined, 'old']) {
    if (old) fs.writeFileSync(at('volume/target'), old);
    await save(at('first'));
    const loaded = make('SharedMap');
    await loaded.load(at('volume/target'));
    expect(loaded.get('key')).toBe(1);
    expect(fs.readlinkSync(at('first'))).toBe(at('directory/second'));
    expect(fs.readdirSync(at('volume')).sort()).toEqual(['inner', 'target']);
  }
});

onPosix('a link that leads to no place for a file is refused, and stays', async () => {
  execFileSync('mkfifo', [at('pipe')]);
  const cases = { loop: 'ELOOP', 'absent/file': 'ENOENT', pipe: 'path must be' };
  for (const [target, message] of Object.entries(cases)) {
    fs.symlinkSync(target, at('loop'));
    await expect(save(at('loop'))).rejects.toThrow(message);
    expect(fs.readlinkSync(at('loop'))).toBe(target);
    fs.unlinkSync(at('loop'));
  }
  expect(fs.readdirSync(at())).toEqual(['pipe']);
});

onPosix('a file that is closed to others keeps its mode and owner', async () => {
  fs.writeFileSync(at('file'), 'old');
  if (process.getuid() === 0) fs.chownSync(at('file'), 1234, 5678);
  const { uid, gid } = fs.statSync(at('file'));
  for (const mode of [0o640, 0o400]) {
    fs.chmodSync(at('file'), mode);
    await save(at('file'));
    expect(fs.statSync(at('file'))).toMatchObject({ uid, gid, mode: fs.constants.S_IFREG | mode });
  }
});
