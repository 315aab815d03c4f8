// Takes one field through a call. It adds what lies around a type: the address, a null pointer, a fixed value.
import { Key, type Reader } from '../formats/reader.js';
import { Failure } from '../model/errors.js';
import { compileExpression } from '../model/evaluate.js';
import { showExpression } from '../model/expression.js';
import { CELLS, Memory } from '../model/memory.js';
import { type Field, isExpression } from '../model/types.js';
import type { Codec, Compiler, Output } from './kind.js';
import { Misfit } from './misfit.js';
import type { Native } from './native.js';
import { type Extent, type Plan, Slot } from './plan.js';

const ADDRESS = CELLS.uint64;

/** One stage of checking a call, or a struct within it. */
export type Check = (slots: Slot[], plan: Plan) => void;

export class FieldCodec {
  readonly key: Key;
  readonly codec: Codec;
  private readonly native: Native;

  constructor(
    readonly field: Field,
    readonly index: number,
    compiler: Compiler,
  ) {
    this.key = new Key(field.name);
    this.codec = compiler.codecOf(field.type);
    this.native = compiler.native!;
  }

  newSlot(): Slot {
    return new Slot(this.codec.blank, this.field.optional);
  }

  read(reader: Reader, slot: Slot, plan: Plan): void {
    slot.given = true;
    if (this.field.optional && reader.takeNull()) return;
    slot.absent = false;
    plan.path.enter(this.field.name);
    slot.value = this.codec.read(reader, plan);
    plan.path.leave();
  }

  /** For a field that is fixed. */
  compileFixing(): Check {
    const { codec, index } = this;
    const { name } = this.field;
    const fixed = this.field.fixed!;
    const evaluate = isExpression(fixed) ? compileExpression(fixed) : (): string => fixed.text;
    const label = isExpression(fixed) ? `${name} = ${showExpression(fixed)}` : name;
    return (slots) => {
      const value = evaluate(slots);
      try {
        slots[index]!.value = codec.fromFixed!(value, fixed);
      } catch (error) {
        throw error instanceof Misfit ? new Failure(error.code, `${label} is ${value}, but ${error.message}`) : error;
      }
    };
  }

  /** For a field whose type has sizes. */
  fit(slots: Slot[], plan: Plan): void {
    const slot = slots[this.index]!;
    if (slot.absent) return;
    plan.path.enter(this.field.name);
    slot.extent = this.codec.fit!(slot.value, slots, plan);
    plan.path.leave();
    plan.elements += slot.extent.elements;
  }

  /** Puts what native code gets at this place: the value, or the address of a new buffer that holds it. */
  store(slot: Slot, memory: Memory, offset: number): void {
    const { type, indirect } = this.field;
    const { value, extent } = slot;
    if (slot.absent) return ADDRESS.write(memory.view, offset, 0);
    if (!indirect) return this.codec.store(value, memory, offset, extent);
    const allocation = (slot.allocation = this.native.allocate(extent?.bytes ?? type.bytes!, type.sizes.length > 0));
    allocation.extent = extent;
    this.codec.store(value, allocation.memory, allocation.offset, extent);
    ADDRESS.write(memory.view, offset, allocation.address);
  }

  /** Lets expressions see what is at this place now. */
  load(slot: Slot, memory: Memory, offset: number): void {
    const { codec, native } = this;
    if (slot.absent) return;
    if (!this.field.indirect) slot.value = codec.load!(memory, offset);
    else if (slot.allocation) slot.value = codec.load!(slot.allocation.memory, slot.allocation.offset);
    else {
      const address = ADDRESS.read(memory.view, offset);
      slot.value = address === 0 ? NaN : codec.load!(new Memory(native.copy(address, this.field.type.bytes!)), 0);
    }
  }

  /** Writes a parameter from the buffer that it was passed in, which the routine cannot have moved or reshaped. */
  writePassed(slots: Slot[], memory: Memory, output: Output): void {
    const { codec } = this;
    const { allocation, extent } = slots[this.index]!;
    if (!allocation) return this.write(slots, memory, 0, output);
    if (extent && codec.measure) {
      // The routine may have written its sizes. What it says is believed only as far as the buffer goes.
      const { shape } = codec.measure(slots, extent, Infinity);
      extent.shown = shape.map((size, axis) => Math.min(size, extent.shape[axis]!));
    }
    codec.write(allocation.memory, allocation.offset, output, extent);
  }

  /** Writes what is at this place, or wherever the address there leads. */
  write(slots: Slot[], memory: Memory, offset: number, output: Output): void {
    const { codec, native } = this;
    if (!this.field.indirect) return codec.write(memory, offset, output, this.measure(slots, undefined, Infinity));
    const address = ADDRESS.read(memory.view, offset);
    if (address === 0) return output.writer.null();
    const own = native.find(address);
    const extent = this.measure(slots, own?.extent, own?.bytes ?? Infinity);
    const bytes = extent?.bytes ?? this.field.type.bytes!;
    if (own && bytes > own.bytes) throw new Failure('routine-failed', 'the routine pointed past the end of a buffer');
    if (own) return codec.write(own.memory, own.offset, output, extent);
    output.spend(extent?.elements ?? 0);
    codec.write(new Memory(native.copy(address, bytes)), 0, output, extent);
  }

  private measure(slots: Slot[], allocated: Extent | undefined, available: number): Extent | undefined {
    return this.codec.measure?.(slots, allocated, available);
  }
}
