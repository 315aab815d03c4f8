// Checks one column of a batch, and gives a function that packs its values.
import { CELLS } from '../../model/memory.js';
import type { PackedWriter } from '../packed/writer.js';
import { Key } from '../reader.js';
import { after, PAUSE_BYTES, pauseIf, type Rest } from '../rest.js';
import type { Span } from '../span.js';
import type { PackCell } from '../table/columns.js';
import { Joined } from '../table/joined.js';
import type { Shape } from '../table/signature.js';
import type { Pause } from '../table/table.js';
import { type Budget, Cost } from './budget.js';
import { damaged } from './format.js';
import type { Batch, Layout } from './layout.js';
import { type Column, itemsPacker } from './items.js';
import { bitAt, bytesPacker, numberPacker, type PackBytes } from './scalars.js';
import type { ArrowField } from './schema.js';

const CHECKS_A_SLICE = 16_384;
const VIEW_BYTES = 16;
const LONGEST_INLINE = 12;

type Checking<T> = Generator<Pause, T>;

/** A field as one argument reads it. */
export interface Use {
  field: ArrowField;
  /** Nothing where the argument has no such part, which the worker will say. */
  shape: Shape | undefined;
  argument: string;
  key: Key;
  children: Use[];
  /** Its values so far, if it has a dictionary. */
  dictionary: Joined;
}

const NULLS: Column = { pack: (_, writer) => writer.null() };

export function useOf(field: ArrowField, shape: Shape | undefined, argument: string): Use {
  const shapeOf = ({ name }: ArrowField): Shape | undefined => {
    if (field.type === 'Struct') return shape?.form === 'record' ? shape.sent.get(name.toLowerCase()) : undefined;
    return shape?.form === 'list' ? shape.element : undefined;
  };
  const children = field.children.map((child) => useOf(child, shapeOf(child), argument));
  return { field, shape, argument, key: new Key(field.name), children, dictionary: new Joined() };
}

function need(span: Span, bytes: number): Span {
  if (span.length < bytes) throw damaged('a buffer is too short for its column');
  return span;
}

function* checkEach(count: number, holds: (index: number) => boolean, fault: string): Checking<void> {
  for (let start = 0; start < count; start += CHECKS_A_SLICE, yield) checkRange(start, count, holds, fault);
}

function checkRange(start: number, count: number, holds: (index: number) => boolean, fault: string): void {
  const end = Math.min(count, start + CHECKS_A_SLICE);
  for (let index = start; index < end; index++) if (!holds(index)) throw damaged(fault);
}

/** Those of these rows, with the end of the last. */
function checkOffsets(span: Span, isLarge: boolean, from: number, to: number, limit: number): void {
  const width = isLarge ? 8 : 4;
  const start = span.locate(width * from, width * (to - from + 1));
  const { view } = span;
  for (let at = start, end = start + width * (to - from), last = 0; at <= end; at += width) {
    const offset = isLarge ? view.getInt32(at + 4, true) * 2 ** 32 + view.getUint32(at, true) : view.getInt32(at, true);
    if (offset < last || offset > limit) throw damaged('an offset lies outside its buffer');
    last = offset;
  }
}

function integersOf(span: Span, isLarge: boolean): (index: number) => number {
  return isLarge ? (index): number => span.int64(8 * index) : (index): number => span.int32(4 * index);
}

function lowHalvesOf(span: Span): (index: number) => number {
  return (index) => span.int32(8 * index);
}

class ColumnReader {
  private buffers: Span[] = [];
  /** Nothing if it has no nulls. */
  private validity: Span | undefined = undefined;

  constructor(
    private readonly use: Use,
    private readonly layout: Layout,
    private readonly batch: Batch,
    private readonly budget: Budget,
  ) {}

