// Gathers the values of one column of replies.
import { type Cell, CELLS, roundUp } from '../../model/memory.js';
import { copyFromDoubles, type Strip } from '../packed/even.js';
import { Key, type Reader } from '../reader.js';
import { after, PAUSE_BYTES, pauseIf, type Rest } from '../rest.js';
import { Sink } from '../sink.js';
import type { Named, Shape } from '../table/signature.js';
import { ALIGNMENT, type TypeName } from './format.js';

/** What a batch is made of, in the order of its fields. */
export interface Gathered {
  nodes: [length: number, nullCount: number][];
  buffers: Buffer[];
}

const ZEROS = Buffer.alloc(128 * 1024);

/** They are not to be written to. */
export function zeros(length: number): Buffer {
  return length <= ZEROS.length ? ZEROS.subarray(0, length) : Buffer.alloc(length);
}

export abstract class Builder {
  length = 0;
  readonly cell?: Cell;
  readonly children: { name: string; builder: Builder }[] = [];
  protected readonly data = new Sink();
  /** Where each run of nulls starts and ends. */
  private nulls: number[] = [];

  constructor(readonly type: TypeName) {}

  /** Makes room for so many rows, where their size is known. */
  expect(length: number): void {
    if (this.cell) this.data.room(length * CELLS[this.cell].bytes);
  }

  /** The rows that it has had nothing for are null. */
  addAt(row: number, reader: Reader): Rest {
    if (reader.takeNull()) return;
    if (row > this.length) this.fillTo(row);
    const rest = this.addValue(reader);
    this.length++;
    return rest;
  }

  /** Hands on its rows, of which there are so many, and starts afresh. */
  gather(length: number, gathered: Gathered): void {
    if (length > this.length) this.fillTo(length);
    const { nulls } = this;
    const validity = Buffer.alloc(nulls.length > 0 ? roundUp(length / 8, ALIGNMENT) : 0, 0xff);
    let nullCount = 0;
    for (let at = 0; at < nulls.length; at += 2) {
      clearBits(validity, nulls[at]!, nulls[at + 1]!);
      nullCount += nulls[at + 1]! - nulls[at]!;
    }
    gathered.nodes.push([length, nullCount]);
    gathered.buffers.push(validity);
    this.gatherValues(gathered);
    [this.length, this.nulls] = [0, []];
  }

  protected fillTo(length: number): void {
    this.addBlanks(length - this.length);
    this.nulls.push(this.length, length);
    this.length = length;
  }

  protected gatherValues({ buffers }: Gathered): void {
    buffers.push(this.data.take());
  }

  protected abstract addValue(reader: Reader): Rest;
  protected abstract addBlanks(count: number): void;
}

function clearBits(bits: Buffer, from: number, to: number): void {
  for (let at = from; at < to; at++) {
    if (at % 8 === 0 && to - at >= 64) at += 8 * bits.subarray(at / 8, (to - 1) >> 3).fill(0).length;
    bits[at >> 3]! &= ~(1 << (at & 7));
  }
}

export class Numbers extends Builder {
  private readonly access;

  constructor(override readonly cell: Cell) {
    super(cell === 'float' || cell === 'double' ? 'FloatingPoint' : 'Int');
    this.access = CELLS[cell];
  }

  /** They are doubles, which its own type holds exactly. */
  addStrip(row: number, strip: Strip, count: number): void {
    const { data, access } = this;
    if (row > this.length) this.fillTo(row);
    const at = data.reserve(count * access.bytes);
    copyFromDoubles(count, strip, { view: data.view, at, stride: access.bytes }, this.cell);
    this.length += count;
  }

  addRun(row: number, run: Buffer): number {
    if (row > this.length) this.fillTo(row);
    this.data.copy(run);
    return (this.length += run.length / this.access.bytes);
  }

  protected addValue(reader: Reader): void {
    const { data, access } = this;
    const at = data.reserve(access.bytes);
    if (reader.readAtom() === 'integer') access.write(data.view, at, reader.exactInteger);
    else if (access.bytes === 8) data.view.setFloat64(at, reader.value, true);
    else data.view.setFloat32(at, reader.value, true);
  }

  protected addBlanks(count: number): void {
    this.data.zeros(count * this.access.bytes);
  }
}

class Booleans extends Builder {
  protected addValue(reader: Reader): void {
    this.addBlanks(1);
    reader.readAtom();
    this.data.memory[this.length >> 3]! |= reader.value << (this.length & 7);
  }

  protected addBlanks(count: number): void {
    this.data.zeros(Math.ceil((this.length + count) / 8) - this.data.at);
  }
}

