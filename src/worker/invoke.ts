// Calls one routine. All that can be worked out from its signature is worked out once.
import koffi from 'koffi';
import { Failure } from '../model/errors.js';
import { isOutput, isWritable, needsContext, type Parameter, type Routine } from '../model/routine.js';
import { isNumeric, type Numeric, TYPES } from '../model/types.js';
import { type SharedMemory, Stage } from '../protocol/shared-memory.js';
import { type Check, compileCondition } from '../values/evaluate.js';
import type { Slot } from '../values/slot.js';
import { CellsPasser, ValuePasser } from './buffers.js';
import type { Libraries } from './libraries.js';
import { Lifetimes } from './lifetimes.js';
import type { Callable } from './native-call.js';
import { OutputPrinter, ResultPrinter } from './outputs.js';
import type { BufferPasser, Passer } from './passer.js';
import type { Region, Regions } from './regions.js';
import type { Reply } from './reply.js';
import { CStringPasser, FortranStringPasser } from './strings.js';
import { type NativeState, wordCodec } from './words.js';

export interface Environment extends NativeState {
  libraries: Libraries;
  regions: Regions;
  progress: SharedMemory;
}

const RESULT_KEY = Buffer.from('{"result":');
const OUT_KEY = Buffer.from(',"out":{');

function passerFor(parameter: Parameter, routine: Routine, state: NativeState, nextRegion: () => Region): Passer {
  if (TYPES[parameter.type].family === 'string') {
    const isFortran = routine.language === 'fortran';
    return isFortran ? new FortranStringPasser(parameter, nextRegion()) : new CStringPasser(parameter, nextRegion);
  }
  const codec = wordCodec(parameter, parameter.name, state);
  return parameter.mechanism === 'value'
    ? new ValuePasser(parameter, codec)
    : new CellsPasser(parameter, routine, codec, nextRegion());
}

export class Invoker {
  private readonly passers: Passer[];
  /** The positions of the strings whose lengths Fortran is told, and of the numbers that the routine may change. */
  private readonly hiddenLengths: number[];
  private readonly writtenNumbers: number[];
  private readonly outputs: OutputPrinter[];
  private readonly result: ResultPrinter | undefined;
  private readonly ensures: Check[];
  private readonly lifetimes: Lifetimes | undefined;
  private readonly words: Numeric[] = [];
  private readonly call: Callable;
  private readonly free: Callable | undefined;

  constructor(
    private readonly routine: Routine,
    private readonly environment: Environment,
  ) {
    const { parameters, result, freesWith } = routine;
    const { libraries, regions, handles } = environment;
    const positionsOf = (test: (parameter: Parameter, position: number) => boolean): number[] =>
      parameters.flatMap((parameter, position) => (test(parameter, position) ? [position] : []));
    const nextRegion = regions.supplier();
    this.passers = parameters.map((parameter) => passerFor(parameter, routine, environment, nextRegion));
    this.hiddenLengths = positionsOf((_, position) => this.passers[position] instanceof FortranStringPasser);
    this.writtenNumbers = positionsOf((each) => isWritable(each) && each.sizes.length === 0 && isNumeric(each.type));
    this.outputs = positionsOf(isOutput).map(
      (position) => new OutputPrinter(parameters[position]!, position, routine, this.passers[position] as BufferPasser),
    );
    this.result = result && new ResultPrinter(result, routine, wordCodec(result, 'result', environment));
    this.ensures = routine.ensures.map((condition) => compileCondition(condition, routine));
    this.lifetimes = needsContext(routine) ? new Lifetimes(routine, this.result, handles) : undefined;
    const cells = [...this.passers.map(({ cell }) => cell), ...this.hiddenLengths.map(() => 'size_t')];
    this.call = libraries.bind(routine.link, this.result?.cell ?? 'void', cells);
    this.free = freesWith && libraries.bind(freesWith, 'void', ['uint64']);
  }

  /** Prints the reply, less its warnings and its closing brace. Gives a failure if an ENSURES does not hold. */
  invoke(slots: Slot[], reply: Reply): Failure | undefined {
    const { progress, handles, atoms } = this.environment;
    const { setsErrno } = this.routine;
    let returned: Numeric = 0;
    try {
      const words = this.pass(slots);
      const releasing = this.lifetimes?.check(slots);
      progress.stage = Stage.native;
      if (setsErrno) koffi.errno(0);
      returned = this.call(...words);
      const errno = setsErrno ? koffi.errno() : 0;
      progress.stage = Stage.replying;
      releasing?.forEach((address) => handles.release(address));
      for (const position of this.writtenNumbers) {
        if (!slots[position]!.absent) slots[position]!.value = (this.passers[position] as CellsPasser).read(0);
      }
      this.print(returned, slots, reply);
      if (setsErrno) reply.out.ascii(`,"errno":${errno}`);
      return this.ensures.length > 0 ? this.verify(returned, slots) : undefined;
    } finally {
      if (this.free && returned !== 0) {
        progress.stage = Stage.native;
        this.free(returned);
      }
      atoms?.endCall();
    }
  }

  private pass(slots: Slot[]): Numeric[] {
    const { passers, words } = this;
    let count = 0;
    for (; count < passers.length; count++)
      words[count] = slots[count]!.absent ? 0 : passers[count]!.pass(slots[count]!);
    for (const position of this.hiddenLengths) words[count++] = slots[position]!.capacity;
    return words;
  }

  private print(returned: Numeric, slots: Slot[], reply: Reply): void {
    const { out } = reply;
    out.encoded(RESULT_KEY);
    reply.argument = undefined;
    if (this.result) this.result.print(returned, slots, reply);
    else out.ascii('null');
    if (this.outputs.length === 0) return;
    out.encoded(OUT_KEY);
    for (const output of this.outputs) {
      if (output !== this.outputs[0]) out.ascii(',');
      output.print(slots, reply);
    }
    out.ascii('}');
  }

  private verify(returned: Numeric, slots: Slot[]): Failure | undefined {
    const result = this.result?.number(returned);
    for (const check of this.ensures) {
      const reason = check(slots, result);
      if (reason !== undefined) return new Failure('routine-failed', reason, { ran: true });
    }
    return undefined;
  }
}
