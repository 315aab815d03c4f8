// Reads the words of one parameter, result or field. What they mean together is checked in fields.ts.
import { BUILT_IN_TYPES } from '../kinds/index.js';
import { MAX_RANK } from '../model/limits.js';
import type { Mechanism, Type } from '../model/types.js';
import { didYouMean, listOf } from '../model/wording.js';
import { type Cursor, Malformed } from './cursor.js';
import type { Diagnostics, Place } from './diagnostics.js';
import { keyword, type Node, showNode, type Token } from './read.js';
import { FOREIGN_TYPE_NAMES, refuseUnsupported } from './unsupported.js';
import type { Vocabulary } from './vocabulary.js';

/** Each is the value that follows its keyword, or the keyword if none does. */
interface Modifiers {
  capacity?: Node;
  optional?: Node;
  fixed?: Node;
  fallback?: Node;
  filled?: Node;
  kept?: Node;
}

export interface ParameterSyntax extends Modifiers {
  place: Place;
  name?: Token;
  /** A `[` stands for an empty pair of brackets. */
  sizes: Node[];
  exactly: boolean;
  type: Type;
  pointee?: string;
  mechanism?: { value: Mechanism; isDescriptor: boolean; place: Place };
}

const ACCESSES = ['READ-ONLY', 'READ-WRITE', 'WRITE-ONLY', 'SCRATCH'];
const MODIFIERS = new Map<string, [key: keyof Modifiers, follows?: string]>([
  ['CAPACITY', ['capacity', 'a size']],
  ['OPTIONAL', ['optional']],
  ['DEFAULT', ['fallback', 'a value']],
  ['FILLED', ['filled', 'a size']],
  ['KEPT', ['kept']],
  ['=', ['fixed', 'a value']],
]);
const AFTER_TYPE = ['BY', ...MODIFIERS.keys()];

/** No type can have one of these for its name. */
export const RESERVED_WORDS = [...BUILT_IN_TYPES.keys(), ...ACCESSES, ...AFTER_TYPE, 'TO'];

function typeHint(word: string, vocabulary: Vocabulary): string {
  if (word === 'VOID') return 'leave the clause out';
  if (word === 'COMPLEX') return 'write DOUBLE-COMPLEX or SINGLE-COMPLEX';
  if (word === 'STRUCT' || word === 'ENUM') return 'write the name alone, as its STRUCT or ENUMERATION form gives it';
  if (ACCESSES.includes(word)) return `write BY REFERENCE ${word}`;
  if (AFTER_TYPE.includes(word)) return 'the order is: <name> [size] type BY ..., and then the other words';
  if (word === '[') return 'the brackets go before the type, as in <xs> [3] LONG';
  const guess = didYouMean(FOREIGN_TYPE_NAMES.get(word) ?? word, [
    ...RESERVED_WORDS.slice(0, -2),
    ...vocabulary.typeNames(),
  ]);
  const types = listOf([...BUILT_IN_TYPES.keys(), 'those that the block defines or USES']);
  return guess ?? `the types are ${types}, and a name is written <name>`;
}

function readType(cursor: Cursor, vocabulary: Vocabulary, diagnostics: Diagnostics): Type {
  const node = cursor.take('a type');
  const word = keyword(node);
  const type = BUILT_IN_TYPES.get(word) ?? (node.type === 'symbol' ? vocabulary.type(node) : undefined);
  const next = cursor.peek();
  if (word === 'LONG' && next?.type === 'symbol' && keyword(next) === 'DOUBLE' && !vocabulary.type(next))
    refuseUnsupported('LONG DOUBLE', node);
  if (type) return type;
  refuseUnsupported(node.type === 'list' ? keyword(node.first) : word, node);
  const hint = diagnostics.isFull(node) ? undefined : typeHint(word, vocabulary);
  if (node.type !== 'symbol' || AFTER_TYPE.includes(word))
    throw new Malformed(node, `expected a type, but found ${showNode(node)}`, hint);
  diagnostics.error(node, `${showNode(node)} is not a type`, hint);
  return BUILT_IN_TYPES.get(FOREIGN_TYPE_NAMES.get(word) ?? 'LONG')!; // Any type will do for finding the errors that follow.
}

function readSizes(cursor: Cursor): Pick<ParameterSyntax, 'sizes' | 'exactly'> {
  const sizes: Node[] = [];
  let exactly = false;
  for (let bracket: Node | undefined; (bracket = cursor.accept('['));) {
    if (sizes.length === MAX_RANK) throw new Malformed(bracket, `an array has at most ${MAX_RANK} sizes`);
    const word = cursor.accept('EXACTLY');
    const size = keyword(cursor.peek()) === ']' ? bracket : cursor.take('a size');
    if (word && size === bracket) throw new Malformed(word, 'a size must follow EXACTLY', 'write [EXACTLY 3]');
    if (!cursor.accept(']')) {
      throw new Malformed(bracket, 'this [ has no ] after its size', 'arithmetic goes in parentheses: [(2 * <n>)]');
    }
    sizes.push(size);
    exactly ||= word !== undefined;
  }
  return { sizes, exactly };
}

function readMechanism(cursor: Cursor): ParameterSyntax['mechanism'] {
  const place = cursor.accept('BY');
  if (!place) return undefined;
  const way = keyword(cursor.accept('VALUE', 'REFERENCE', 'DESCRIPTOR'));
  if (!way) {
    const hint = 'write BY VALUE, BY REFERENCE or BY DESCRIPTOR';
    throw new Malformed(cursor.peek() ?? place, 'expected VALUE, REFERENCE or DESCRIPTOR after BY', hint);
  }
  const value = way === 'VALUE' ? way : keyword(cursor.accept(...ACCESSES)) || 'READ-ONLY';
  return { value: value.toLowerCase() as Mechanism, isDescriptor: way === 'DESCRIPTOR', place };
}

function readModifiers(cursor: Cursor): Modifiers {
  const modifiers: Modifiers = {};
  for (let word: Node | undefined; (word = cursor.accept(...MODIFIERS.keys()));) {
    const [key, follows] = MODIFIERS.get(keyword(word))!;
    if (modifiers[key]) throw new Malformed(word, `${keyword(word)} stands twice after one type`);
    modifiers[key] = follows ? cursor.take(follows) : word;
  }
  return modifiers;
}

export function readParameter(cursor: Cursor, vocabulary: Vocabulary, diagnostics: Diagnostics): ParameterSyntax {
  const place = cursor.peek() ?? cursor.list;
  const name = cursor.peek()?.type === 'variable' ? cursor.takeToken('a name', 'variable') : undefined;
  const sizes = readSizes(cursor);
  const type = readType(cursor, vocabulary, diagnostics);
  const pointee =
    type.kind === 'pointer' && cursor.accept('TO') ? cursor.takeName('a kind').text.toLowerCase() : undefined;
  const mechanism = readMechanism(cursor);
  return { place, name, ...sizes, type, pointee, mechanism, ...readModifiers(cursor) };
}
