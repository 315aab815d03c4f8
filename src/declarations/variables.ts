// The parameters, fields or variables that an expression can name.
import type { ArrayType } from '../kinds/array.js';
import type { Subject } from '../model/expression.js';
import type { Field, Type } from '../model/types.js';
import { didYouMean, shorten } from '../model/wording.js';
import { Malformed } from './cursor.js';
import { showNode, type Token } from './read.js';
import type { Vocabulary } from './vocabulary.js';

const MOST_HINTED = 64;

/** One of them, as far as it is known before its own expressions are parsed. */
export interface Named {
  name?: string;
  /** Without its sizes. */
  type: Type;
  /** It has sizes in brackets. */
  isSized: boolean;
  /** How many sizes an expression can measure. */
  rank: number;
  isArgument: boolean;
  /** It has a length before the call: the caller sends it, or it is fixed. */
  given: boolean;
  mayBeNull: boolean;
}

export interface Variables {
  vocabulary: Vocabulary;
  /** What messages call one of `parameters`. */
  noun: 'parameter' | 'field' | 'variable';
  parameters: Named[];
  /** The call has been made, so outputs have elements, and there may be a result. */
  isAfter?: boolean;
  result?: Named;
  /** Gathers the positions of the arrays whose elements are read. */
  elementsRead: Set<number>;
}

export function newVariables(vocabulary: Vocabulary, noun: Variables['noun'], parameters: Named[]): Variables {
  return { vocabulary, noun, parameters, elementsRead: new Set() };
}

export function parameterIndex(variable: Token, { parameters, noun }: Variables): number {
  const wanted = variable.text.toLowerCase();
  const index = parameters.findIndex(({ name }) => name === wanted);
  if (index >= 0) return index;
  const names = parameters.flatMap(({ name }) => (name === undefined ? [] : `<${shorten(name)}>`));
  const all = names.slice(0, MOST_HINTED).join(' ') || 'none';
  const hint =
    noun === 'variable'
      ? `the variables so far are: ${all}`
      : (didYouMean(showNode(variable), names) ?? `the ${noun}s are: ${all}`);
  throw new Malformed(variable, `no ${noun} is named ${showNode(variable)}`, hint);
}

export function referenceTo(token: Token, variables: Variables): Named & { index: number; name: string } {
  const { result, parameters } = variables;
  const name = token.text.toLowerCase();
  const isResult = result?.name === name;
  if (isResult && parameters.some((parameter) => parameter.name === name))
    throw new Malformed(token, `${showNode(token)} names both a parameter and the result`, 'rename one of them');
  const index = isResult ? parameters.length : parameterIndex(token, variables);
  return { ...(isResult ? result : parameters[index]!), index, name };
}

/** An array whose elements the function `word` reads. Only FINITE takes complex ones. */
export function elementsOf(token: Token, word: string, variables: Variables): { subject: Subject; type: Type } {
  const { index, name, rank, type, isSized, given } = referenceTo(token, variables);
  const shown = showNode(token);
  if (!isSized || !(type.number || (word === 'FINITE' && type.kind === 'complex')))
    throw new Malformed(
      token,
      `${word} needs an array of ${word === 'FINITE' ? '' : 'real '}numbers, and ${shown} is not one`,
    );
  if (variables.noun === 'field') throw new Malformed(token, `${word} cannot stand within a STRUCT`);
  if (!given && !variables.isAfter)
    throw new Malformed(token, `the caller does not send ${shown}, so it has no elements yet`);
  variables.elementsRead.add(index);
  return { subject: { index, name, rank }, type };
}

/** Padding or cutting would give the routine other elements than those that were tested. */
export function makeExact(parameters: Field[], positions: Iterable<number>): void {
  for (const index of positions) {
    const type = parameters[index]?.type;
    if (type?.element) (type as ArrayType).fitting = 'exact';
  }
}
