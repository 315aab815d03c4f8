// The conditions of REQUIRES, EXPECTS and ENSURES.
import { type Expression, showExpression, type Subject } from './expression.js';

export const COMPARISONS = ['=', '<>', '<', '<=', '>', '>='] as const;

export type Comparison = (typeof COMPARISONS)[number];

export type NumberTest = 'finite' | 'whole';

export type Condition = { why?: string } & (
  | { form: 'comparison'; left: Expression; comparison: Comparison; right: Expression }
  | { form: 'and' | 'or' | 'not'; parts: Condition[] }
  | { form: 'number'; test: NumberTest; operand: Expression }
  /** A POINTER is also null if its value is 0. Anything else is only if it is absent. */
  | { form: 'field'; test: NumberTest | 'increasing' | 'symmetric' | 'null' | 'null-pointer'; subject: Subject }
);

/** The positions of the fields that it tests as a whole, and of those that `find` finds in its expressions. */
export function readBy(condition: Condition, find: (expression: Expression) => number[]): number[] {
  switch (condition.form) {
    case 'comparison':
      return [...find(condition.left), ...find(condition.right)];
    case 'number':
      return find(condition.operand);
    case 'field':
      return [condition.subject.index];
    default:
      return condition.parts.flatMap((part) => readBy(part, find));
  }
}

export function showCondition(condition: Condition): string {
  switch (condition.form) {
    case 'comparison':
      return `${showExpression(condition.left)} ${condition.comparison} ${showExpression(condition.right)}`;
    case 'number':
      return `${condition.test}(${showExpression(condition.operand)})`;
    case 'field':
      return `${condition.test.replace('-pointer', '')}(${condition.subject.name})`;
    case 'not':
      return `not(${showCondition(condition.parts[0]!)})`;
    default:
      return `(${condition.parts.map(showCondition).join(` ${condition.form} `)})`;
  }
}
