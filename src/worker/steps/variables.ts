// The variables of a ROUTINE: its parameters, its result, and those that its steps bind.
import { FieldCodec } from '../../kinds/field.js';
import type { Compiler } from '../../kinds/kind.js';
import { Slot } from '../../kinds/plan.js';
import { Memory } from '../../model/memory.js';
import type { BoundRoutine } from '../../model/routine.js';
import type { Field } from '../../model/types.js';

/** Where a variable's address goes when it is stored. Steps take it from the slot instead. */
export const NOWHERE = new Memory(Buffer.alloc(8));

function doNothing(): void {}

export class Variables {
  /** By position. That of the result is empty if there is none. */
  readonly codecs: FieldCodec[];
  readonly fields: Field[];

  constructor(
    { result, body }: BoundRoutine,
    parameters: FieldCodec[],
    readonly compiler: Compiler,
  ) {
    const others = [result, ...body!.bound].map(
      (field, index) => field && new FieldCodec(field, parameters.length + index, compiler),
    );
    this.codecs = [...parameters, ...(others as FieldCodec[])];
    this.fields = this.codecs.map((codec) => codec?.field);
  }

  /** Gives it its memory, if it has any. */
  store(index: number, slot: Slot): void {
    const codec = this.codecs[index]!;
    if (!codec.isDirect) codec.store(slot, NOWHERE, 0);
  }

  bind(slots: Slot[], index: number, value: unknown, absent = false): void {
    this.store(index, (slots[index] = new Slot(value, absent)));
  }

  /** Gives a function that reads these again, since any step may have written to any of them. */
  compileRefresh(indexes: number[]): (slots: Slot[]) => void {
    const codecs = [...new Set(indexes)]
      .map((index) => this.codecs[index]!)
      .filter(({ field, codec }) => field.indirect && codec.load !== undefined);
    if (codecs.length === 0) return doNothing;
    return (slots) => {
      for (const codec of codecs) codec.load(slots, slots[codec.index]!, NOWHERE, 0);
    };
  }
}
