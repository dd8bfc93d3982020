// Checks that a Linux binary asks for nothing that an Alpine or a glibc 2.28 system lacks.
'use strict';

const { execFileSync } = require('node:child_process');

/**
 * The newest symbol version of each family in RHEL 8, which is as old as Node 20 itself allows.
 * @type {Record<string, string | undefined>}
 */
const NEWEST = { GLIBC: '2.28', GLIBCXX: '3.4.25', CXXABI: '1.3.11', GCC: '7.0.0' };

/**
 * A version with no number, such as GLIBC_ABI_DT_RELR, or of another family is too new as well.
 * @param {string} version Such as GLIBC_2.33.
 */
function isTooNew(version) {
  const [, family = '', number = ''] = /^([A-Z]+)_([\d.]+)$/.exec(version) ?? [];
  const newest = NEWEST[family];
  return newest === undefined || number.localeCompare(newest, 'en', { numeric: true }) > 0;
}

/** @param {string} file @param {string} option */
const readElf = (file, option) =>
  execFileSync('readelf', ['--wide', option, file], {
    encoding: 'utf8',
    env: { ...process.env, LC_ALL: 'C' },
  });

/**
 * The versions that a binary needs and should not, each with the symbols that need it.
 * @param {string} file An ELF library for any CPU.
 */
function newerNeeds(file) {
  const needs = readElf(file, '--version-info').match(/(?<=Name: )\S+(?= +Flags:)/g);
  if (needs === null) throw new Error(`readelf shows no version needs in ${file}`);
  const symbols = [...readElf(file, '--dyn-syms').matchAll(/ UND (\S+)@(\S+)/g)];
  return needs.filter(isTooNew).map((version) => {
    const names = symbols.filter((symbol) => symbol[2] === version).map((symbol) => symbol[1]);
    return `${version} (${names.join(', ')})`;
  });
}

/**
 * The libraries that a binary needs and that Node on musl does not.
 * @param {string} file
 */
function librariesBeyondMusl(file) {
  const libraries = readElf(file, '--dynamic').match(/(?<=Shared library: \[)[^\]]+/g) ?? [];
  return libraries.filter(
    (name) => !/^(libc\.so$|libc\.musl-|libstdc\+\+\.|libgcc_s\.)/.test(name),
  );
}

module.exports = { isTooNew, librariesBeyondMusl, newerNeeds };
