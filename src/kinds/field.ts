// Takes one field through a call. It adds what lies around a type: the address, a null pointer, a fixed value.
import { Key, type Reader } from '../formats/reader.js';
import { Failure } from '../model/errors.js';
import { compileExpression, type Evaluator } from '../model/evaluate.js';
import { CELLS, Memory } from '../model/memory.js';
import type { Numeric } from '../model/numbers.js';
import type { Field } from '../model/types.js';
import { describeArray } from './descriptor.js';
import { compileFixed } from './fixing.js';
import { type Agreement, compileAgreement } from './in-place.js';
import type { Codec, Compiler, Output } from './kind.js';
import type { Allocation, Native } from './native.js';
import { type Check, type Extent, type Plan, Slot } from './plan.js';

const ADDRESS = CELLS.uint64;

export class FieldCodec {
  readonly key: Key;
  readonly codec: Codec;
  private readonly native: Native;
  private readonly initial: unknown;
  private readonly startsAbsent: boolean;
  private readonly filled: Evaluator | undefined;
  /** Its value lies at its place, with no address in between. Fields have many shapes, so asking one is slow. */
  readonly isDirect: boolean;
  private agreement: Agreement | undefined = undefined;

  constructor(
    readonly field: Field,
    readonly index: number,
    private readonly compiler: Compiler,
    /** Where it lies in its struct. A parameter has none. */
    readonly offset: number | undefined = undefined,
  ) {
    const { name, type, optional, fallback, filled } = field;
    this.key = new Key(name);
    this.codec = compiler.codecOf(type);
    this.native = compiler.native!;
    this.initial = fallback ? compileFixed(field, fallback, this.codec, compiler)([]) : this.codec.blank;
    this.startsAbsent = optional && !fallback;
    this.isDirect = !field.indirect && !field.kept && !type.isAddress;
    this.filled = filled && compileExpression(filled);
  }

  /** Its room is part of its struct's, and is counted there. */
  private get liesInStruct(): boolean {
    return this.offset !== undefined && !this.field.indirect;
  }

  /** What it counts against `--max-elements`, if it has no sizes. An array can hold any number of pointers to structs. */
  private get weight(): number {
    const { fields, elements, innerElements = 0 } = this.field.type;
    return fields && this.offset !== undefined ? elements : innerElements;
  }

  get needsFitting(): boolean {
    return this.codec.fit !== undefined || (!this.liesInStruct && this.weight > 0);
  }

  newSlot(): Slot {
    return new Slot(this.initial, this.startsAbsent);
  }

  read(reader: Reader, slot: Slot, plan: Plan): void {
    slot.given = true;
    slot.absent = this.field.optional && reader.takeNull();
    if (slot.absent) return void (slot.value = this.codec.blank);
    plan.path.enter(this.field.name);
    slot.value = this.codec.read(reader, plan);
    plan.path.leave();
  }

  /** Nothing unless the field is fixed, or is a struct with fixed fields, which may not have been sent. */
  compileFixing(): Check | undefined {
    const { field, index, codec } = this;
    if (field.fixed) {
      const valueFor = compileFixed(field, field.fixed, codec, this.compiler);
      return (slots, plan) => void (slots[index]!.value = valueFor(slots, plan.path));
    }
    if (!codec.preset || !codec.storesBlank) return undefined;
    return (slots, plan) => {
      const slot = slots[index]!;
      if (slot.given || slot.absent) return;
      plan.path.enter(field.name);
      slot.value = codec.preset!(plan);
      plan.path.leave();
    };
  }

  /** Settles its room, and counts it. */
  fit(slots: Slot[], plan: Plan): void {
    const { name } = this.field;
    const slot = slots[this.index]!;
    if (slot.absent) return;
    plan.path.enter(name);
    const { source } = slot;
    const extent = (slot.extent = source
      ? (this.agreement ??= compileAgreement(this.field))(source.extent, slots, plan)
      : this.codec.fit?.(slot.value, slots, plan));
    plan.path.leave();
    if (!this.liesInStruct && !source) plan.elements += extent?.elements ?? this.weight;
  }

  /** Puts what native code gets at this place: the value, or the address of a new buffer that holds it. */
  store(slot: Slot, memory: Memory, offset: number): void {
    if (this.isDirect && !slot.absent && !slot.source) return this.codec.store(slot.value, memory, offset, slot.extent);
    if (slot.absent && this.liesInStruct) return;
    if (slot.absent) ADDRESS.write(memory.view, offset, 0);
    else if (this.field.kept) this.storeKept(slot, memory, offset);
    else this.storePresent(slot, memory, offset);
  }

