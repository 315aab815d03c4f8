// The rows of a map, as the pool takes them.
import { PackedWriter } from '../formats/packed/writer.js';
import { reallocate } from '../formats/sink.js';
import type { Joined } from '../formats/table/joined.js';
import { packRow, type Part } from '../formats/table/table.js';
import { tooLong } from '../formats/table/text.js';
import type { Routine } from '../model/routine.js';
import type { Portion, Rows } from '../pool/task.js';
import { LONGEST_COPIED, MAX_ROWS, Packing } from '../protocol/messages.js';
import { jsonPortion } from './json-portion.js';

// A portion is copied into its message before the next is made, unless it is very long. So all share this memory.
const STARTS = new Int32Array(MAX_ROWS);
/** A refusal is short, however long it took to come to. So the time ends a portion too. */
const REFUSING_MS = 2;
let deadline = 0;
let isLate = false;
let mostBytes = 0;
const SCRATCH = new PackedWriter((length, kept) => {
  if (length > mostBytes) throw tooLong(mostBytes);
  return reallocate(length, kept);
});

export class MapRows implements Rows {
  readonly rowCount: number;
  readonly packing: Packing;

  constructor(
    private readonly routine: Routine,
    private readonly table: Joined,
    packsReplies: boolean,
    private readonly rowBytes: number,
  ) {
    this.rowCount = table.rowCount;
    this.packing = (table.json ? Packing.none : Packing.rows) | (packsReplies ? Packing.replies : Packing.none);
  }

  routineAt(): Routine {
    return this.routine;
  }

  groupEnd(_: number, to: number): number {
    return to;
  }

  portion(from: number, to: number, bytes: number): Portion {
    const { json } = this.table;
    if (!json) return this.pack(from, to, bytes);
    const { text, starts } = json;
    // What follows a row's own value is never read.
    const endOf = (row: number): number => (row + 1 < starts.length ? starts.at(row + 1) : text.length);
    return jsonPortion({ text, startOf: (row) => starts.at(row), endOf }, from, to, bytes);
  }

  /** Rows are packed only as they are sent, since a dictionary or a constant can make them far larger than their table. */
  private pack(from: number, most: number, bytes: number): Portion {
    const { table, rowBytes } = this;
    const writer = SCRATCH;
    writer.at = 0;
    mostBytes = bytes + rowBytes;
    [deadline, isLate] = [performance.now() + REFUSING_MS, false];
    let to = from;
    while (to < most && writer.at < bytes && !isLate) {
      const { part, first } = table.find(to);
      const end = Math.min(most - first, part.rowCount);
      to += packEven(part, to - first, end, bytes, to - from) || packEach(part, to - first, end, bytes, to - from);
    }
    return { text: writer.memory.length > LONGEST_COPIED ? writer.take() : writer.contents, to, place: placeStarts };
  }
}

/** Both pack rows until the portion has so many bytes, and give their number. `place` is the first one's in it. */
function packEach(part: Part, from: number, to: number, bytes: number, place: number): number {
  let count = 0;
  for (; from + count < to && SCRATCH.at < bytes && !isLate; count++) {
    STARTS[place + count] = SCRATCH.at;
    if (!packRow(part, from + count, SCRATCH)) isLate = performance.now() > deadline;
  }
  return count;
}

function packEven({ even }: Part, from: number, to: number, bytes: number, place: number): number {
  if (!even || even.bytes > bytes) return 0;
  const start = SCRATCH.at;
  const count = Math.min(to - from, Math.ceil((bytes - start) / even.bytes));
  if (!even.pack(from, count, SCRATCH)) {
    SCRATCH.at = start;
    return 0;
  }
  const stride = even.bytes;
  for (let row = 0; row < count; row++) STARTS[place + row] = start + row * stride;
  return count;
}

/** A map's portion is one group. */
function placeStarts(from: number, to: number, words: Int32Array, at: number, base: number): void {
  for (let row = 0; row < to - from; row++) words[at + row] = base + STARTS[row]!;
}
