// A host that runs on musl. The registries have no such Node, so it is Bun's own build for musl.
const fs = require('node:fs');
const path = require('node:path');
const { Unavailable, ask, fromNpm, obtain, qemuVersion } = require('./runtimes');

const CPUS = { x64: 'x86_64', arm64: 'aarch64' };

/** Debian's musl for arm64. apt keeps its lists in `directory`, so the system is left as it is. */
function fromDebian(directory) {
  fs.mkdirSync(path.join(directory, 'lists', 'partial'), { recursive: true });
  const settings = [
    ...['APT::Architecture=arm64', 'APT::Architectures=arm64', 'Dir::State::status=/dev/null'],
    ...[`Dir::State::Lists=${directory}/lists`, `Dir::Cache=${directory}`],
  ].flatMap((setting) => ['-o', setting]);
  ask('apt-get', ...settings, 'update');
  ask('env', '-C', directory, 'apt-get', ...settings, 'download', 'musl');
  const archive = fs.readdirSync(directory).find((file) => file.endsWith('.deb'));
  ask('dpkg-deb', '--extract', path.join(directory, archive), path.join(directory, 'root'));
  // Debian 13 has moved it to usr/lib.
  const lib = ['lib', 'usr/lib'].find((lib) => fs.existsSync(path.join(directory, 'root', lib)));
  return { file: path.join('root', lib, '..'), source: 'Debian' };
}

/**
 * Bun wants a libstdc++ for musl, which Debian lacks. This links the part that Bun uses from the
 * one for glibc, into `directory`. The addon uses none of it.
 */
function linkLibstdcxx(bun, arch, directory) {
  const imports = ask('readelf', '--wide', '--dyn-syms', bun);
  const names = imports.match(
    /(?<=GLOBAL +DEFAULT +UND )(_Z|__once_|__cxa_(?!atexit|finalize))\w+/g,
  );
  const exported = path.join(directory, 'libstdc++.map');
  fs.writeFileSync(exported, `{ global: ${names.join('; ')}; local: *; };`);
  ask(
    `${CPUS[arch]}-linux-gnu-gcc`,
    ...['-shared', '-fPIC', '-nostdlib', path.join(__dirname, 'musl-stand-ins.c')],
    ...['-l:libstdc++.a', '-lgcc_eh', '-lgcc', ...names.map((name) => `-Wl,-u,${name}`)],
    ...['-Wl,--gc-sections', `-Wl,--version-script=${exported}`],
    ...['-o', path.join(directory, 'libstdc++.so.6')],
  );
}

/** `file` is a script that starts Bun, on arm64 through the emulator. */
function muslBun(arch) {
  const emulated = arch === 'arm64';
  if (!emulated && !fs.existsSync('/lib/ld-musl-x86_64.so.1')) {
    throw new Unavailable("it needs Debian's musl package");
  }
  const qemu = emulated ? `, qemu ${qemuVersion()}` : '';
  const name = `@oven/bun-linux-${emulated ? 'aarch64' : arch}-musl`;
  const { file, source } = obtain(`bun-${arch}-musl`, fromNpm(name, 1, 'bin/bun'));
  const libraries = path.dirname(file);
  linkLibstdcxx(file, arch, libraries);

  const search = `LD_LIBRARY_PATH='${libraries}'`;
  const start = emulated
    ? `exec qemu-aarch64 -L '${obtain('musl-arm64', fromDebian).file}' -E ${search}`
    : `${search} exec`;
  const launcher = `${file}-launcher`;
  fs.writeFileSync(launcher, `#!/bin/sh\n${start} '${file}' "$@"\n`, { mode: 0o755 });
  const version = `Bun ${ask(launcher, '--version')} for musl${qemu}`;
  return { file: launcher, source, version, emulated };
}

module.exports = { muslBun };
