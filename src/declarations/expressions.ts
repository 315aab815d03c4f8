// Parses expressions, and checks their names and types.
import type { Expression, Operator } from '../model/expression.js';
import { count, didYouMean, listOf, shorten, someOf } from '../model/wording.js';
import { Cursor, Malformed } from './cursor.js';
import { fold, numberOf, truthOf } from './literals.js';
import { keyword, type List, type Node, showNode, type Token } from './read.js';
import { elementsOf, newVariables, parameterIndex, referenceTo, type Variables } from './variables.js';
import type { Literal, Vocabulary } from './vocabulary.js';

// Expressions are walked by recursion, here and in every call.
const MAX_TERMS = 500;
export const FUNCTIONS = ['LENGTH', 'COLUMNS', 'SIZE', 'FIELD', 'MIN', 'MAX', 'ABS', 'LEAST', 'GREATEST', 'NTH'];
const OPERATOR = /^[-+*/]$/;

/** A constant may have a function's name. */
export function isCall(list: List): boolean {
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

  private variable(token: Token): Expression {
    const { type, isSized, rank, isArgument, index, name } = referenceTo(token, this.variables);
    if (isSized || !type.number) {
      const shown = showNode(token);
      const hint = rank > 0 ? `its length is (LENGTH ${shown})` : type.fields && `write (FIELD ${shown} name)`;
      throw new Malformed(token, `${shown} is not a single number`, hint);
    }
    return { form: 'value', integer: type.number === 'integer', index, name, isArgument };
  }

  private list(list: List): Expression {
    const head = keyword(list.first);
    const isFunction = isCall(list) && !this.isLoneConstant(list);
    if (isFunction && !FUNCTIONS.includes(head)) {
      const hint = `the functions are ${listOf(FUNCTIONS)}, and + - * / stand between their operands`;
      throw new Malformed(list, `${showNode(list.first!)} is not a function`, hint);
    }
    const cursor = new Cursor(list, isFunction ? 1 : 0);
    const expression = isFunction ? this.call(head, cursor) : this.sum(cursor);
    cursor.finish(isFunction ? undefined : 'an operator (+ - * /) needs a space on each side');
    return expression;
  }

  private isLoneConstant(list: List): boolean {
    return !list.after(list.first) && this.variables.vocabulary.constant(list.first as Token) !== undefined;
  }

  private call(name: string, cursor: Cursor): Expression {
    if (name === 'MIN' || name === 'MAX') {
      const operator = name === 'MIN' ? 'min' : 'max';
      return operation(operator, this.term(cursor.take('a value')), this.term(cursor.take('a second value')));
    }
    if (name === 'ABS') {
      const operand = this.sum(cursor);
      return { form: 'abs', integer: operand.integer, operand };
    }
    this.count(cursor.list);
    if (name === 'LEAST' || name === 'GREATEST' || name === 'NTH') return this.element(name, cursor);
    return name === 'FIELD' ? this.field(cursor) : this.measure(name, cursor);
  }

  private element(word: 'LEAST' | 'GREATEST' | 'NTH', cursor: Cursor): Expression {
    const { subject, type } = elementsOf(
      cursor.takeToken(`a <${this.variables.noun}>`, 'variable'),
      word,
      this.variables,
    );
    const integer = type.number === 'integer';
    if (word !== 'NTH') return { form: word === 'LEAST' ? 'least' : 'greatest', integer, subject };
    const positions: Expression[] = [];
    do {
      const node = cursor.take('a position');
      const position = this.term(node);
      if (!position.integer)
        throw new Malformed(node, `a position must be an integer, and ${showNode(node)} is a float`);
      if (position.form === 'literal' && position.value < 1) throw new Malformed(node, 'NTH counts from 1');
      positions.push(position);
    } while (!cursor.done);
    if (positions.length === 1 || positions.length === subject.rank)
      return { form: 'nth', integer, subject, positions };
    throw new Malformed(
      cursor.list,
      `NTH takes one position, or one for each size, and ${shorten(subject.name)} has ${count(subject.rank, 'size')}`,
    );
  }

  /** `(FIELD <p> at x)` goes down through a struct within a struct. */
  private field(cursor: Cursor): Expression {
    const variable = cursor.takeToken(`a <${this.variables.noun}>`, 'variable');
    const { index, isSized, ...whole } = referenceTo(variable, this.variables);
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

/** Reads as far as arithmetic goes, which needs no parentheses here. */
export function parseSum(cursor: Cursor, variables: Variables): Expression {
  return new Parser(variables).sum(cursor);
}

export function parseConstant(node: Node, vocabulary: Vocabulary): Literal {
  return fold(parseExpression(node, newVariables(vocabulary, 'parameter', [])), node)!;
}

export function parseSize(node: Node, variables: Variables): Expression {
  const size = parseExpression(node, variables);
  if (!size.integer) throw new Malformed(node, `a size must be an integer, and ${showNode(node)} is a float`);
  if (size.form === 'literal' && size.value < 0) throw new Malformed(node, 'a size cannot be negative');
  return size;
}
