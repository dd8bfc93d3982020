// The lint rule and the include check refuse what they should, and nothing else.
const { nodeIncludes } = require('../../scripts/lint/layers');
const { run } = require('../support/agent');

const UPWARD = /not in a lower layer/;
const ONE_BACKEND = /only the loader knows/;
const PEER = /not a dependency/;

/** A file of lib/, its code, and the complaint if there should be one. */
const CASES = [
  ['sharing/a.ts', `import { a } from '../backend/table';`],
  ['sharing/a.ts', `import { a } from '../trie/trie';`, UPWARD],
  ['sharing/a.ts', `import type { A } from '../ranges/a';`, UPWARD],
  ['sharing/a.ts', `import '../ordered/a';`, UPWARD],
  ['sharing/a.ts', `export * from '../snapshots';`, UPWARD],
  ['sharing/a.ts', `export { a } from './../sharing/../service/a.js';`, UPWARD],
  ['sharing/a.ts', `const a = () => require('../snapshots');`, UPWARD],
  ['sharing/a.ts', `const a = () => import('../locks/a');`, UPWARD],
  ['sharing/a.ts', `import a = require('../locks/a');`, UPWARD],
  ['sharing/a.ts', `type A = import('../locks/a').A;`, UPWARD],
  ['sharing/a.ts', `import { a } from '../index';`, UPWARD],
  ['sharing/a.ts', `import { a } from '..';`, /in no layer/],
  ['sharing/a.ts', `import { a } from '../../test/a';`, /in no layer/],
  ['sharing/a.ts', `import { a } from 'shmkit';`, /not a dependency/],
  ['sharing/a.ts', 'require(`../${name}`);', /plain string/],
  ['arrays/deep/a.ts', `import { a } from '../../trie/a';`, UPWARD],
  ['arrays/deep/a.ts', `import { a } from '../index';`],
  ['collections/a.ts', `const a = () => require('../snapshots');`],
  ['collections/a.ts', `const a = () => require('../cache/a');`, UPWARD],
  ['snapshots/a.ts', `import type { A } from '../collections/a';`, UPWARD],
  ['collections/a.ts', `const a = () => require('../service/a');`, UPWARD],
  ['novel/a.ts', `export const a = 1;`, /lib\/novel has no layer/],
  ['novel.ts', `export const a = 1;`, /lib\/novel has no layer/],
  ['backend/loader.ts', `import { a } from './native'; require('./js');`],
  ['backend/js/a/b.ts', `import { a } from '../c'; import { b } from '../../table';`],
  ['backend/table.ts', `import { a } from './js/a';`, ONE_BACKEND],
  ['backend/js/a.ts', `import { a } from '../native/a';`, ONE_BACKEND],
  ['trie/a.ts', `import type { A } from '../backend/native/addon';`, ONE_BACKEND],
  ['index.ts', `export { a } from './backend/js';`, ONE_BACKEND],
  ['adapters/a.ts', `import { a } from 'node:events';`],
  ['adapters/a.ts', `import type { A } from 'keyv';`, PEER],
  ['adapters/a.ts', `import { A } from 'keyv';`, PEER],
  ['distributed/a.ts', `import type { Redis } from 'ioredis/built';`, PEER],
  ['distributed/a.ts', `const a = () => require('redis');`, PEER],
  ['distributed/a.ts', `import { a } from '../adapters/a';`, UPWARD],
  ['index.ts', `export { a } from './adapters/a';`, /main entry/],
  ['index.ts', `export * from './keyv';`, UPWARD],
  ['service/a.ts', `import a from 'lru-cache';`, /not a dependency/],
];

test("the project's ESLint settings hold each form of import to the layers", async () => {
  const complaints = await run(
    'process',
    (_, cases) => {
      const path = require('node:path');
      const { Linter } = require('eslint');
      const { parser } = require('typescript-eslint');
      const cwd = path.dirname(require.resolve('../eslint.config'));
      // The other rules need the types, and so a real file.
      const blocks = require('../eslint.config').filter(({ rules }) => rules?.['shmkit/layering']);
      const config = [...blocks, { languageOptions: { parser } }];
      const linter = new Linter({ cwd });
      return cases.map(([file, code]) =>
        linter.verify(code, config, path.join(cwd, 'lib', file)).map(({ message }) => message),
      );
    },
    CASES,
  );
  expect(CASES.map(([file, code], i) => [file, code, ...complaints[i]])).toEqual(
    CASES.map(([file, code, fault]) =>
      fault ? [file, code, expect.stringMatching(fault)] : [file, code],
    ),
  );
});

test('only the bindings may include a header of Node, or of the bindings', () => {
  const tied = ['napi.h', 'node_api.h', 'js_native_api_types.h', 'node/v8.h', 'uv.h'];
  tied.push('v8-fast-api-calls.h', 'bindings/call.h', '../bindings/call.h');
  const free = ['vector', 'sys/mman.h', 'ordered/tree_node.h', 'memory/region.h'];
  const source = [...free, ...tied]
    .map((header, i) => (i % 2 ? `#include <${header}>` : `#  include "${header}"`))
    .join('\n');
  expect(nodeIncludes('table/shard.cc', source)).toEqual(tied);
  expect(nodeIncludes('datum.h', source)).toEqual(tied);
  expect(nodeIncludes('bindings/call.h', source)).toEqual([]);
  expect(nodeIncludes('addon.cc', source)).toEqual([]);
});
