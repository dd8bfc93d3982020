// What the tarball holds, and what `npm publish` refuses.
const assert = require('node:assert/strict');
const { randomBytes } = require('node:crypto');
const fs = require('node:fs');
const path = require('node:path');
const { test } = require('node:test');
const { newerNeeds } = require('../../scripts/prebuild/symbols');
const { GLIBC, REQUIRED } = require('../../scripts/prebuild/targets');
const { Checkout, Project, ROOT, TARBALL } = require('./project');

const project = new Project().install(TARBALL);

test('the tarball holds only what an installed package uses', () => {
  const shipped = [
    /^(package\.json|README\.md|SECURITY\.md|LICENSE)$/,
    /^bin\/\w+\.js$/,
    /^dist\/([\w.-]+\.js(\.map)?|addon\.gyp)$/,
    /^lib\/.*\.ts$/,
    /^dist\/(?!cli\/|backend\/js\/).*\.d\.ts$/,
    /^docs\/.*\.(md|svg)$/,
    /^native\/.*\.(cc|h|inc)$/,
    /^prebuilds\/[\w-]+\/shmkit[.\w]*\.node$/,
  ];
  const files = project.run('tar', ['-tzf', TARBALL]).match(/(?<=^package\/).*/gm);
  assert.deepEqual(
    files.filter((file) => !shipped.some((pattern) => pattern.test(file))),
    [],
  );
});

for (const { name, arch, file } of GLIBC) {
  test(`the ${name} binary is for that CPU, is stripped, and suits glibc 2.28`, () => {
    const binary = project.installed(file);
    const headers = project.run('readelf', ['--headers', '--wide', binary], { LC_ALL: 'C' });
    assert.match(headers, { x64: /Machine:.*X86-64/, arm64: /Machine:.*AArch64/ }[arch]);
    assert.doesNotMatch(headers, /\.symtab|\.debug_/);
    assert.deepEqual(newerNeeds(binary), []);
  });
}

test('the symbol check names what a binary needs from a newer system', () => {
  const write = (file, text) => fs.writeFileSync(project.at(file), text);
  write('system.c', 'void old(void) {} void recent(void) {}');
  write('system.map', 'GLIBC_2.9 { old; }; GLIBC_2.29 { recent; };');
  write('user.c', 'void old(void), recent(void); void use(void) { old(); recent(); }');
  const link = (...args) => project.run('gcc', ['-shared', '-fPIC', '-nostdlib', ...args]);
  link('system.c', '-Wl,--version-script=system.map', '-o', 'system.so');
  link('user.c', 'system.so', '-o', 'user.so');
  assert.deepEqual(newerNeeds(project.at('user.so')), ['GLIBC_2.29 (recent)']);
});

test('npm publish', async (t) => {
  const checkout = new Checkout();
  checkout.copy('prebuilds', 'dist', '.cache/stamps');
  fs.symlinkSync(path.join(ROOT, 'node_modules'), checkout.at('node_modules'));
  // The others need Zig. Unless they have been built, a recorded stand-in takes each one's place.
  const { isCurrent, record, sourceDigest } = require(checkout.at('scripts/prebuild/targets'));
  for (const { file } of REQUIRED.filter(({ file }) => !isCurrent(file))) {
    fs.cpSync(checkout.at(GLIBC[0].file), checkout.at(file));
    record(file, sourceDigest());
  }
  const publish = () => checkout.attempt('npm', ['publish', '--dry-run', '--offline']);

  await t.test('accepts current binaries, in a tarball under the limit', (t) => {
    const { status, stderr } = publish();
    assert.equal(status, 0, stderr);
    t.diagnostic(/the tarball has \d+ bytes/.exec(stderr)[0]);
    for (const { file } of REQUIRED) assert.ok(stderr.includes(file), stderr);
  });

  const x64 = GLIBC[0].file;
  const append = (text) => (file) => fs.appendFileSync(file, text);
  const unlist = (file) =>
    fs.writeFileSync(
      file,
      fs.readFileSync(file, 'utf8').replace('prebuilds/*/', 'prebuilds/linux-*/'),
    );
  for (const [problem, file, change, message] of [
    ...REQUIRED.map(({ name, file }) => [
      `a lack of ${name}`,
      file,
      fs.rmSync,
      RegExp(`${file} is missing`),
    ]),
    ['a binary that npm would not pack', 'package.json', unlist, /tarball lacks prebuilds.darwin/],
    ['a changed binary', x64, append('\0'), /x64.* was not made by/],
    [
      'binaries of older sources',
      'native/addon.cc',
      append('\n'),
      /arm64.* not made[^]*x64.* not made/,
    ],
    ['a tarball of 4 MB', 'LICENSE', append(randomBytes(4e6)), /cannot publish: the tarball has/],
  ]) {
    await t.test(`refuses ${problem}`, () => {
      const before = fs.readFileSync(checkout.at(file));
      change(checkout.at(file));
      const { status, stderr } = publish();
      fs.writeFileSync(checkout.at(file), before);
      assert.match(stderr, message);
      assert.equal(status, 1);
    });
  }

  await t.test('npm pack leaves out a stale binary', () => {
    const stale = 'prebuilds/darwin-arm64/shmkit.node';
    fs.appendFileSync(checkout.at(stale), '\0');
    const [{ files }] = JSON.parse(checkout.run('npm', ['pack', '--dry-run', '--json']));
    const paths = files.map((entry) => entry.path);
    assert.deepEqual([paths.includes(x64), paths.includes(stale)], [true, false]);
  });
});
