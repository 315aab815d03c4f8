// Parses expressions and conditions, and checks their names and types.
import { COMPARISONS, type Condition, type Expression, type Operator } from '../model/expression.js';
import { narrow } from '../model/numbers.js';
import type { Type } from '../model/types.js';
import { didYouMean, shorten } from '../model/wording.js';
import { Cursor, Malformed } from './cursor.js';
import { keyword, type List, type Node, showNode, type Token } from './read.js';

// Expressions are walked by recursion, here and in every call.
const MAX_TERMS = 500;
const LONGEST_INTEGER = 400;

/** A parameter or result, as far as it is known before its own expressions are parsed. */
export interface Named {
  name?: string;
  /** Without its sizes, of which `rank` are written. */
  type: Type;
  rank: number;
  isArgument: boolean;
  /** It has a length before the call: the caller sends it, or it is fixed. */
  given: boolean;
}

export interface Variables {
  parameters: Named[];
  /** Only in ENSURES. */
  result?: Named;
}

function literal(token: Token): Expression {
  if (token.type === 'integer' && token.text.length <= LONGEST_INTEGER) {
    return { form: 'literal', integer: true, value: narrow(BigInt(token.text.replace(/\.$/, ''))) };
  }
  const value = Number(token.text);
  if (token.type === 'float' && Number.isFinite(value))
    return { form: 'literal', integer: false, value, numeral: token.text.replace('+', '') };
  throw new Malformed(token, `${showNode(token)} is too large for any type`);
}

export function parameterIndex(variable: Token, { parameters }: Variables): number {
  const index = parameters.findIndex(({ name }) => name === variable.text.toLowerCase());
  if (index >= 0) return index;
  const names = parameters.map(({ name }) => `<${shorten(name!)}>`);
  const hint = didYouMean(showNode(variable), names) ?? `the parameters are: ${names.join(' ') || 'none'}`;
  throw new Malformed(variable, `no parameter is named ${showNode(variable)}`, hint);
}

class Parser {
  private terms = 0;

  constructor(private readonly variables: Variables) {}

  term(node: Node): Expression {
    if (node.type === 'list') return this.list(node);
    this.count(node);
    if (node.type === 'integer' || node.type === 'float') return literal(node);
    if (node.type === 'variable') return this.variable(node);
    const hint = /^\w+$/.test(node.text) ? `a parameter is written <${node.text}>` : 'put spaces around each operator';
    throw new Malformed(node, `expected a number, a <parameter> or an expression, but found ${showNode(node)}`, hint);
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
    const { result, parameters } = this.variables;
    const name = token.text.toLowerCase();
    const isResult = result?.name === name;
    if (isResult && parameters.some((parameter) => parameter.name === name)) {
      throw new Malformed(token, `${showNode(token)} names both a parameter and the result`, 'rename one of them');
    }
    const index = isResult ? parameters.length : parameterIndex(token, this.variables);
    const { type, rank, isArgument } = isResult ? result : parameters[index]!;
    if (rank > 0 || !type.number) {
      const hint = rank > 0 || type.rank > 0 ? `its length is (LENGTH ${showNode(token)})` : undefined;
      throw new Malformed(token, `${showNode(token)} is not a single number`, hint);
    }
    return { form: 'value', integer: type.number === 'integer', index, name, isArgument };
  }

  private list(list: List): Expression {
    const head = keyword(list.first).toLowerCase();
    const second = list.after(list.first);
    const isFunction = ['length', 'columns', 'min', 'max'].includes(head);
    if (head !== '' && !isFunction && second && !/^[-+*/]$/.test(keyword(second))) {
      const hint = 'the functions are LENGTH, COLUMNS, MIN and MAX, and + - * / stand between their operands';
      throw new Malformed(list, `${showNode(list.first!)} is not a function`, hint);
    }
    const cursor = new Cursor(list, isFunction ? 1 : 0);
    let expression: Expression;
    if (head === 'length' || head === 'columns') expression = this.measure(head, cursor);
    else if (head === 'min' || head === 'max') {
      expression = operation(head, this.term(cursor.take('a value')), this.term(cursor.take('a second value')));
    } else expression = this.sum(cursor);
    cursor.finish(isFunction ? undefined : 'an operator (+ - * /) needs a space on each side');
    return expression;
  }

  private measure(form: 'length' | 'columns', cursor: Cursor): Expression {
    this.count(cursor.list);
    const variable = cursor.takeToken('a <parameter>', 'variable');
    const index = parameterIndex(variable, this.variables);
    const { type, rank, given } = this.variables.parameters[index]!;
    const name = showNode(variable);
    if (form === 'columns' && rank !== 2)
      throw new Malformed(variable, `COLUMNS needs a matrix, and ${name} is not one`);
    if (rank === 0 && type.rank === 0) {
      throw new Malformed(variable, `LENGTH needs an array or a string, and ${name} is neither`);
    }
    if (!given) throw new Malformed(variable, `the caller does not send ${name}`, 'use its declared size instead');
    const axis = form === 'length' ? 0 : 1;
    return { form: 'size', integer: true, index, axis, name: `${form}(${variable.text.toLowerCase()})` };
  }
}

function operation(operator: Operator, left: Expression, right: Expression): Expression {
  return { form: 'operation', integer: left.integer && right.integer, operator, left, right };
}

export function parseExpression(node: Node, variables: Variables): Expression {
  return new Parser(variables).term(node);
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
