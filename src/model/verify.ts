// Compiles conditions to functions that say why they do not hold.
import { type Comparison, type Condition, showCondition } from './condition.js';
import { compileExpression, type Values } from './evaluate.js';
import { type Expression, leaves, showExpression } from './expression.js';
import type { Complex, Numeric } from './numbers.js';
import {
  findAsymmetry,
  findDescent,
  findFailing,
  isFiniteValue,
  isWhole,
  type Sequence,
  showValue,
} from './sequence.js';

/** Gives nothing if the condition holds, and else says why not. */
export type Test = (values: Values) => string | undefined;

interface Compiled {
  holds: (values: Values) => boolean;
  /** What made it hold or fail. It reads no more than `holds` did. */
  facts: (values: Values) => string[];
}

// The order comparisons are exact between a number and a bigint, which === is not.
const COMPARISONS: Record<Comparison, (a: Numeric, b: Numeric) => boolean> = {
  '=': (a, b) => a <= b && a >= b,
  '<>': (a, b) => !(a <= b && a >= b),
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const NUMBER_TESTS = { finite: isFiniteValue, whole: isWhole };

function factsOf(...expressions: Expression[]): Compiled['facts'] {
  const terms = expressions.flatMap(leaves).filter(({ form }) => form !== 'literal');
  return (values) => terms.map((term) => `${showExpression(term)} is ${compileExpression(term)(values)}`);
}

function compileField({ test, subject }: Extract<Condition, { form: 'field' }>): Compiled {
  const { index, name, rank } = subject;
  if (test === 'null' || test === 'null-pointer') {
    const holds = (values: Values): boolean =>
      values[index]!.absent === true || (test === 'null-pointer' && values[index]!.value === 0);
    return { holds, facts: (values) => [`${name} is ${holds(values) ? 'null' : 'not null'}`] };
  }
  function findFault(values: Values): string | undefined {
    const { value } = values[index]!;
    if (rank === 0) return isFiniteValue(value as Complex) ? undefined : `${name} is ${showValue(value as Complex)}`;
    if (test === 'increasing') return findDescent(value as Sequence, subject);
    if (test === 'symmetric') return findAsymmetry(value as Sequence, subject);
    return findFailing(value as Sequence, subject, test === 'finite' ? isFiniteValue : isWhole);
  }
  return { holds: (values) => findFault(values) === undefined, facts: (values) => [findFault(values) ?? []].flat() };
}

function compileConnective(form: 'and' | 'or' | 'not', parts: Compiled[]): Compiled {
  if (form === 'not') return { holds: (values) => !parts[0]!.holds(values), facts: parts[0]!.facts };
  const deciding = form === 'or';
  function decider(values: Values): Compiled | undefined {
    for (const part of parts) if (part.holds(values) === deciding) return part;
    return undefined;
  }
  return {
    holds: (values) => (decider(values) !== undefined) === deciding,
    facts: (values) => decider(values)?.facts(values) ?? parts.flatMap((part) => part.facts(values)),
  };
}

function compile(condition: Condition): Compiled {
  switch (condition.form) {
    case 'comparison': {
      const [left, right] = [compileExpression(condition.left), compileExpression(condition.right)];
      const compare = COMPARISONS[condition.comparison];
      return {
        holds: (values) => compare(left(values), right(values)),
        facts: factsOf(condition.left, condition.right),
      };
    }
    case 'number': {
      const [operand, passes] = [compileExpression(condition.operand), NUMBER_TESTS[condition.test]];
      return { holds: (values) => passes(operand(values)), facts: factsOf(condition.operand) };
    }
    case 'field':
      return compileField(condition);
    default:
      return compileConnective(condition.form, condition.parts.map(compile));
  }
}

export function compileCondition(condition: Condition): Test {
  const { holds, facts } = compile(condition);
  return (values) => {
    if (holds(values)) return undefined;
    const found = [...new Set(facts(values))].join(', ');
    const reason = `${showCondition(condition)} does not hold${found && `: ${found}`}`;
    return condition.why ? `${condition.why} (${reason})` : reason;
  };
}
