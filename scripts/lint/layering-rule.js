// The ESLint rule that holds every form of import in lib/ to layers.js.
'use strict';

const path = require('node:path');
const { ROOT } = require('../setup/process');
const { importFault, placeFault } = require('./layers');

/** @typedef {import('@typescript-eslint/utils').TSESTree.Node} Node */

/** Where a path is worked out at run time: that of the addon. */
const COMPUTES_PATHS = 'backend/native/';

/** @type {import('@typescript-eslint/utils').TSESLint.RuleModule<'fault'>} */
module.exports = {
  meta: { type: 'problem', schema: [], messages: { fault: '{{fault}}' } },
  defaultOptions: [],
  create(context) {
    const file = path.relative(path.join(ROOT, 'lib'), context.filename).replaceAll('\\', '/');

    /** @param {Node} node @param {string | undefined} fault */
    function report(node, fault) {
      if (fault) context.report({ node, messageId: 'fault', data: { fault } });
    }

    /** @param {Node | null | undefined} source */
    function check(source) {
      if (!source) return;
      if (source.type === 'Literal') report(source, importFault(file, String(source.value)));
      else if (!file.startsWith(COMPUTES_PATHS))
        report(source, 'Name the module in a plain string.');
    }

    const misplaced = placeFault(file);
    if (misplaced) return { Program: (node) => report(node, misplaced) };
    return {
      ImportDeclaration: (node) => check(node.source),
      ExportAllDeclaration: (node) => check(node.source),
      ExportNamedDeclaration: (node) => check(node.source),
      ImportExpression: (node) => check(node.source),
      TSImportType: (node) => check(node.source),
      TSExternalModuleReference: (node) => check(node.expression),
      CallExpression(node) {
        if (node.callee.type !== 'Identifier' || node.callee.name !== 'require') return;
        check(node.arguments[0]);
      },
    };
  },
};
