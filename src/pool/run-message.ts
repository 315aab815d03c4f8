// Packs ranges of rows into one message for a worker.
import { Header, NO_ARGUMENTS, Row, SAME_REQUEST } from '../protocol/messages.js';
import type { RowRange } from './task.js';

// Copying a short text is quicker than handing the socket one more part.
const LONGEST_COPIED = 16 * 1024;

export function textBytes({ task, from, to }: RowRange): number {
  return task.endOf(to - 1) - task.startOf(from);
}

/** Only the last range may have a long text. */
export function encodeRunMessage(ranges: RowRange[], firstSequence: number, rowCount: number): Buffer[] {
  const tableBytes = 4 * (Header.words + rowCount * Row.words);
  const frameBytes = ranges.reduce((sum, range) => sum + textBytes(range), tableBytes);
  const last = ranges[ranges.length - 1]!;
  const apart = textBytes(last) > LONGEST_COPIED ? textBytes(last) : 0;
  // Node's pool of small buffers aligns each to 8 bytes.
  const frame = Buffer.allocUnsafe(frameBytes - apart);
  const words = new Int32Array(frame.buffer, frame.byteOffset, tableBytes / 4);
  words[0] = frameBytes;
  words[Header.firstSequence] = firstSequence;
  words[Header.rowCount] = rowCount;
  let at: number = Header.words;
  let textAt = tableBytes;
  for (const range of ranges) {
    const { task, from, to } = range;
    const origin = task.startOf(from);
    for (let row = from; row < to; row++, at += Row.words) {
      const start = task.startOf(row);
      words[at + Row.routine] = task.routineAt(row).id;
      words[at + Row.strict] = task.strict ? 1 : 0;
      words[at + Row.start] = start === task.endOf(row) ? NO_ARGUMENTS : textAt + start - origin;
      words[at + Row.allowance] = row === from ? task.allowance : SAME_REQUEST;
    }
    if (range === last && apart > 0) return [frame, task.text.subarray(origin, origin + apart)];
    textAt += task.text.copy(frame, textAt, origin, task.endOf(to - 1));
  }
  return [frame];
}
