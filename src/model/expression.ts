// The expressions of sizes, fixed values and conditions.
import type { Numeric } from './numbers.js';

export type Operator = '+' | '-' | '*' | '/' | 'min' | 'max';

/** It reads one of the fields beside it, by position. The result comes after the last parameter. */
interface Reference {
  integer: boolean;
  index: number;
  /** The whole term, as messages show it. */
  name: string;
}

export type Expression =
  | { form: 'literal'; integer: boolean; value: Numeric; numeral?: string }
  | ({ form: 'value'; isArgument: boolean; /** The way down to a struct's field. */ within?: number[] } & Reference)
  | ({ form: 'size'; axis: number } & Reference)
  | { form: 'operation'; integer: boolean; operator: Operator; left: Expression; right: Expression };

export const COMPARISONS = ['=', '<>', '<', '<=', '>', '>='] as const;

export type Comparison = (typeof COMPARISONS)[number];

export interface Condition {
  left: Expression;
  comparison: Comparison;
  right: Expression;
  why?: string;
}

export function leaves(expression: Expression): Expression[] {
  return expression.form === 'operation' ? [...leaves(expression.left), ...leaves(expression.right)] : [expression];
}

/** The positions of the fields whose values the expression reads. */
export function valuesIn(expression: Expression): number[] {
  return leaves(expression).flatMap((leaf) => (leaf.form === 'value' ? [leaf.index] : []));
}

export function showExpression(expression: Expression): string {
  if (expression.form === 'literal') return String(expression.value);
  if (expression.form !== 'operation') return expression.name;
  const { operator } = expression;
  const [left, right] = [showExpression(expression.left), showExpression(expression.right)];
  return operator === 'min' || operator === 'max' ? `${operator}(${left}, ${right})` : `(${left} ${operator} ${right})`;
}

export function showCondition({ left, comparison, right }: Condition): string {
  return `${showExpression(left)} ${comparison} ${showExpression(right)}`;
}
