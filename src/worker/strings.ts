// Passes strings, and reads them back: C's, descriptors, and Fortran's.
import type { Parameter } from '../model/routine.js';
import { type Numeric, type StringType, TYPES } from '../model/types.js';
import { CELLS, viewOf } from '../values/cells.js';
import { textsOf } from '../values/sizing.js';
import type { Slot } from '../values/slot.js';
import { copyFrom, strnlen } from './foreign.js';
import type { BufferPasser } from './passer.js';
import type { Region } from './regions.js';
import type { Reply } from './reply.js';

const Descriptor = { length: 0, dtype: 2, class: 3, text: 8, bytes: 16 } as const;
const DTYPE_TEXT = 14;
const CLASS_FIXED = 1;
const BLANK = 0x20;
const ADDRESS = CELLS.uint64;

/** `own` is the buffer that the string was given, where it had one: that is paid for already. */
export function printForeignString(address: Numeric, described: boolean, reply: Reply, own?: Region): void {
  let [text, length] = [address, -1];
  if (described && address !== 0) {
    const descriptor = viewOf(copyFrom(address, Descriptor.bytes));
    [text, length] = [ADDRESS.read(descriptor, Descriptor.text), descriptor.getUint16(Descriptor.length, true)];
  }
  if (text === 0) return reply.out.ascii(length === 0 ? '""' : 'null');
  const isOwn = own !== undefined && text >= own.address && text < own.address + own.bytes.length;
  if (length < 0) length = strnlen(text, isOwn ? own.bytes.length + 1 : reply.remaining + 1);
  if (!isOwn) reply.spend(length);
  reply.printText(copyFrom(text, length));
}

export class CStringPasser implements BufferPasser {
  readonly cell = 'uint64';
  private readonly described: boolean;
  private readonly texts: Region;
  private readonly descriptors?: Region;
  private readonly table?: Region;
  /** The address that the routine was given. */
  private address = 0;

  constructor(
    private readonly parameter: Parameter,
    nextRegion: () => Region,
  ) {
    this.described = (TYPES[parameter.type] as StringType).described;
    this.texts = nextRegion();
    if (this.described) this.descriptors = nextRegion();
    if (parameter.sizes.length > 0) this.table = nextRegion();
  }

  pass(slot: Slot): Numeric {
    const { texts, descriptors, table } = this;
    const { rows, capacity } = slot;
    const writable = this.parameter.capacity !== undefined;
    const sent = textsOf(slot, this.parameter);
    const textBytes = writable
      ? rows * capacity
      : table
        ? sent.reduce((sum, text) => sum + text.length, 0)
        : slot.length;
    let offset = texts.place(textBytes + rows, false);
    const descriptorsAt = descriptors?.place(rows * Descriptor.bytes, false) ?? 0;
    const tableAt = table?.place(rows * ADDRESS.bytes, false) ?? 0;
    let address = 0;
    for (let row = 0; row < rows; row++) {
      const length = row < sent.length ? sent[row]!.length : 0;
      if (length > 0) sent[row]!.copyTo(texts.bytes, offset);
      address = texts.address + offset;
      offset += (writable ? capacity : length) + 1;
      if (descriptors) address = describe(descriptors, descriptorsAt + row * Descriptor.bytes, address, length);
      if (table) ADDRESS.write(table.view, tableAt + row * ADDRESS.bytes, address);
    }
    return (this.address = table ? table.address + tableAt : address);
  }

  print(slot: Slot, index: number, reply: Reply): void {
    const { table, texts, described, address } = this;
    if (table) {
      // The routine may have reordered the pointers, or put in its own.
      printForeignString(
        ADDRESS.read(table.view, address - table.address + index * ADDRESS.bytes),
        described,
        reply,
        texts,
      );
    } else if (described) printForeignString(address, described, reply, texts);
    // As strncpy does, a routine may fill the whole buffer and leave no NUL.
    else reply.printText(copyFrom(address, strnlen(address, slot.capacity + 1)));
  }
}

function describe({ view, address }: Region, offset: number, text: number, length: number): number {
  view.setUint16(offset + Descriptor.length, length, true);
  view.setUint8(offset + Descriptor.dtype, DTYPE_TEXT);
  view.setUint8(offset + Descriptor.class, CLASS_FIXED);
  ADDRESS.write(view, offset + Descriptor.text, text);
  return address + offset;
}

/** Blank-padded to one length and laid end to end, with no NUL. That length follows as a hidden argument. */
export class FortranStringPasser implements BufferPasser {
  readonly cell = 'uint64';
  private offset = 0;

  constructor(
    private readonly parameter: Parameter,
    private readonly region: Region,
  ) {}

  pass(slot: Slot): Numeric {
    const { region } = this;
    const offset = (this.offset = region.place(slot.rows * slot.capacity, false));
    region.bytes.fill(BLANK, offset);
    textsOf(slot, this.parameter).forEach((text, row) => text.copyTo(region.bytes, offset + row * slot.capacity));
    return region.address + offset;
  }

  print({ capacity }: Slot, index: number, reply: Reply): void {
    const { bytes } = this.region;
    const start = this.offset + index * capacity;
    let end = start + capacity;
    while (end > start && bytes[end - 1] === BLANK) end--;
    reply.printText(bytes.subarray(start, end));
  }
}
