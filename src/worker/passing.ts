// Hands a parameter or a result between koffi and the memory in which its codec has it.
import type { FieldCodec } from '../kinds/field.js';
import { CELLS, Memory } from '../model/memory.js';
import type { NativeType, Word } from './native-call.js';

export interface Passer {
  readonly codec: FieldCodec;
  readonly nativeType: NativeType;
  /** What a register or the stack holds for it: the value, or its address. */
  readonly memory: Memory;
  get(): Word;
  set(word: Word): void;
}

export function passerFor(codec: FieldCodec): Passer {
  const { indirect, type } = codec.field;
  const cell = indirect ? 'uint64' : type.cell!;
  const { read, write, bytes } = CELLS[cell];
  const memory = new Memory(Buffer.alloc(bytes));
  const { view } = memory;
  return { codec, nativeType: cell, memory, get: () => read(view, 0), set: (word) => write(view, 0, word) };
}