  *read(isEncoded: boolean): Checking<Column> {
    // A view may have any number of buffers beyond the usual three.
    this.budget.addPieces(Math.max(1, this.layout.bufferCount - 2));
    yield;
    if (this.use.field.type === 'Null' && !isEncoded) return NULLS;
    this.buffers = yield* this.batch.buffersOf(this.layout);
    const validity = (this.validity = yield* this.checkValidity());
    const column = isEncoded ? { pack: yield* this.indices() } : yield* this.values();
    return validity ? { pack: orNull(validity, column.pack) } : column;
  }

  private *checkValidity(): Checking<Span | undefined> {
    const { length, nullCount } = this.layout;
    const bits = this.buffers[0]!;
    if (nullCount === 0 && bits.length === 0) return undefined;
    need(bits, length / 8);
    let found = 0;
    function count(byte: number): boolean {
      for (let nulls = ~bits.uint8(byte) & ((1 << Math.min(8, length - 8 * byte)) - 1); nulls; nulls &= nulls - 1)
        found++;
      return true;
    }
    yield* checkEach(Math.ceil(length / 8), count, '');
    if (found !== nullCount) throw damaged('a column has another number of nulls than it says');
    return nullCount > 0 ? bits : undefined;
  }

  /** What lies behind a null may be anything. */
  private *checkValid(holds: (row: number) => boolean, fault: string): Checking<void> {
    const { validity } = this;
    yield* checkEach(
      this.layout.length,
      validity ? (row): boolean => !bitAt(validity, row) || holds(row) : holds,
      fault,
    );
  }

  private *indices(): Checking<PackCell> {
    const { dictionary, field } = this.use;
    const { read, bytes } = CELLS[field.dictionary!.index];
    const indices = need(this.buffers[1]!, bytes * this.layout.length);
    function indexAt(row: number): number {
      const at = indices.locate(row * bytes, bytes);
      return Number(read(indices.view, at));
    }
    const fits = (row: number): boolean => indexAt(row) >= 0 && indexAt(row) < dictionary.rowCount;
    yield* this.checkValid(fits, 'an index lies outside its dictionary');
    return (row, writer) => dictionary.pack(indexAt(row), writer);
  }

  private *values(): Checking<Column> {
    const { field, shape, argument } = this.use;
    const { type, cell, width } = field;
    if (type === 'Struct') return { pack: yield* this.struct() };
    if (type.includes('List')) return { pack: yield* this.lists() };
    if (type === 'Bool') return { pack: booleans(need(this.buffers[1]!, this.layout.length / 8)) };
    if (/Binary|Utf8/.test(type)) {
      const packBytes = bytesPacker(field, shape, argument, this.budget);
      return { pack: yield* type.endsWith('View') ? this.views(packBytes) : this.strings(packBytes) };
    }
    const values = need(this.buffers[1]!, width * this.layout.length);
    return { pack: numberPacker(field, values, this.budget), run: cell && { cell, values } };
  }

  /** Gives where each row starts among so many items or bytes. The row after the last starts where that one ends. */
  private *starts(limit: number): Checking<(row: number) => number> {
    const { type, width } = this.use.field;
    const { length } = this.layout;
    if (type.startsWith('FixedSize')) {
      if (length * width > limit) throw damaged('a buffer is too short for its column');
      return multiplesOf(width);
    }
    const [offsets, isLarge] = [this.buffers[1]!, type.startsWith('Large')];
    for (let row = 0; row < length; row += CHECKS_A_SLICE, yield)
      checkOffsets(offsets, isLarge, row, Math.min(length, row + CHECKS_A_SLICE), limit);
    // Under this limit the upper half of a large one is known to be 0, and reading that too would take twice as long.
    return isLarge && limit < 2 ** 31 ? lowHalvesOf(offsets) : integersOf(offsets, isLarge);
  }

  private *strings(packBytes: PackBytes): Checking<PackCell> {
    const data = this.buffers.at(-1)!;
    const startOf = yield* this.starts(data.length);
    return (row, writer) => {
      const start = startOf(row);
      return packBytes(data, start, startOf(row + 1) - start, writer);
    };
  }

