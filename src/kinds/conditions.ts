// What becomes of a call when a condition does not hold.
import type { Condition } from '../model/condition.js';
import { Failure } from '../model/errors.js';
import { compileCondition } from '../model/verify.js';
import type { Check } from './field.js';

const CODES = { requires: 'requirement-failed', ensures: 'routine-failed' } as const;

export function compileTest(condition: Condition, clause: 'requires' | 'expects' | 'ensures'): Check {
  const whyNot = compileCondition(condition);
  return (slots, plan) => {
    const message = whyNot(slots);
    if (message === undefined) return;
    if (clause === 'expects') plan.warnings.push({ code: 'doubtful', message });
    else throw new Failure(CODES[clause], message);
  };
}
