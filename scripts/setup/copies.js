// The build step that gives each element type its own kernels. lib/arrays/by-type.ts says why.
//
// A request for `./typed?copy=int8` gets a separate instance of that module, and of each module in
// the same directory that it imports. Modules outside the directory stay shared.
'use strict';

const fs = require('node:fs');
const path = require('node:path');

/** @import { Plugin } from 'rolldown' with { 'resolution-mode': 'import' } */

const MARK = '?copy=';

/** @param {string} id */
function splitCopy(id) {
  const [original, copy] = id.split(MARK);
  return { original, copy: /** @type {string | undefined} */ (copy) };
}

/** @returns {Plugin} */
function copies() {
  return {
    name: 'copies',
    async resolveId(request, importer = '') {
      const [wanted, from] = [splitCopy(request), splitCopy(importer)];
      const copy = wanted.copy ?? from.copy;
      if (!copy) return null;
      const target = await this.resolve(wanted.original, from.original || undefined);
      if (!target) return null;
      const isCopied = wanted.copy || path.dirname(target.id) === path.dirname(from.original);
      return isCopied ? `${target.id}${MARK}${copy}` : target;
    },
    load(id) {
      const { original, copy } = splitCopy(id);
      return copy ? { code: fs.readFileSync(original, 'utf8'), moduleType: 'ts' } : null;
    },
  };
}

module.exports = { copies, splitCopy };