  private *views(packBytes: PackBytes): Checking<PackCell> {
    const views = need(this.buffers[1]!, VIEW_BYTES * this.layout.length);
    const buffers = this.buffers.slice(2);
    function fits(row: number): boolean {
      const at = views.locate(VIEW_BYTES * row, VIEW_BYTES);
      const { view } = views;
      const length = view.getInt32(at, true);
      if (length <= LONGEST_INLINE) return length >= 0;
      const start = view.getInt32(at + 12, true);
      return start >= 0 && start + length <= (buffers[view.getInt32(at + 8, true)]?.length ?? 0);
    }
    yield* this.checkValid(fits, 'a view lies outside its buffer');
    return (row, writer) => {
      const at = views.locate(VIEW_BYTES * row, VIEW_BYTES);
      const { view } = views;
      const length = view.getInt32(at, true);
      if (length <= LONGEST_INLINE) return packBytes(views, VIEW_BYTES * row + 4, length, writer);
      return packBytes(buffers[view.getInt32(at + 8, true)]!, view.getInt32(at + 12, true), length, writer);
    };
  }

  private *child(index: number): Checking<Column> {
    const [use, layout] = [this.use.children[index]!, this.layout.children[index]!];
    this.budget.checkItems(layout.length);
    return yield* new ColumnReader(use, layout, this.batch, this.budget).read(use.field.dictionary !== undefined);
  }

  private *lists(): Checking<PackCell> {
    const { type } = this.use.field;
    const limit = this.layout.children[0]!.length;
    const packItems = itemsPacker(yield* this.child(0), this.use.children[0]!.shape, this.budget);
    if (!type.endsWith('View')) {
      const startOf = yield* this.starts(limit);
      return (row, writer) => packItems(startOf(row), startOf(row + 1), writer);
    }
    const [startOf, sizeOf] = [1, 2].map((at) => integersOf(this.buffers[at]!, type.startsWith('Large')));
    const fits = (row: number): boolean =>
      startOf!(row) >= 0 && sizeOf!(row) >= 0 && startOf!(row) + sizeOf!(row) <= limit;
    yield* this.checkValid(fits, 'a view lies outside its buffer');
    return (row, writer) => packItems(startOf!(row), startOf!(row) + sizeOf!(row), writer);
  }

  private *struct(): Checking<PackCell> {
    const fields: PackedField[] = [];
    for (const [index, { key }] of this.use.children.entries()) {
      if (this.layout.children[index]!.length < this.layout.length) throw damaged('a field is shorter than its struct');
      fields.push({ key, pack: (yield* this.child(index)).pack });
    }
    const { budget } = this;
    return (row, writer) => {
      budget.spend(Cost.value * fields.length);
      writer.openRecord();
      return packFields(fields, 0, row, writer);
    };
  }
}

interface PackedField {
  key: Key;
  pack: PackCell;
}

function packFields(fields: PackedField[], first: number, row: number, writer: PackedWriter): Rest {
  const pauseAt = writer.at + PAUSE_BYTES;
  for (let at = first; at < fields.length; at++) {
    const { key, pack } = fields[at]!;
    writer.key(key);
    const rest = pack(row, writer) ?? pauseIf(writer.at > pauseAt);
    if (rest) return after(rest, packFields.bind(undefined, fields, at + 1, row, writer));
  }
  writer.closeRecord();
}

function multiplesOf(width: number): (row: number) => number {
  return (row) => row * width;
}

function booleans(bits: Span): PackCell {
  return (row, writer) => writer.boolean(bitAt(bits, row));
}

function orNull(validity: Span, pack: PackCell): PackCell {
  return (row, writer) => (bitAt(validity, row) ? pack(row, writer) : writer.null());
}

/** `isEncoded` tells that it holds indices into its dictionary, and is not that dictionary itself. */
export function readColumn(
  use: Use,
  layout: Layout,
  batch: Batch,
  budget: Budget,
  isEncoded: boolean,
): Checking<Column> {
  return new ColumnReader(use, layout, batch, budget).read(isEncoded);
}