/** Each row ends at an offset into its bytes or its items. */
abstract class WithOffsets extends Builder {
  protected end = 0;

  protected endRow(end: number): void {
    this.end = end;
    this.addBlanks(1);
  }

  protected addBlanks(count: number): void {
    const { data } = this;
    if (data.at === 0) data.int32(0);
    if (this.end === 0 && count > 1) data.zeros(4 * count);
    else for (let added = 0; added < count; added++) data.int32(this.end);
  }

  protected override gatherValues(gathered: Gathered): void {
    this.addBlanks(0);
    super.gatherValues(gathered);
    this.gatherContents(gathered);
    this.end = 0;
  }

  protected abstract gatherContents(gathered: Gathered): void;
}

export class Strings extends WithOffsets {
  private readonly contents = new Sink();

  /** An atom is JSON text. A word that is no member is its digits. */
  constructor(private readonly form: Shape['form']) {
    super(form === 'bytes' ? 'Binary' : 'Utf8');
  }

  /** Most batches have no error and no warning. */
  override gather(length: number, gathered: Gathered): void {
    if (this.length > 0) return super.gather(length, gathered);
    gathered.nodes.push([length, length]);
    gathered.buffers.push(zeros(Math.ceil(length / 8)), zeros(4 * (length + 1)), zeros(0));
  }

  addTextAt(row: number, text: Buffer): void {
    if (row > this.length) this.fillTo(row);
    this.contents.copy(text);
    this.endRow(this.contents.at);
    this.length++;
  }

  protected addValue(reader: Reader): void {
    const { contents, form } = this;
    if (form === 'atom') contents.utf8(reader.source());
    else if (reader.enterRecord()) this.addTagged(reader);
    else if (reader.readAtom() === 'integer') contents.utf8(reader.digits);
    else {
      const { plainBytes } = reader;
      const at = contents.reserve(plainBytes?.length ?? 0);
      if (plainBytes) plainBytes.copyTo(contents.memory, at);
      else contents.utf8(reader.word);
    }
    this.endRow(contents.at);
  }

  protected gatherContents({ buffers }: Gathered): void {
    buffers.push(this.contents.take());
  }

  /** JSON has bytes as base64, and a wide integer as digits, under a key. */
  private addTagged(reader: Reader): void {
    reader.more();
    reader.key();
    reader.readAtom();
    this.contents.copy(Buffer.from(reader.word, this.form === 'bytes' ? 'base64' : 'utf8'));
    reader.more();
  }
}

class Lists extends WithOffsets {
  constructor(private readonly items: Builder) {
    super('List');
    this.children.push({ name: 'item', builder: items });
  }

  protected addValue(reader: Reader): Rest {
    const { items } = this;
    const run = items instanceof Numbers && reader.takeNumbers?.(items.cell);
    if (run) return this.endRow(items.addRun(this.end, run));
    reader.enterList();
    return this.addItems(reader, this.end);
  }

  protected gatherContents(gathered: Gathered): void {
    this.items.gather(this.end, gathered);
  }

  private addItems(reader: Reader, first: number): Rest {
    const pauseAt = reader.at + PAUSE_BYTES;
    let end = first;
    while (reader.more()) {
      const rest = this.items.addAt(end++, reader) ?? pauseIf(reader.at > pauseAt);
      if (rest) return after(rest, this.addItems.bind(this, reader, end));
    }
    this.endRow(end);
  }
}

class Structs extends Builder {
  private readonly keys: Key[];

  constructor(fields: Named[]) {
    super('Struct');
    this.keys = fields.map(({ name }) => new Key(name));
    for (const { name, shape } of fields) this.children.push({ name, builder: builderOf(shape) });
  }

  protected addValue(reader: Reader): Rest {
    reader.enterRecord();
    return this.addFields(reader, this.length, 0);
  }

  /** Its fields fill themselves up. */
  protected addBlanks(): void {}

  protected override gatherValues(gathered: Gathered): void {
    for (const { builder } of this.children) builder.gather(this.length, gathered);
  }

  private addFields(reader: Reader, row: number, first: number): Rest {
    const { children, keys } = this;
    for (let at = first; reader.more(); at++) {
      reader.key(keys[at]);
      const rest = children[at]!.builder.addAt(row, reader);
      if (rest) return after(rest, this.addFields.bind(this, reader, row, at + 1));
    }
  }
}

export function builderOf(shape: Shape): Builder {
  if ('cell' in shape) return new Numbers(shape.cell);
  if (shape.form === 'list') return new Lists(builderOf(shape.element));
  if (shape.form === 'record') return new Structs(shape.fields);
  return shape.form === 'boolean' ? new Booleans('Bool') : new Strings(shape.form);
}
