import { badNumber, checkOptions, outOfRange, show, wrongType } from '../../checks/arguments';

/** A node's share of the keys, relative to the others': any positive number. The default is 1. */
export type NodeWeight = number | { readonly weight?: number };

/** A node of a `HashRing`: its name, alone or with a weight. */
export type RingNode =
  | string
  | readonly [name: string, weight: NodeWeight]
  | { readonly name: string; readonly weight?: number };

/** @internal A name, and its weight if one was given. */
type CheckedNode = [name: string, weight: number | undefined];

/** @internal Accepts a node's name. */
export function checkName(name: unknown): string {
  if (typeof name === 'string' && name !== '') return name;
  throw (name === '' ? outOfRange : wrongType)("a node's name", 'a non-empty string', name);
}

function isRecord(value: unknown): value is object {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function checkWeighted(name: unknown, given: unknown): CheckedNode {
  const checked = checkName(name);
  const weight = isRecord(given) ? checkOptions(given, ['weight']).weight : given;
  if (weight === undefined || (typeof weight === 'number' && weight > 0 && weight < Infinity)) {
    return [checked, weight];
  }
  throw badNumber(`the weight of ${show(name)}`, 'a finite number above 0', weight);
}

/** @internal Accepts a {@link RingNode}. */
export function checkNode(node: unknown): CheckedNode {
  if (typeof node === 'string') return checkWeighted(node, undefined);
  if (Array.isArray(node) && node.length === 2) return checkWeighted(node[0], node[1]);
  if (isRecord(node) && 'name' in node) {
    const { name, weight } = checkOptions(node, ['name', 'weight']);
    return checkWeighted(name, weight);
  }
  throw wrongType('a node', 'a name, a [name, weight] pair or { name, weight }', node);
}

/** @internal Accepts a list of nodes, or an object of weights by name. The nodes are unchecked. */
export function listNodes(nodes: unknown): Iterable<unknown> {
  if (typeof nodes === 'object' && nodes !== null && Symbol.iterator in nodes) {
    return nodes as Iterable<unknown>;
  }
  if (isRecord(nodes)) return Object.entries(nodes);
  throw wrongType('nodes', 'an array or another iterable, or an object of weights by name', nodes);
}
