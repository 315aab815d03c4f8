// Compiles expressions and conditions to functions of the fields that they read.
import { Failure } from './errors.js';
import {
  type Comparison,
  type Condition,
  type Expression,
  leaves,
  type Operator,
  showCondition,
  showExpression,
} from './expression.js';
import { narrow, type Numeric } from './numbers.js';

/** An array or a string, as it was sent. */
export interface Measurable {
  size(axis: number): number;
}

type Values = readonly { value: unknown }[];

export type Evaluator = (values: Values) => Numeric;

/** Gives nothing if the condition holds, and else says why not. */
export type Test = (values: Values) => string | undefined;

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

/** A struct that came back as a null pointer reads as NaN, and so do its fields. */
function fieldOf(struct: unknown, index: number): unknown {
  return Array.isArray(struct) ? (struct as Values)[index]!.value : NaN;
}

export function compileExpression(expression: Expression): Evaluator {
  switch (expression.form) {
    case 'literal':
      return () => expression.value;
    case 'value': {
      const { index, within } = expression;
      if (within) return (values) => within.reduce(fieldOf, values[index]!.value) as Numeric;
      return (values) => values[index]!.value as Numeric;
    }
    case 'size':
      return (values) => (values[expression.index]!.value as Measurable).size(expression.axis);
    case 'operation': {
      const { operator, integer } = expression;
      const [left, right] = [compileExpression(expression.left), compileExpression(expression.right)];
      return (values) => {
        const a = left(values);
        const b = right(values);
        if (operator === '/' && Number(b) === 0) {
          throw new Failure('out-of-range', `${showExpression(expression)} divides by zero`);
        }
        // An integer that came back as a null pointer reads as NaN.
        const exact = integer && !Number.isNaN(a) && !Number.isNaN(b);
        return exact ? integerOperation(operator, a, b) : FLOAT_OPERATIONS[operator](Number(a), Number(b));
      };
    }
  }
}

export function compileCondition(condition: Condition): Test {
  const [left, right] = [compileExpression(condition.left), compileExpression(condition.right)];
  const holds = COMPARISONS[condition.comparison];
  const terms = [...leaves(condition.left), ...leaves(condition.right)].filter(({ form }) => form !== 'literal');
  const shown = new Map(terms.map((term) => [showExpression(term), compileExpression(term)]));
  return (values) => {
    if (holds(left(values), right(values))) return undefined;
    const found = [...shown].map(([name, evaluate]) => `${name} is ${evaluate(values)}`).join(', ');
    const facts = `${showCondition(condition)} does not hold${found && `: ${found}`}`;
    return condition.why ? `${condition.why} (${facts})` : facts;
  };
}
