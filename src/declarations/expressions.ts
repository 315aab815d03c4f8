// Parses expressions and conditions, and checks their names and types.
import { COMPARISONS, type Condition, type Expression, type Operator } from '../model/expression.js';
import type { Type } from '../model/types.js';
import { count, didYouMean, listOf, shorten, someOf } from '../model/wording.js';
import { Cursor, Malformed } from './cursor.js';
import { fold, numberOf, truthOf } from './literals.js';
import { keyword, type List, type Node, showNode, type Token } from './read.js';
import type { Literal, Vocabulary } from './vocabulary.js';

// Expressions are walked by recursion, here and in every call.
const MAX_TERMS = 500;
const FUNCTIONS = ['LENGTH', 'COLUMNS', 'SIZE', 'FIELD', 'MIN', 'MAX'];
const OPERATOR = /^[-+*/]$/;

/** A parameter, a result or a field, as far as it is known before its own expressions are parsed. */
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
}

export interface Variables {
  vocabulary: Vocabulary;
  /** What messages call one of `parameters`. */
  noun: 'parameter' | 'field';
  parameters: Named[];
  /** Only where the call has been made. */
  result?: Named;
}

export function parameterIndex(variable: Token, { parameters, noun }: Variables): number {
  const wanted = variable.text.toLowerCase();
  const index = parameters.findIndex(({ name }) => name === wanted);
  if (index >= 0) return index;
  const names = parameters.map(({ name }) => `<${shorten(name!)}>`);
  const hint = didYouMean(showNode(variable), names) ?? `the ${noun}s are: ${names.slice(0, 64).join(' ') || 'none'}`;
  throw new Malformed(variable, `no ${noun} is named ${showNode(variable)}`, hint);
}

/** A constant may have a function's name. */
function isCall(list: List): boolean {
  const head = keyword(list.first);
  const second = list.after(list.first);
  return head !== '' && (second ? !OPERATOR.test(keyword(second)) : FUNCTIONS.includes(head));
}

/** Adds the words of an expression that may name constants. */
export function wordsIn(node: Node, words: Token[] = []): Token[] {
  if (node.type === 'symbol') words.push(node);
  if (node.type !== 'list') return words;
  for (const item of new Cursor(node, isCall(node) ? 1 : 0).rest())
    if (words.length < 2 * MAX_TERMS) wordsIn(item, words);
  return words;
}

class Parser {
  private terms = 0;

  constructor(private readonly variables: Variables) {}

  term(node: Node): Expression {
    if (node.type === 'list') return this.list(node);
    this.count(node);
    if (node.type === 'variable') return this.variable(node);
    const { vocabulary, noun, parameters } = this.variables;
    const literal =
      numberOf(node) ?? (node.type === 'symbol' ? (vocabulary.constant(node) ?? truthOf(node)) : undefined);
    if (literal) return literal;
    const isParameter = parameters.some(({ name }) => name === node.text.toLowerCase());
    const hint =
      (isParameter ? undefined : didYouMean(node.text, vocabulary.constantNames())) ??
      (/^\w+$/.test(node.text) ? `a ${noun} is written <${node.text}>` : 'put spaces around each operator');
    throw new Malformed(
      node,
      `expected a number, a constant, a <${noun}> or an expression, but found ${showNode(node)}`,
      hint,
    );
  }

  sum(cursor: Cursor): Expression {
    return this.chain(cursor, ['+', '-'], () =>
      this.chain(cursor, ['*', '/'], () => this.term(cursor.take('a value'))),
    );
  }

  /** Numbers, parameters and measures are terms. Parentheses and operators are not. */
  private count(term: Node): void {
    if (++this.terms > MAX_TERMS) throw new Malformed(term, `an expression has at most ${MAX_TERMS} terms`);
  }

  private chain(cursor: Cursor, operators: Operator[], operand: () => Expression): Expression {
    let left = operand();
    for (let node: Node | undefined; (node = cursor.accept(...operators));) {
      left = operation(keyword(node) as Operator, left, operand());
    }
    return left;
  }

  private reference(token: Token): Named & { index: number; name: string } {
    const { result, parameters } = this.variables;
    const name = token.text.toLowerCase();
    const isResult = result?.name === name;
    if (isResult && parameters.some((parameter) => parameter.name === name)) {
      throw new Malformed(token, `${showNode(token)} names both a parameter and the result`, 'rename one of them');
    }
    const index = isResult ? parameters.length : parameterIndex(token, this.variables);
    return { ...(isResult ? result : parameters[index]!), index, name };
  }

  private variable(token: Token): Expression {
    const { type, isSized, rank, isArgument, index, name } = this.reference(token);
    if (isSized || !type.number) {
      const shown = showNode(token);
      const hint = rank > 0 ? `its length is (LENGTH ${shown})` : type.fields && `write (FIELD ${shown} name)`;
      throw new Malformed(token, `${shown} is not a single number`, hint);
    }
    return { form: 'value', integer: type.number === 'integer', index, name, isArgument };
  }

