// Some rows of a file, as the JSON in which they are sent.
import { JsonWriter } from '../../formats/json/writer.js';
import { Offsets } from '../../formats/offsets.js';
import { Printer } from '../../formats/packed/print.js';
import { PackedReader } from '../../formats/packed/reader.js';
import { Tag } from '../../formats/packed/tags.js';
import { PackedWriter } from '../../formats/packed/writer.js';
import { Key } from '../../formats/reader.js';
import { finish } from '../../formats/rest.js';
import { reallocate } from '../../formats/sink.js';
import { Joined } from '../../formats/table/joined.js';
import type { Shape, Signature } from '../../formats/table/signature.js';
import type { Part } from '../../formats/table/table.js';
import { tooLong } from '../../formats/table/text.js';
import { Failure } from '../../model/errors.js';
import { exactNumeral, isSingleMidpoint } from '../../model/numbers.js';

interface Slot {
  key: Key;
  hasSingle: boolean;
}

/** One struct may stand in another any number of times, and is looked at once. */
function hasSingle(shape: Shape, seen = new Set<Shape>()): boolean {
  if (seen.has(shape)) return false;
  seen.add(shape);
  if (shape.form === 'list') return hasSingle(shape.element, seen);
  if (shape.form === 'record') return [...shape.sent.values()].some((field) => hasSingle(field, seen));
  return shape.form === 'number' && shape.cell === 'float';
}

class RowPrinter extends Printer {
  private readonly reader: PackedReader;
  /** Whether the cell in hand may become a float. */
  private mayNarrow = false;

  constructor(
    readonly memory: Buffer,
    writer: JsonWriter,
    private readonly slots: Slot[],
  ) {
    super(memory, writer);
    this.reader = new PackedReader(memory);
  }

  /** The row lies at the start of the memory. Its cells go by position, unless one before the last is not given. */
  row(): void {
    const { memory, writer, slots } = this;
    this.at = Number(memory[0] === Tag.cells);
    if (this.at === 0) return this.value();
    const isByName = this.hasGap();
    if (isByName) writer.openRecord();
    else writer.openList();
    for (const slot of slots) {
      this.mayNarrow = slot.hasSingle;
      if (memory[this.at] === Tag.absent) this.at++;
      else {
        if (isByName) writer.key(slot.key);
        this.value();
      }
    }
    if (isByName) writer.closeRecord();
    else writer.closeList();
  }

  /** The shortest digits of a double between two floats would lie to one side, and so decide which it becomes. */
  protected override double(value: number): void {
    const isMidpoint = this.mayNarrow && isSingleMidpoint(value);
    if (isMidpoint && !Number.isSafeInteger(value)) this.writer.json(Buffer.from(exactNumeral(value)));
    else super.double(value);
  }

  private hasGap(): boolean {
    const { reader, memory } = this;
    reader.at = this.at;
    for (let cell = 0, wasAbsent = false; cell < this.slots.length; cell++, reader.skip()) {
      const isAbsent = memory[reader.at] === Tag.absent;
      if (wasAbsent && !isAbsent) return true;
      wasAbsent = isAbsent;
    }
    return false;
  }
}

export class Piece {
  /** The parts that its rows are in, and the place there of its first. */
  readonly rows = new Joined();
  first = 0;
  partCount = 0;
  /** The replies of the rows that cannot be sent. */
  readonly refusals = new Map<number, string>();
  private readonly json = new JsonWriter();
  private readonly ends = new Offsets();
  private readonly packed: PackedWriter;
  private readonly slots: Slot[];
  private printer: RowPrinter | undefined = undefined;
  private lastPart: Part | undefined = undefined;

  constructor(signature: Signature, rowBytes: number) {
    this.slots = signature.arguments.map(({ name, shape }) => ({ key: new Key(name), hasSingle: hasSingle(shape) }));
    this.packed = new PackedWriter((length, kept) => {
      if (length > rowBytes) throw tooLong(rowBytes);
      return reallocate(length, kept);
    });
  }

  get rowCount(): number {
    return this.ends.length;
  }

  get bytes(): number {
    return this.json.at;
  }

  /** Rows are added in their order. */
  add(part: Part, row: number): void {
    const { packed, json } = this;
    if (part !== this.lastPart) {
      if (this.partCount++ === 0) this.first = row;
      this.rows.add((this.lastPart = part));
    }
    try {
      packed.at = 0;
      finish(part.pack(row, packed));
      if (this.printer?.memory !== packed.memory) this.printer = new RowPrinter(packed.memory, json, this.slots);
      this.printer.row();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.refusals.set(this.rowCount, error.body);
    }
    this.ends.push(json.at);
  }

  /** The first of these rows, and as many more as fit in so many bytes. */
  fitting(rows: number[], mostBytes: number): number[] {
    let bytes = '['.length;
    const end = rows.findIndex((row) => (bytes += this.ends.at(row) - this.startOf(row)) > mostBytes);
    return end < 0 ? rows : rows.slice(0, Math.max(1, end));
  }

  /** A JSON array of these rows. */
  bodyOf(rows: number[]): Buffer {
    const { json, ends } = this;
    const body = new JsonWriter();
    body.room(ends.at(rows.at(-1)!) - this.startOf(rows[0]!) + 2);
    body.openList();
    for (const row of rows) body.copy(json.memory, this.startOf(row), ends.at(row));
    body.closeList();
    return body.contents.subarray(0, -','.length);
  }

  private startOf(row: number): number {
    return row === 0 ? 0 : this.ends.at(row - 1);
  }
}
