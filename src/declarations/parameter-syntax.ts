// Reads the words of one parameter or result. What they mean together is checked in parameters.ts.
import { BUILT_IN_TYPES } from '../kinds/index.js';
import type { Mechanism, Type } from '../model/types.js';
import { didYouMean, listOf } from '../model/wording.js';
import { type Cursor, Malformed } from './cursor.js';
import type { Diagnostics, Place } from './diagnostics.js';
import { keyword, type Node, showNode, type Token } from './read.js';

export interface ParameterSyntax {
  place: Place;
  name?: Token;
  /** A `[` stands for an empty pair of brackets. */
  sizes: Node[];
  type: Type;
  kind?: string;
  mechanism?: { value: Mechanism; place: Place };
  capacity?: Node;
  optional?: Node;
  fixed?: Node;
}

const ACCESSES = ['READ-ONLY', 'READ-WRITE', 'WRITE-ONLY', 'SCRATCH'];
const MODIFIERS = ['BY', 'CAPACITY', 'OPTIONAL'];

const FOREIGN_TYPE_NAMES = new Map<string, string>([
  ['DOUBLE', 'DOUBLE-FLOAT'],
  ['REAL*8', 'DOUBLE-FLOAT'],
  ['FLOAT', 'SINGLE-FLOAT'],
  ['REAL', 'SINGLE-FLOAT'],
  ['INTEGER', 'INT'],
  ['UNSIGNED', 'UNSIGNED-INT'],
  ['SIZE_T', 'UNSIGNED-LONG'],
  ['CHAR', 'BYTE'],
  ['CHAR*', 'ASCIZ'],
  ['STRING', 'ASCIZ'],
  ['VOID*', 'POINTER'],
]);

function typeHint(word: string): string {
  if (word === 'VOID') return 'leave the clause out';
  if (ACCESSES.includes(word)) return `write BY REFERENCE ${word}`;
  if (MODIFIERS.includes(word) || word === '=')
    return 'the order is: <name> [size] type BY ... CAPACITY OPTIONAL = value';
  if (word === '[') return 'the brackets go before the type, as in <xs> [3] LONG';
  const types = [...BUILT_IN_TYPES.keys()];
  const guess = didYouMean(FOREIGN_TYPE_NAMES.get(word) ?? word, [...types, ...ACCESSES, ...MODIFIERS]);
  return guess ?? `the types are ${listOf(types)}, and a name is written <name>`;
}

function readType(cursor: Cursor, diagnostics: Diagnostics): Type {
  const node = cursor.take('a type');
  const word = keyword(node);
  const type = BUILT_IN_TYPES.get(word);
  if (type) return type;
  if (node.type !== 'symbol' || word === '=' || MODIFIERS.includes(word)) {
    throw new Malformed(node, `expected a type, but found ${showNode(node)}`, typeHint(word));
  }
  diagnostics.error(node, `${showNode(node)} is not a type`, typeHint(word));
  return BUILT_IN_TYPES.get(FOREIGN_TYPE_NAMES.get(word) ?? 'LONG')!; // Any type will do for finding the errors that follow.
}

function readSizes(cursor: Cursor): Node[] {
  const sizes: Node[] = [];
  for (let bracket: Node | undefined; (bracket = cursor.accept('['));) {
    if (sizes.length === 2) throw new Malformed(bracket, 'an array has at most two dimensions');
    const size = keyword(cursor.peek()) === ']' ? bracket : cursor.take('a size');
    if (!cursor.accept(']')) {
      throw new Malformed(bracket, 'this [ has no ] after its size', 'arithmetic goes in parentheses: [(2 * <n>)]');
    }
    sizes.push(size);
  }
  return sizes;
}

function readMechanism(cursor: Cursor): ParameterSyntax['mechanism'] {
  const place = cursor.accept('BY');
  if (!place) return undefined;
  if (cursor.accept('VALUE')) return { value: 'value', place };
  if (!cursor.accept('REFERENCE')) {
    throw new Malformed(
      cursor.peek() ?? place,
      'expected VALUE or REFERENCE after BY',
      'write BY VALUE or BY REFERENCE',
    );
  }
  return { value: (keyword(cursor.accept(...ACCESSES)) || 'READ-ONLY').toLowerCase() as Mechanism, place };
}

export function readParameter(cursor: Cursor, diagnostics: Diagnostics): ParameterSyntax {
  const place = cursor.peek() ?? cursor.list;
  const name = cursor.peek()?.type === 'variable' ? cursor.takeToken('a name', 'variable') : undefined;
  const sizes = readSizes(cursor);
  const type = readType(cursor, diagnostics);
  const kind =
    type.kind === 'pointer' && cursor.accept('TO') ? cursor.takeName('a kind').text.toLowerCase() : undefined;
  const mechanism = readMechanism(cursor);
  let optional = cursor.accept('OPTIONAL');
  const capacity = cursor.accept('CAPACITY') && cursor.take('a size');
  optional ??= cursor.accept('OPTIONAL');
  const fixed = cursor.accept('=') && cursor.take('a value');
  return { place, name, sizes, type, kind, mechanism, capacity, optional, fixed };
}
