// What `npm run api:check` sees, in a package of a few lines.
const fs = require('node:fs');
const path = require('node:path');
const { run } = require('../support/agent');
const { scratchDirectory } = require('../support/cleanup');

const FILES = {
  'package.json': JSON.stringify({
    name: 'sample',
    exports: { '.': './index.js', './extra': './extra.js' },
  }),
  'tsconfig.json': JSON.stringify({ compilerOptions: { lib: ['es5'], types: [] } }),
  'index.d.ts': `export { Box } from './box';`,
  'extra.d.ts': `/** Doc. */ export declare function open(): import('./box').Lid;`,
  'box.d.ts': `
    /** Doc. */ interface Deep {
      /** Doc. */ size: number;
    }
    /** Doc. */ declare class Base {
      /** Doc. */ deep(): Deep;
    }
    /** Doc. */ export declare class Box extends Base {
      /** Doc. */ put(a: number): void;
      put(a: string): void;
    }
    /** Doc. */ export type Lid = 'on' | 'off';
    export type Unreachable = any;
    export {};`,
};

/** The sample, with box.d.ts as `edit` leaves it. */
function sample(edit) {
  const root = scratchDirectory();
  for (const [file, text] of Object.entries(FILES)) {
    fs.writeFileSync(path.join(root, file), file === 'box.d.ts' ? edit(text) : text);
  }
  return root;
}

/** Changes a type behind an unexported base class, and one that only the second entry reaches. */
const change = (text) => text.replace('size:', 'size?:').replace(`'off'`, `'ajar'`);

const spoil = (text) =>
  text
    .replace('size: number', 'size: Array<any>')
    .replace(/\/\*\* Doc. \*\/ (?=deep|put|export type)/g, '');

test('the report follows every reachable type, and faults any and missing TSDoc', async () => {
  const [sound, changed, spoilt] = await run(
    'process',
    (_, roots) => roots.map(require('../scripts/api/describe').describePackage),
    [(text) => text, change, spoil].map(sample),
  );
  expect(sound.faults).toEqual([]);
  expect(sound.report).toMatch(/size: number[^]*'off'/);
  expect(sound.report).not.toContain('Unreachable');
  expect(changed.report).toBe(change(sound.report));
  expect(spoilt.faults).toEqual([
    'Base.deep has no TSDoc',
    'Box.put has no TSDoc',
    'Deep.size has the type any',
    'Lid has no TSDoc',
  ]);
});
