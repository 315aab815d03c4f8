// The expressions of sizes, fixed values and conditions. They name parameters by position.
import type { Numeric } from './types.js';

export type Operator = '+' | '-' | '*' | '/' | 'min' | 'max';

export type Expression =
  | { form: 'literal'; integer: boolean; value: Numeric }
  | { form: 'parameter' | 'length' | 'columns'; integer: boolean; index: number }
  | { form: 'result'; integer: boolean }
  | { form: 'operation'; integer: boolean; operator: Operator; left: Expression; right: Expression };

export const COMPARISONS = ['=', '<>', '<', '<=', '>', '>='] as const;

export type Comparison = (typeof COMPARISONS)[number];

export interface Condition {
  left: Expression;
  comparison: Comparison;
  right: Expression;
  why?: string;
}

export interface Names {
  parameters: readonly { name: string }[];
  result?: { name?: string };
}

export function leaves(expression: Expression): Expression[] {
  return expression.form === 'operation' ? [...leaves(expression.left), ...leaves(expression.right)] : [expression];
}

/** The positions of the parameters whose values the expression reads. */
export function parametersIn(expression: Expression): number[] {
  return leaves(expression).flatMap((leaf) => (leaf.form === 'parameter' ? [leaf.index] : []));
}

export function showExpression(expression: Expression, names: Names): string {
  switch (expression.form) {
    case 'literal':
      return String(expression.value);
    case 'result':
      return names.result?.name ?? 'result';
    case 'parameter':
      return names.parameters[expression.index]!.name;
    case 'length':
    case 'columns':
      return `${expression.form}(${names.parameters[expression.index]!.name})`;
    case 'operation': {
      const { operator } = expression;
      const [left, right] = [showExpression(expression.left, names), showExpression(expression.right, names)];
      return operator === 'min' || operator === 'max'
        ? `${operator}(${left}, ${right})`
        : `(${left} ${operator} ${right})`;
    }
  }
}

export function showCondition({ left, comparison, right }: Condition, names: Names): string {
  return `${showExpression(left, names)} ${comparison} ${showExpression(right, names)}`;
}
