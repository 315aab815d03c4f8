// Compiles expressions and conditions to functions of a call's slots.
import { Failure } from '../model/errors.js';
import {
  type Comparison,
  type Condition,
  type Expression,
  leaves,
  type Names,
  type Operator,
  showCondition,
  showExpression,
} from '../model/expression.js';
import { narrow, type Numeric } from '../model/types.js';
import type { Slot } from './slot.js';

/** `result` matters only after the call. */
export type Evaluator = (slots: Slot[], result?: Numeric) => Numeric;

/** Gives nothing if the condition holds, and else says why not. */
export type Check = (slots: Slot[], result?: Numeric) => string | undefined;

const FLOAT_OPERATIONS: Record<Operator, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  min: Math.min,
  max: Math.max,
};

const EXACT_OPERATIONS: Record<Operator, (a: bigint, b: bigint) => bigint> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  min: (a, b) => (a < b ? a : b),
  max: (a, b) => (a > b ? a : b),
};

// The order comparisons are exact between a number and a bigint, which === is not.
const COMPARISONS: Record<Comparison, (a: Numeric, b: Numeric) => boolean> = {
  '=': (a, b) => a <= b && a >= b,
  '<>': (a, b) => !(a <= b && a >= b),
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

function integerOperation(operator: Operator, a: Numeric, b: Numeric): Numeric {
  if (operator !== '/' && typeof a === 'number' && typeof b === 'number') {
    const quick = FLOAT_OPERATIONS[operator](a, b);
    if (Number.isSafeInteger(quick)) return quick + 0;
  }
  return narrow(EXACT_OPERATIONS[operator](BigInt(a), BigInt(b)));
}

export function compileExpression(expression: Expression, names: Names): Evaluator {
  switch (expression.form) {
    case 'literal':
      return () => expression.value;
    case 'result':
      return (_, result) => result ?? NaN;
    case 'parameter':
      return (slots) => slots[expression.index]!.value as Numeric;
    case 'length':
      return (slots) => slots[expression.index]!.length;
    case 'columns':
      return (slots) => slots[expression.index]!.sentColumns;
    case 'operation': {
      const { operator, integer } = expression;
      const [left, right] = [compileExpression(expression.left, names), compileExpression(expression.right, names)];
      return (slots, result) => {
        const a = left(slots, result);
        const b = right(slots, result);
        if (operator === '/' && Number(b) === 0) {
          throw new Failure('out-of-range', `${showExpression(expression, names)} divides by zero`);
        }
        // An integer result that came back as a null pointer reads as NaN.
        const exact = integer && !Number.isNaN(a) && !Number.isNaN(b);
        return exact ? integerOperation(operator, a, b) : FLOAT_OPERATIONS[operator](Number(a), Number(b));
      };
    }
  }
}

export function compileCondition(condition: Condition, names: Names): Check {
  const [left, right] = [compileExpression(condition.left, names), compileExpression(condition.right, names)];
  const holds = COMPARISONS[condition.comparison];
  const terms = [...leaves(condition.left), ...leaves(condition.right)].filter(({ form }) => form !== 'literal');
  const shown = new Map(terms.map((term) => [showExpression(term, names), compileExpression(term, names)]));
  return (slots, result) => {
    if (holds(left(slots, result), right(slots, result))) return undefined;
    const values = [...shown].map(([name, evaluate]) => `${name} is ${evaluate(slots, result)}`).join(', ');
    const facts = `${showCondition(condition, names)} does not hold${values && `: ${values}`}`;
    return condition.why ? `${condition.why} (${facts})` : facts;
  };
}