  private list(list: List): Expression {
    const head = keyword(list.first);
    const isFunction = isCall(list);
    if (isFunction && !FUNCTIONS.includes(head)) {
      const hint = `the functions are ${listOf(FUNCTIONS)}, and + - * / stand between their operands`;
      throw new Malformed(list, `${showNode(list.first!)} is not a function`, hint);
    }
    const cursor = new Cursor(list, isFunction ? 1 : 0);
    const expression = isFunction ? this.call(head, cursor) : this.sum(cursor);
    cursor.finish(isFunction ? undefined : 'an operator (+ - * /) needs a space on each side');
    return expression;
  }

  private call(name: string, cursor: Cursor): Expression {
    if (name === 'MIN' || name === 'MAX') {
      const operator = name === 'MIN' ? 'min' : 'max';
      return operation(operator, this.term(cursor.take('a value')), this.term(cursor.take('a second value')));
    }
    this.count(cursor.list);
    return name === 'FIELD' ? this.field(cursor) : this.measure(name, cursor);
  }

  /** `(FIELD <p> at x)` goes down through a struct within a struct. */
  private field(cursor: Cursor): Expression {
    const variable = cursor.takeToken(`a <${this.variables.noun}>`, 'variable');
    const { index, isSized, ...whole } = this.reference(variable);
    const within: number[] = [];
    let { type, name } = whole;
    do {
      const token = cursor.takeToken('the name of a field', 'symbol', 'variable');
      const { fields } = type;
      if (isSized || !fields)
        throw new Malformed(token, `FIELD needs a single struct, and ${shorten(name)} is not one`);
      const position = fields.findIndex((field) => field.name === token.text.toLowerCase());
      if (position < 0) {
        const names = fields.map((field) => field.name);
        const hint = didYouMean(token.text, names) ?? `its fields are ${someOf(names, 'and')}`;
        throw new Malformed(token, `${shorten(type.name)} has no field ${shorten(token.text)}`, hint);
      }
      within.push(position);
      [type, name] = [fields[position]!.type, `${name}.${fields[position]!.name}`];
    } while (!cursor.done);
    if (!type.number) throw new Malformed(cursor.list, `${shorten(name)} is not a single number`);
    return { form: 'value', integer: type.number === 'integer', index, within, name, isArgument: false };
  }

  private measure(word: string, cursor: Cursor): Expression {
    const variable = cursor.takeToken(`a <${this.variables.noun}>`, 'variable');
    const index = parameterIndex(variable, this.variables);
    const { rank, given } = this.variables.parameters[index]!;
    const name = showNode(variable);
    if (word === 'COLUMNS' && rank !== 2)
      throw new Malformed(variable, `COLUMNS needs a matrix, and ${name} is not one`);
    if (rank === 0) throw new Malformed(variable, `${word} needs an array or a string, and ${name} is neither`);
    if (!given) throw new Malformed(variable, `the caller does not send ${name}`, 'use its declared size instead');
    const position = word === 'SIZE' ? this.position(cursor, name, rank) : word === 'LENGTH' ? 1 : 2;
    const shown = `${word.toLowerCase()}(${variable.text.toLowerCase()}${word === 'SIZE' ? `, ${position}` : ''})`;
    return { form: 'size', integer: true, index, axis: position - 1, name: shown };
  }

  private position(cursor: Cursor, name: string, rank: number): number {
    const node = cursor.take('the number of a size');
    const { value = 0, integer } = fold(this.term(node), node) ?? {};
    if (integer && value >= 1 && value <= rank) return Number(value);
    throw new Malformed(node, `${name} has ${count(rank, 'size')}, so this must be a constant from 1 to ${rank}`);
  }
}

function operation(operator: Operator, left: Expression, right: Expression): Expression {
  return { form: 'operation', integer: left.integer && right.integer, operator, left, right };
}

export function parseExpression(node: Node, variables: Variables): Expression {
  return new Parser(variables).term(node);
}

export function parseConstant(node: Node, vocabulary: Vocabulary): Literal {
  return fold(parseExpression(node, { vocabulary, noun: 'parameter', parameters: [] }), node)!;
}

export function parseSize(node: Node, variables: Variables): Expression {
  const size = parseExpression(node, variables);
  if (!size.integer) throw new Malformed(node, `a size must be an integer, and ${showNode(node)} is a float`);
  if (size.form === 'literal' && size.value < 0) throw new Malformed(node, 'a size cannot be negative');
  return size;
}

/** The conditions of a REQUIRES or ENSURES clause, each with the quoted text that follows it. */
export function parseConditions(clause: Cursor, variables: Variables): Condition[] {
  const conditions: Condition[] = [];
  do {
    const list = clause.take('a condition');
    if (list.type !== 'list') {
      throw new Malformed(list, `expected a condition, but found ${showNode(list)}`, 'write it as (<n> > 0) |why|');
    }
    const cursor = new Cursor(list, 0);
    const left = new Parser(variables).sum(cursor);
    const sign = cursor.take('a comparison');
    const comparison = COMPARISONS.find((each) => each === keyword(sign));
    if (!comparison) throw new Malformed(sign, `${showNode(sign)} is not a comparison`, `use ${COMPARISONS.join(' ')}`);
    const right = new Parser(variables).sum(cursor);
    cursor.finish('a condition makes one comparison');
    const why = clause.peek()?.type === 'quoted' ? clause.takeToken('a reason', 'quoted').text : undefined;
    conditions.push({ left, comparison, right, why });
  } while (!clause.done);
  return conditions;
}
