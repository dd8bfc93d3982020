// What no public type may have: an `any`, or a declaration without TSDoc.
'use strict';

const ts = require('typescript');

/**
 * Such as `SharedCache.fetch`.
 * @param {ts.Node} node
 * @returns {string}
 */
function placeOf(node) {
  if (ts.isSourceFile(node)) return '';
  const named = ts.isVariableStatement(node) ? node.declarationList.declarations[0] : node;
  const own = ts.isConstructorDeclaration(node)
    ? 'constructor'
    : /** @type {ts.NamedDeclaration} */ (named).name?.getText();
  const isCounted = ts.isVariableDeclaration(node);
  return [placeOf(node.parent), isCounted ? '' : own].filter(Boolean).join('.');
}

/** @param {ts.Node} node */
function isOverloadable(node) {
  return ts.isFunctionLike(node) && !ts.isAccessor(node) && !ts.isIndexSignatureDeclaration(node);
}

/**
 * @param {string} code API Extractor's report, which marks a declaration that has no TSDoc.
 * @returns {string[]}
 */
function faultsIn(code) {
  const faults = new Set();
  /** @param {ts.Node} parent */
  function visit(parent) {
    let previous = '';
    parent.forEachChild((node) => {
      const place = placeOf(node);
      if (node.kind === ts.SyntaxKind.AnyKeyword) faults.add(`${place} has the type any`);
      // A first child shares its parent's comment.
      const comment = node.pos === parent.pos && !ts.isSourceFile(parent) ? '' : commentOf(node);
      // An editor shows the first overload's comment for those that follow it.
      const signature = isOverloadable(node) ? `${isStatic(node)} ${place}` : '';
      const inherits = signature !== '' && signature === previous;
      if (comment.includes('(undocumented)') && !inherits) faults.add(`${place} has no TSDoc`);
      previous = signature;
      visit(node);
    });
  }
  visit(ts.createSourceFile('report.d.ts', code, ts.ScriptTarget.Latest, true));
  return [...faults];
}

/** @param {ts.Node} node */
function commentOf(node) {
  return node.getFullText().slice(0, node.getLeadingTriviaWidth());
}

/** @param {ts.Node} node */
function isStatic(node) {
  const modifiers = ts.canHaveModifiers(node) ? ts.getModifiers(node) : undefined;
  return Boolean(modifiers?.some(({ kind }) => kind === ts.SyntaxKind.StaticKeyword));
}

module.exports = { faultsIn };
