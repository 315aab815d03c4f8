// Rows are packed only as they are sent, since a dictionary or a constant can make them far larger than their table.
import { PackedWriter } from '../formats/packed/writer.js';
import { type Rest, runUntil } from '../formats/rest.js';
import { reallocate } from '../formats/sink.js';
import type { Joined } from '../formats/table/joined.js';
import { packRow, type Part } from '../formats/table/table.js';
import { tooLong } from '../formats/table/text.js';
import type { Portion } from '../pool/task.js';
import { LONGEST_COPIED, MAX_ROWS } from '../protocol/messages.js';

/** A row that stops later than this is the last of its portion, and goes on in the next turn. */
const SLICE_MS = 2;
const NO_TEXT: Buffer = Buffer.alloc(0);

class Scratch {
  mostBytes = 0;
  readonly starts = new Int32Array(MAX_ROWS);
  readonly writer = new PackedWriter((length, kept) => {
    if (length > this.mostBytes) throw tooLong(this.mostBytes);
    return reallocate(length, kept);
  });
}

/** A finished portion is copied into its message before the next is made, unless it is very long. So that can have its memory. */
let spare: Scratch | undefined;

export class PackedPortion implements Portion {
  text = NO_TEXT;
  to: number;
  private readonly scratch = spare ?? new Scratch();
  private readonly deadline = performance.now() + SLICE_MS;
  /** Of its last row. */
  private rest: Rest = undefined;

  /** It takes rows before `most` until it has so many `bytes`. */
  constructor(
    table: Joined,
    private readonly from: number,
    most: number,
    private readonly bytes: number,
    rowBytes: number,
  ) {
    spare = undefined;
    const { writer } = this.scratch;
    this.scratch.mostBytes = bytes + rowBytes;
    writer.at = 0;
    this.to = from;
    while (this.to < most && writer.at < bytes && !this.rest) {
      const { part, first } = table.find(this.to);
      const [start, end] = [this.to - first, Math.min(most - first, part.rowCount)];
      this.to += this.packEven(part, start, end) || this.packEach(part, start, end);
    }
  }

  complete(): boolean {
    if ((this.rest = runUntil(this.rest, performance.now() + SLICE_MS))) return false;
    const { writer } = (spare = this.scratch);
    this.text = writer.memory.length > LONGEST_COPIED ? writer.take() : writer.contents;
    return true;
  }

  /** A map's portion is one group. */
  place(from: number, to: number, words: Int32Array, at: number, base: number): void {
    const { starts } = this.scratch;
    for (let row = 0; row < to - from; row++) words[at + row] = base + starts[row]!;
  }

  /** Both add some of these rows of a part, and give their number. */
  private packEach(part: Part, from: number, to: number): number {
    const { bytes, deadline } = this;
    const { starts, writer } = this.scratch;
    const place = this.to - this.from;
    let count = 0;
    while (from + count < to && writer.at < bytes) {
      starts[place + count] = writer.at;
      const rest = packRow(part, from + count++, writer);
      if (rest && (this.rest = runUntil(rest, deadline))) break;
    }
    return count;
  }

  private packEven({ even }: Part, from: number, to: number): number {
    if (!even || even.bytes > this.bytes) return 0;
    const { starts, writer } = this.scratch;
    const [start, place, stride] = [writer.at, this.to - this.from, even.bytes];
    const count = Math.min(to - from, Math.ceil((this.bytes - start) / stride));
    if (!even.pack(from, count, writer)) {
      writer.at = start;
      return 0;
    }
    for (let row = 0; row < count; row++) starts[place + row] = start + row * stride;
    return count;
  }
}
