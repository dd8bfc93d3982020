// The questions that a private and a shared trie both answer.

import { checkInteger, checkOptions, wrongType } from '../checks/arguments';
import {
  agreement,
  CHILDREN,
  childrenEnd,
  endsKey,
  findChild,
  follow,
  labelOf,
  LENGTH,
  NODE_WORDS,
  NONE,
  ROOT,
  type Tree,
} from './nodes';

/** Options of `withPrefix`. */
export interface PrefixOptions {
  /** The most keys to return. The search stops there. Default: all. */
  limit?: number;
}

/** @internal Accepts a string. */
export function checkString(label: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw wrongType(label, 'a string', value);
}

/** @internal The length of the longest key that `text` starts with, or `NONE`. */
function longestMatch(tree: Tree, text: string): number {
  const { nodes } = tree;
  let longest = NONE;
  for (let node = ROOT, depth = 0; node !== NONE; node = follow(tree, node, text, depth)) {
    depth += nodes[node + LENGTH];
    if (endsKey(nodes, node)) longest = depth;
    if (depth === text.length) break;
  }
  return longest;
}

/** @internal */
export function hasKey(tree: Tree, key: string): boolean {
  return longestMatch(tree, checkString('key', key)) === key.length;
}

/** @internal */
export function longestPrefix(tree: Tree, text: string): string | undefined {
  const length = longestMatch(tree, checkString('text', text));
  return length === NONE ? undefined : text.slice(0, length);
}

/** @internal */
export function keysWithPrefix(tree: Tree, prefix: string, options?: PrefixOptions): string[] {
  checkString('prefix', prefix);
  const { limit = Infinity } = checkOptions(options, ['limit']);
  const most = limit === Infinity ? limit : checkInteger('limit', limit, 0, 2 ** 53 - 1);
  const { nodes } = tree;
  let node = ROOT;
  let above = 0;
  for (let depth = 0; depth < prefix.length; depth += nodes[node + LENGTH]) {
    node = findChild(nodes, node, prefix.charCodeAt(depth));
    if (node === NONE) return [];
    const needed = Math.min(nodes[node + LENGTH], prefix.length - depth);
    if (agreement(tree, node, prefix, depth) < needed) return [];
    above = depth;
  }
  return keysBelow(tree, node, prefix.slice(0, above), most);
}

function keysBelow(tree: Tree, top: number, stem: string, limit: number): string[] {
  const { nodes } = tree;
  const keys: string[] = [];
  const path = [{ stem, next: top, end: top + NODE_WORDS }];
  while (path.length > 0 && keys.length < limit) {
    const siblings = path[path.length - 1];
    if (siblings.next === siblings.end) {
      path.pop();
      continue;
    }
    const node = siblings.next;
    siblings.next += NODE_WORDS;
    const key = siblings.stem + labelOf(tree, node);
    if (endsKey(nodes, node)) keys.push(key);
    path.push({ stem: key, next: nodes[node + CHILDREN], end: childrenEnd(nodes, node) });
  }
  return keys;
}
