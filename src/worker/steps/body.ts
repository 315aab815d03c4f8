// Runs the steps of a ROUTINE, and after a failure those that release what is still live.
import { compileTest } from '../../kinds/conditions.js';
import { type Check, expressionsAfter, type FieldCodec } from '../../kinds/field.js';
import { Fields, recordComplaints } from '../../kinds/fields.js';
import { compileFixed } from '../../kinds/fixing.js';
import type { Compiler, Output } from '../../kinds/kind.js';
import { pastElementLimit, type Plan, Slot } from '../../kinds/plan.js';
import type { StructType } from '../../kinds/struct.js';
import { readBy } from '../../model/condition.js';
import { Failure } from '../../model/errors.js';
import { compileExpression } from '../../model/evaluate.js';
import { fieldsIn } from '../../model/expression.js';
import { needsContext, type Routine, type Step } from '../../model/routine.js';
import { isOutput } from '../../model/types.js';
import type { RunningBody } from '../body.js';
import { Lifetimes } from '../lifetimes.js';
import type { Resources } from '../native.js';
import { CallStep } from './call.js';
import { compileOperands, variablesOf } from './operands.js';
import { Returned } from './returned.js';
import { NOWHERE, Variables } from './variables.js';

interface RunningStep {
  run(plan: Plan, strict: boolean): void;
}

function runningStep(refresh: (slots: Slot[]) => void, ...checks: Check[]): RunningStep {
  return {
    run(plan): void {
      refresh(plan.slots);
      for (const check of checks) check(plan.slots, plan);
    },
  };
}

function structStep({ operands, binds }: Extract<Step, { form: 'struct' }>, variables: Variables): RunningStep {
  const { compiler } = variables;
  const type = variables.fields[binds]!.type as StructType;
  const fields = new Fields(type.fields, compiler, recordComplaints(type, []), type.offsets);
  const supply = compileOperands(operands, fields.all, variables.fields, compiler);
  const checks = fields.compileChecks();
  return runningStep(variables.compileRefresh(operands.flatMap(variablesOf)), (slots, plan) => {
    plan.path.enter(variables.fields[binds]!.name);
    const value = supply(plan);
    for (const check of checks) check(value, plan);
    plan.path.leave();
    plan.elements += type.innerElements!;
    if (!(plan.elements <= plan.allowance)) throw pastElementLimit(plan.elements, plan.allowance);
    variables.bind(slots, binds, value);
  });
}

function compileStep(step: Step, variables: Variables, resources: Resources): RunningStep {
  if (step.form === 'call') return new CallStep(step, variables, resources);
  if (step.form === 'struct') return structStep(step, variables);
  if (step.form === 'number') {
    const { expression, binds } = step;
    const { field, codec } = variables.codecs[binds]!;
    // An integer is exact however large it is, until it needs memory.
    const evaluate = field.indirect
      ? compileFixed(field, expression, codec, variables.compiler)
      : compileExpression(expression);
    return runningStep(variables.compileRefresh(fieldsIn(expression)), (slots) =>
      variables.bind(slots, binds, evaluate(slots)),
    );
  }
  const refresh = variables.compileRefresh(step.conditions.flatMap((condition) => readBy(condition, fieldsIn)));
  return runningStep(refresh, ...step.conditions.map((condition) => compileTest(condition, step.form)));
}

export class StepsBody implements RunningBody {
  private readonly variables: Variables;
  private readonly steps: RunningStep[];
  private readonly calls: CallStep[];
  private readonly returned: Returned | undefined;
  private readonly lifetimes: Lifetimes | undefined;
  /** Of what the sizes of the outputs and the routine's ENSURES read. */
  private readonly refresh: (slots: Slot[]) => void;

  constructor(
    routine: Routine,
    private readonly parameters: FieldCodec[],
    compiler: Compiler,
    resources: Resources,
  ) {
    const { steps, returned } = routine.body!;
    const variables = (this.variables = new Variables(routine, parameters, compiler));
    this.steps = steps.map((step) => compileStep(step, variables, resources));
    this.calls = this.steps.filter((step) => step instanceof CallStep);
    this.returned = returned && new Returned(returned, parameters.length, variables);
    this.lifetimes = needsContext(routine)
      ? new Lifetimes(routine, variables.codecs[parameters.length], resources.handles)
      : undefined;
    const read = [
      ...routine.ensures.flatMap((condition) => readBy(condition, fieldsIn)),
      ...routine.parameters.filter(isOutput).flatMap(expressionsAfter).flatMap(fieldsIn),
    ];
    this.refresh = variables.compileRefresh(read.filter((index) => index < parameters.length));
  }

  run(plan: Plan, strict: boolean): Failure | undefined {
    const { steps, variables } = this;
    const { slots } = plan;
    for (let index = 0; index < this.parameters.length; index++) variables.store(index, slots[index]!);
    this.lifetimes?.check(slots);
    let done = 0;
    try {
      for (; done < steps.length; done++) steps[done]!.run(plan, strict);
      this.returned?.settle(plan);
      return undefined;
    } catch (error) {
      for (const step of steps.slice(done + 1)) if (step instanceof CallStep) step.releaseIfLive(plan);
      // The size of an output may name the result.
      slots[this.parameters.length] = new Slot(NaN, true);
      if (error instanceof Failure && error.code === 'routine-failed') return error;
      throw error;
    } finally {
      this.refresh(slots);
    }
  }

  writeResult(slots: Slot[], output: Output): void {
    this.returned!.write(slots, output);
  }

  writeOutput(parameter: FieldCodec, slots: Slot[], output: Output): void {
    if (slots[parameter.index]!.absent) output.writer.null();
    else parameter.writePassed(slots, NOWHERE, output);
  }

  finish(): void {
    for (const call of this.calls) call.finish();
  }
}
