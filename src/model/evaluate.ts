// Compiles expressions to functions of the fields that they read.
import { Failure } from './errors.js';
import { type Expression, type Operator, showExpression } from './expression.js';
import { narrow, type Numeric } from './numbers.js';
import { extremeOf, type Measurable, nthOf, type Sequence } from './sequence.js';

export type Values = readonly { value: unknown; absent?: boolean }[];

export type Evaluator = (values: Values) => Numeric;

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
    case 'least':
    case 'greatest': {
      const { subject, form } = expression;
      return (values) => extremeOf(values[subject.index]!.value as Sequence, subject, form);
    }
    case 'nth': {
      const { subject } = expression;
      const positions = expression.positions.map(compileExpression);
      return (values) =>
        nthOf(
          values[subject.index]!.value as Sequence,
          subject,
          positions.map((position) => Number(position(values))),
        );
    }
    case 'abs': {
      const operand = compileExpression(expression.operand);
      return (values) => {
        const value = operand(values);
        return typeof value === 'number' ? Math.abs(value) : value < 0 ? -value : value;
      };
    }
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
