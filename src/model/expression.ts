// The expressions of sizes, fixed values, conditions and steps.
import type { Numeric } from './numbers.js';

export type Operator = '+' | '-' | '*' | '/' | 'min' | 'max';

/** It reads one of the fields beside it, by position. The result comes after the last parameter. */
interface Reference {
  integer: boolean;
  index: number;
  /** The whole term, as messages show it. */
  name: string;
}

/** A field that is read as a whole. */
export interface Subject {
  index: number;
  name: string;
  /** 0 unless it is an array. */
  rank: number;
}

export type Expression =
  | { form: 'literal'; integer: boolean; value: Numeric; numeral?: string }
  /** `within` is the way down to a struct's field. */
  | ({ form: 'value'; isArgument: boolean; within?: number[] } & Reference)
  | ({ form: 'size'; axis: number } & Reference)
  | { form: 'least' | 'greatest'; integer: boolean; subject: Subject }
  | { form: 'nth'; integer: boolean; subject: Subject; positions: Expression[] }
  | { form: 'abs'; integer: boolean; operand: Expression }
  | { form: 'operation'; integer: boolean; operator: Operator; left: Expression; right: Expression };

/** Its numbers, and the terms that read a field. */
export function leaves(expression: Expression): Expression[] {
  if (expression.form === 'operation') return [...leaves(expression.left), ...leaves(expression.right)];
  if (expression.form === 'abs') return leaves(expression.operand);
  return expression.form === 'nth' ? [expression, ...expression.positions.flatMap(leaves)] : [expression];
}

/** The positions of the fields whose values or elements the expression reads. */
export function valuesIn(expression: Expression): number[] {
  return leaves(expression).flatMap((leaf) =>
    leaf.form === 'value' ? leaf.index : 'subject' in leaf ? leaf.subject.index : [],
  );
}

/** Those too that it only measures. */
export function fieldsIn(expression: Expression): number[] {
  return [...valuesIn(expression), ...leaves(expression).flatMap((leaf) => (leaf.form === 'size' ? leaf.index : []))];
}

export function showExpression(expression: Expression): string {
  switch (expression.form) {
    case 'literal':
      return String(expression.value);
    case 'value':
    case 'size':
      return expression.name;
    case 'least':
    case 'greatest':
      return `${expression.form}(${expression.subject.name})`;
    case 'nth':
      return `nth(${[expression.subject.name, ...expression.positions.map(showExpression)].join(', ')})`;
    case 'abs':
      return `abs(${showExpression(expression.operand)})`;
    case 'operation': {
      const { operator } = expression;
      const [left, right] = [showExpression(expression.left), showExpression(expression.right)];
      return operator === 'min' || operator === 'max'
        ? `${operator}(${left}, ${right})`
        : `(${left} ${operator} ${right})`;
    }
  }
}
