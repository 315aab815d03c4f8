// Checks a call against its signature. It is pure, so the server can run it as well as a worker.
import { Failure } from '../model/errors.js';
import { type Expression, parametersIn, showExpression } from '../model/expression.js';
import type { Routine } from '../model/routine.js';
import { Arguments } from './arguments.js';
import type { AtomReader } from './atom-reader.js';
import { codecFor, Misfit, type Scalar } from './conversions.js';
import { compileCondition, compileExpression } from './evaluate.js';
import { JsonReader } from './json-reader.js';
import { pointToMap } from './lists.js';
import { sizingSteps, type Step } from './sizing.js';
import { type Plan, Slot } from './slot.js';

function fixingStep(routine: Routine, position: number, fixed: Expression | string): Step {
  const parameter = routine.parameters[position]!;
  const codec = codecFor(parameter);
  const evaluate = typeof fixed === 'string' ? (): string => fixed : compileExpression(fixed, routine);
  const label = typeof fixed === 'string' ? parameter.name : `${parameter.name} = ${showExpression(fixed, routine)}`;
  return ({ slots }) => {
    const value = evaluate(slots);
    try {
      slots[position]!.value = codec.fromFixed(value, typeof fixed !== 'string' && fixed.integer);
    } catch (error) {
      throw error instanceof Misfit ? new Failure(error.code, `${label} is ${value}, but ${error.message}`) : error;
    }
    if (typeof value === 'string') slots[position]!.length = Buffer.byteLength(value);
  };
}

/** Each fixed value is worked out as late as it can be, so that a requirement can guard it. */
function checkingSteps(routine: Routine): Step[] {
  const steps: Step[] = [];
  const done = new Set<number>();
  function fix(position: number): void {
    const { fixed } = routine.parameters[position]!;
    if (fixed === undefined || done.has(position)) return;
    done.add(position);
    if (typeof fixed !== 'string') parametersIn(fixed).forEach(fix);
    steps.push(fixingStep(routine, position, fixed));
  }
  routine.parameters.forEach(({ fixed }, position) => typeof fixed === 'string' && fix(position));
  for (const condition of routine.requires) {
    [condition.left, condition.right].flatMap(parametersIn).forEach(fix);
    const check = compileCondition(condition, routine);
    steps.push(({ slots }) => {
      const reason = check(slots);
      if (reason !== undefined) throw new Failure('requirement-failed', reason);
    });
  }
  routine.parameters.forEach((_, position) => fix(position));
  return steps;
}

export function pastElementLimit(needed: number, allowance: number, ran = false): Failure {
  const message = `the call needs ${needed} elements, but --max-elements leaves this request ${allowance}`;
  return new Failure('too-large', message, { ran });
}

function blankSlot(blank: Scalar): Slot {
  return new Slot(blank);
}

export class Planner {
  private readonly arguments: Arguments;
  private readonly blanks: Scalar[];
  private readonly steps: Step[];

  constructor(private readonly routine: Routine) {
    this.arguments = new Arguments(routine);
    this.blanks = routine.parameters.map((parameter) => codecFor(parameter).blank);
    this.steps = [...checkingSteps(routine), ...sizingSteps(routine)];
  }

  /** The reader stands before the arguments, or at the end of its text if there are none. */
  plan(reader: AtomReader, strict: boolean, allowance: number): Plan {
    const plan: Plan = { slots: this.blanks.map(blankSlot), warnings: [], elements: 0 };
    const start = reader.at;
    try {
      this.arguments.read(reader, plan);
    } catch (error) {
      throw error instanceof Failure ? pointToMap(error, this.routine, new JsonReader(reader.text, start)) : error;
    }
    for (const step of this.steps) step(plan);
    if (!(plan.elements <= allowance)) throw pastElementLimit(plan.elements, allowance);
    if (strict && plan.warnings.length > 0) throw Failure.fromWarning(plan.warnings[0]!, false);
    return plan;
  }
}