  /** Lets expressions see what is at this place now. */
  load(slots: Slot[], slot: Slot, memory: Memory, offset: number): void {
    const { codec, field } = this;
    const { allocation } = slot;
    if (slot.absent) return;
    if (allocation) return void (slot.value = codec.load!(allocation.memory, allocation.offset, slot.extent));
    const address = field.indirect || field.type.isAddress ? ADDRESS.read(memory.view, offset) : undefined;
    if (address === 0) {
      slot.absent = true;
      slot.value = field.type.number || field.type.fields ? NaN : codec.blank;
    } else if (field.indirect) {
      const own = this.native.find(address!);
      const extent = this.measure(slots, own?.extent, own?.bytes ?? Infinity);
      const source = this.sourceAt(address!, own, extent?.bytes ?? field.type.bytes!);
      slot.value = codec.load!(source.memory, source.offset, extent);
    } else slot.value = codec.load!(memory, offset);
  }

  /** Where the value is that this place holds or points to. Nothing for a null pointer. */
  locate(memory: Memory): Pick<Allocation, 'memory' | 'offset'> | undefined {
    if (!this.field.indirect) return { memory, offset: 0 };
    const address = ADDRESS.read(memory.view, 0);
    return address === 0 ? undefined : this.sourceAt(address, this.native.find(address), this.field.type.bytes!);
  }

  /** The routine may have written a parameter's sizes. What it says is believed only as far as the buffer goes. */
  shorten(slots: Slot[]): void {
    const { extent } = slots[this.index]!;
    if (!extent || !this.codec.measure) return;
    const { shown } = this.measure(slots, extent, Infinity)!;
    extent.shown = shown.map((size, axis) => Math.min(size, extent.shown[axis]!));
  }

  /** Writes a parameter from the buffer that it was passed in, which the routine cannot have moved or reshaped. */
  writePassed(slots: Slot[], memory: Memory, output: Output): void {
    const { allocation, extent } = slots[this.index]!;
    if (!allocation) return this.write(slots, memory, 0, output);
    this.shorten(slots);
    this.codec.write(allocation.memory, allocation.offset, output, extent);
  }

  /** Writes what is at this place, or wherever the address there leads. */
  write(slots: Slot[], memory: Memory, offset: number, output: Output): void {
    const { codec, field } = this;
    if (!field.indirect) return codec.write(memory, offset, output, this.measure(slots, undefined, Infinity));
    const address = ADDRESS.read(memory.view, offset);
    if (address === 0) return output.writer.null();
    const own = this.native.find(address);
    const extent = this.measure(slots, own?.extent, own?.bytes ?? Infinity);
    if (!own) output.spend(extent?.elements ?? this.weight);
    // Empty rows take no bytes, so a buffer of ours does not limit them.
    else if (extent?.bytes === 0) output.spend(Math.max(0, extent.elements - (own.extent?.elements ?? 0)));
    const source = this.sourceAt(address, own, extent?.bytes ?? field.type.bytes!);
    codec.write(source.memory, source.offset, output, extent);
  }

  /** Apart, since a function that makes a closure pays for that on every call. */
  private storeKept(slot: Slot, memory: Memory, offset: number): void {
    this.native.keep(() => this.storePresent(slot, memory, offset));
  }

  private storePresent(slot: Slot, memory: Memory, offset: number): void {
    const { field, native } = this;
    const { value, extent } = slot;
    const variable = slot.source?.allocation;
    if (!field.indirect) {
      if (variable) variable.memory.copyTo(memory, offset, variable.offset, field.type.bytes!);
      else this.codec.store(value, memory, offset, extent);
      return;
    }
    const { address } = (slot.allocation = variable ?? this.allocate(value, extent));
    ADDRESS.write(
      memory.view,
      offset,
      field.descriptor ? describeArray(field, address, extent!.shape, native) : address,
    );
  }

  private allocate(value: unknown, extent: Extent | undefined): Allocation {
    const { bytes, sizes } = this.field.type;
    const allocation = this.native.allocate(extent?.bytes ?? bytes!, sizes.length > 0);
    allocation.extent = extent;
    this.codec.store(value, allocation.memory, allocation.offset, extent);
    return allocation;
  }

  /** Where so many bytes at an address can be read: in a buffer of ours, or in a copy of the routine's memory. */
  private sourceAt(
    address: Numeric,
    own: Allocation | undefined,
    bytes: number,
  ): Pick<Allocation, 'memory' | 'offset'> {
    if (!own) return { memory: new Memory(this.native.copy(address, bytes)), offset: 0 };
    if (bytes <= own.bytes) return own;
    throw new Failure(
      'routine-failed',
      `the routine pointed ${this.field.name || 'its result'} past the end of a buffer`,
    );
  }

  private measure(slots: Slot[], allocated: Extent | undefined, available: number): Extent | undefined {
    const extent = this.codec.measure?.(slots, allocated, available);
    // A count that came back as a null pointer is NaN, and vouches for nothing.
    if (this.filled)
      extent!.shown = extent!.shape.with(0, Math.min(extent!.shape[0]!, Math.max(0, Number(this.filled(slots))) || 0));
    return extent;
  }
}
