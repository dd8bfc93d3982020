import { outOfRange, show, wrongType } from '../../checks/arguments';
import { tooLarge } from './json-checks';

const MAX_LENGTH = 2 ** 20;
const MAX_DEPTH = 64;

const ALLOWED = 'null, a boolean, a finite number, a string, an array or a plain object';

function isPlainObject(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  // The second test admits the Object.prototype of any realm.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function hasSymbolKey(value: object): boolean {
  const isEnumerable = (key: symbol) => Object.prototype.propertyIsEnumerable.call(value, key);
  return Object.getOwnPropertySymbols(value).some(isEnumerable);
}

/** JSON text with each object's keys in order. Refuses whatever JSON would drop or alter, but -0. */
export function canonicalJson(root: unknown): string {
  const path: (string | number)[] = [];
  const place = () => `value${path.map((step) => `[${show(step)}]`).join('')}`;
  let text = '';

  function reserve(length: number): void {
    if (text.length + length > MAX_LENGTH)
      throw tooLarge('value', MAX_LENGTH, 'characters of JSON');
  }

  function emit(piece: string): void {
    reserve(piece.length);
    text += piece;
  }

  function emitString(string: string): void {
    reserve(string.length);
    emit(JSON.stringify(string));
  }

  function visitChild(step: string | number, child: unknown): void {
    if (path.push(step) > MAX_DEPTH) {
      throw outOfRange('value', `at most ${MAX_DEPTH} levels deep, with no cycle`, root);
    }
    visit(child);
    path.pop();
  }

  function visit(value: unknown): void {
    if (typeof value === 'string') {
      emitString(value);
    } else if (value === null || typeof value === 'boolean' || Number.isFinite(value)) {
      emit(JSON.stringify(value));
    } else if (Array.isArray(value)) {
      emit('[');
      for (let i = 0; i < value.length; i++) {
        if (i > 0) emit(',');
        visitChild(i, value[i]);
      }
      emit(']');
      if (Object.keys(value).length > value.length) {
        throw wrongType(place(), 'an array with no named properties', value);
      }
    } else if (typeof value === 'object' && isPlainObject(value)) {
      emit('{');
      for (const [i, name] of Object.keys(value).sort().entries()) {
        if (i > 0) emit(',');
        emitString(name);
        emit(':');
        visitChild(name, (value as Record<string, unknown>)[name]);
      }
      emit('}');
      if (hasSymbolKey(value)) throw wrongType(place(), 'an object with no symbol keys', value);
    } else {
      throw wrongType(place(), ALLOWED, value);
    }
  }

  visit(root);
  return text;
}
