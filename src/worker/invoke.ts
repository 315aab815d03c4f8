// Calls one routine. All that can be worked out from its signature is worked out once.
import koffi from 'koffi';
import type { Reader } from '../formats/reader.js';
import { expressionsAfter, FieldCodec } from '../kinds/field.js';
import { createCompiler } from '../kinds/index.js';
import type { Slot } from '../kinds/plan.js';
import type { Callees } from '../model/callees.js';
import { Failure } from '../model/errors.js';
import { compileCondition, type Test } from '../model/evaluate.js';
import { valuesIn } from '../model/expression.js';
import { needsContext, type Routine } from '../model/routine.js';
import { isOutput, isWritable } from '../model/types.js';
import { Planner } from '../plan/planner.js';
import { type SharedMemory, Stage } from '../protocol/shared-memory.js';
import type { Libraries } from './libraries.js';
import { Lifetimes } from './lifetimes.js';
import type { WorkerNative } from './native.js';
import type { Callable, Word } from './native-call.js';
import { type Passer, passerFor } from './passing.js';
import type { Reply } from './reply.js';

export class Invoker {
  private readonly planner: Planner;
  private readonly parameters: Passer[];
  private readonly result: Passer | undefined;
  private readonly outputs: Passer[];
  /** Those that the routine may change, and that an expression then reads. */
  private readonly reloaded: Passer[];
  /** The positions of the strings whose lengths Fortran is told. */
  private readonly hiddenLengths: number[];
  private readonly ensures: Test[];
  private readonly lifetimes: Lifetimes | undefined;
  private readonly words: Word[] = [];
  private readonly call: Callable;
  private readonly free: Callable | undefined;

  constructor(
    private readonly routine: Routine,
    private readonly native: WorkerNative,
    libraries: Libraries,
    callees: Callees,
    private readonly progress: SharedMemory,
  ) {
    const { parameters, ensures, freesWith } = routine;
    const compiler = createCompiler(routine, callees, native);
    this.planner = new Planner(routine, compiler);
    this.parameters = this.planner.parameters.map(passerFor);
    const result = (this.result =
      routine.result && passerFor(new FieldCodec(routine.result, parameters.length, compiler)));
    this.outputs = this.parameters.filter(({ codec }) => isOutput(codec.field));
    const written = [...this.outputs, ...(result ? [result] : [])];
    const expressions = [
      ...ensures.flatMap(({ left, right }) => [left, right]),
      ...written.flatMap(({ codec }) => expressionsAfter(codec.field)),
    ];
    const read = new Set(expressions.flatMap(valuesIn));
    const changing = [...this.parameters.filter(({ codec }) => isWritable(codec.field)), ...(result ? [result] : [])];
    this.reloaded = changing.filter(({ codec }) => read.has(codec.index));
    this.hiddenLengths = parameters.flatMap(({ type }, index) =>
      type.contents.includes('hidden-length') ? [index] : [],
    );
    this.ensures = ensures.map(compileCondition);
    this.lifetimes = needsContext(routine) ? new Lifetimes(routine, result?.codec, native.handles) : undefined;
    const nativeTypes = [
      ...this.parameters.map(({ nativeType }) => nativeType),
      ...this.hiddenLengths.map(() => 'size_t'),
    ];
    this.call = libraries.bind(routine.link, result?.nativeType ?? 'void', nativeTypes);
    this.free = freesWith && libraries.bind(freesWith, 'void', ['uint64']);
  }

  /** Writes the reply, less its end. Gives a failure if an ENSURES does not hold. */
  invoke(reader: Reader, strict: boolean, reply: Reply): Failure | undefined {
    const { progress, native } = this;
    const { setsErrno } = this.routine;
    const { slots, warnings, elements } = this.planner.plan(reader, strict, reply.allowance);
    reply.warnings = warnings;
    reply.elements = elements;
    let returned: Word = 0;
    try {
      const words = this.pass(slots);
      const releasing = this.lifetimes?.check(slots);
      native.commit();
      progress.stage = Stage.native;
      if (setsErrno) koffi.errno(0);
      returned = this.call(...words);
      const errno = setsErrno ? koffi.errno() : 0;
      progress.stage = Stage.replying;
      releasing?.forEach((address) => native.handles.release(address));
      this.result?.set(returned);
      this.write(slots, reply);
      if (setsErrno) reply.writer.errno(errno);
      return this.verify(slots);
    } finally {
      if (this.free && returned !== 0) {
        progress.stage = Stage.native;
        this.free(returned);
      }
      native.endCall();
    }
  }

  private pass(slots: Slot[]): Word[] {
    const { parameters, words } = this;
    let count = 0;
    for (; count < parameters.length; count++) {
      const parameter = parameters[count]!;
      const { codec, memory, nativeType } = parameter;
      if (typeof nativeType !== 'string') memory.clear(0, memory.bytes.length);
      codec.store(slots[count]!, memory, 0);
      words[count] = parameter.get();
    }
    for (const index of this.hiddenLengths) {
      const { extent } = slots[index]!;
      words[count++] = (extent?.element ?? extent)?.bytes ?? 0;
    }
    return words;
  }

  private write(slots: Slot[], reply: Reply): void {
    const { result } = this;
    for (const { codec, memory } of this.reloaded) codec.load((slots[codec.index] ??= codec.newSlot()), memory, 0);
    reply.argument = undefined;
    if (result) result.codec.write(slots, result.memory, 0, reply);
    else reply.writer.null();
    for (const { codec, memory } of this.outputs) {
      reply.argument = codec.field.name;
      reply.writer.startOutput(codec.key);
      codec.writePassed(slots, memory, reply);
    }
  }

  private verify(slots: Slot[]): Failure | undefined {
    for (const whyNot of this.ensures) {
      const reason = whyNot(slots);
      if (reason !== undefined) return new Failure('routine-failed', reason, { ran: true });
    }
    return undefined;
  }
}
