// Describes the public types of all of a package's entries in one text, through API Extractor.
'use strict';

const fs = require('node:fs');
const path = require('node:path');
const { Extractor, ExtractorConfig, ExtractorLogLevel } = require('@microsoft/api-extractor');
const { faultsIn } = require('./faults');

const HEADING = `# The public types

\`npm run api:update\` writes this file, and \`npm run api:check\` compares the build with it. Each entry
but the main one is shown as a namespace. A declaration without \`export\` belongs to such an entry, or
has no exported name and is reached through another. Users can depend on it all the same.
`;

/**
 * A module that re-exports every entry that package.json gives types for.
 * @param {string} root
 * @param {string} directory Where the module will be.
 */
function allEntries(root, directory) {
  const { exports } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
  return Object.entries(exports).flatMap(([subpath, target]) => {
    if (subpath.endsWith('.json')) return [];
    const file = path.relative(directory, path.join(root, target.replace(/\.js$/, '')));
    const from = `from '${file.replaceAll('\\', '/')}';`;
    if (subpath === '.') return [`export * ${from}`];
    const name = `shmkit${subpath.slice(1).replace(/\W/g, '_')}`;
    return [`import * as ${name} ${from}`, `export { ${name} };`];
  });
}

/**
 * @param {string} root
 * @param {string} directory An empty one inside the package.
 */
function extract(root, directory) {
  const entry = path.join(directory, 'entries.d.ts');
  fs.writeFileSync(entry, allEntries(root, directory).join('\n'));
  const ignored = { logLevel: ExtractorLogLevel.None };
  const config = ExtractorConfig.prepare({
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: entry,
      compiler: { overrideTsconfig: { extends: './tsconfig.json', files: [entry], include: [] } },
      newlineKind: 'lf',
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: 'all',
        reportFolder: directory,
        reportTempFolder: path.join(directory, 'draft'),
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
        // Whether a link can be followed from an entry, or a type has a name there, is not at issue.
        extractorMessageReporting: { default: ignored },
        tsdocMessageReporting: { default: ignored },
      },
    },
    configObjectFullPath: undefined,
    packageJsonFullPath: path.join(root, 'package.json'),
  });
  /** @type {string[]} */
  const errors = [];
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback(message) {
      message.handled = true;
      if (message.logLevel === 'error') errors.push(message.formatMessageWithLocation(root));
    },
  });
  const page = fs.readFileSync(path.join(directory, 'all.api.md'), 'utf8');
  return { code: page.slice(page.indexOf('```ts\n') + 6, page.lastIndexOf('```')), errors };
}

/**
 * The report of a built package, and what is wrong with its types.
 * @param {string} root
 */
function describePackage(root) {
  fs.mkdirSync(path.join(root, '.cache'), { recursive: true });
  const directory = fs.mkdtempSync(path.join(root, '.cache', 'api-'));
  try {
    const { code, errors } = extract(root, directory);
    const bare = code
      .replace(/^ *\/\/ (@public|\(No @packageDocumentation.*\))? ?(\(undocumented\))?\n/gm, '')
      .trim();
    return {
      report: `${HEADING}\n<!-- prettier-ignore -->\n\`\`\`ts\n${bare}\n\`\`\`\n`,
      faults: [...errors, ...faultsIn(code)],
    };
  } finally {
    fs.rmSync(directory, { recursive: true, force: true });
  }
}

module.exports = { describePackage };
