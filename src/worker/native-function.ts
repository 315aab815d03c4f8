// One native function with its parameters: the whole of an external routine, or one step of a ROUTINE.
import koffi from 'koffi';
import { expressionsAfter, FieldCodec } from '../kinds/field.js';
import type { Compiler } from '../kinds/kind.js';
import { Slot } from '../kinds/plan.js';
import { readBy } from '../model/condition.js';
import { valuesIn } from '../model/expression.js';
import type { ExternalRoutine } from '../model/routine.js';
import { isOutput, isWritable } from '../model/types.js';
import { Stage } from '../protocol/shared-memory.js';
import type { Resources } from './native.js';
import type { Callable, ListCallable, Word } from './native-call.js';
import { type Passer, passerFor } from './passing.js';

export class NativeFunction {
  readonly parameters: Passer[];
  readonly result: Passer | undefined;
  errno = 0;
  /** Those that the routine may change, and that an expression then reads. Numbers come first, as sizes need them. */
  private readonly reloaded: Passer[];
  /** The positions of the strings whose lengths Fortran is told. */
  private readonly hiddenLengths: number[];
  private readonly words: Word[] = [];
  private readonly function: ListCallable;
  private readonly free: Callable | undefined;
  private readonly setsErrno: boolean;
  private unfreed: Word = 0;

  constructor(
    routine: ExternalRoutine,
    codecs: FieldCodec[],
    compiler: Compiler,
    private readonly resources: Resources,
  ) {
    const { parameters, ensures, freesWith } = routine;
    const { libraries } = resources;
    this.setsErrno = routine.setsErrno;
    this.parameters = codecs.map(passerFor);
    this.result = routine.result && passerFor(new FieldCodec(routine.result, parameters.length, compiler));
    const results = this.result ? [this.result] : [];
    const written = [...this.parameters.filter(({ codec }) => isOutput(codec.field)), ...results];
    const read = new Set([
      ...ensures.flatMap((condition) => readBy(condition, valuesIn)),
      ...written.flatMap(({ codec }) => expressionsAfter(codec.field)).flatMap(valuesIn),
    ]);
    this.reloaded = [...this.parameters.filter(({ codec }) => isWritable(codec.field)), ...results]
      .filter(({ codec }) => read.has(codec.index) && codec.codec.load !== undefined)
      .sort((a, b) => a.codec.field.type.rank - b.codec.field.type.rank);
    this.hiddenLengths = parameters.flatMap(({ type }, index) =>
      type.contents.includes('hidden-length') ? index : [],
    );
    const types = [...this.parameters.map(({ nativeType }) => nativeType), ...this.hiddenLengths.map(() => 'size_t')];
    this.function = libraries.bindList(routine.link, this.result?.nativeType ?? 'void', types);
    this.free = freesWith && libraries.bind(freesWith, 'void', ['uint64']);
  }

  /** Puts the arguments in memory. It can still refuse the call. */
  pass(slots: Slot[]): void {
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
  }

  call(): void {
    const { progress, kept } = this.resources;
    const { setsErrno } = this;
    // The library is about to see the KEPT buffers. Those of a call that does not get this far end with it.
    kept.commit();
    progress.stage = Stage.native;
    if (setsErrno) koffi.errno(0);
    const returned = this.function(this.words);
    if (setsErrno) this.errno = koffi.errno();
    if (this.free) this.unfreed = returned;
    this.result?.set(returned);
  }

  /** Lets ENSURES and the sizes of outputs see what the call has left. */
  reload(slots: Slot[]): void {
    for (const { codec, memory } of this.reloaded)
      codec.load(slots, (slots[codec.index] ??= new Slot(0, false)), memory, 0);
  }

  /** Once the result has been copied. */
  finish(): void {
    const { unfreed } = this;
    if (unfreed === 0) return;
    this.unfreed = 0;
    this.resources.progress.stage = Stage.native;
    this.free!(unfreed);
  }
}
