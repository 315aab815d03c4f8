// Packs spans into one frame for a worker.
import { Header, NO_ARGUMENTS, Row, SAME_REQUEST } from '../protocol/messages.js';
import type { Span } from './job.js';

// Copying a short text is quicker than handing the socket one more part.
const LONGEST_COPIED = 16 * 1024;

export function textBytes({ job, from, to }: Span): number {
  return job.endOf(to - 1) - job.startOf(from);
}

/** Only the last span may have a long text. */
export function encodeAssignment(spans: Span[], firstTicket: number, rowCount: number): Buffer[] {
  const tableBytes = 4 * (Header.words + rowCount * Row.words);
  const frameBytes = spans.reduce((sum, span) => sum + textBytes(span), tableBytes);
  const last = spans[spans.length - 1]!;
  const apart = textBytes(last) > LONGEST_COPIED ? textBytes(last) : 0;
  // Node's pool of small buffers aligns each to 8 bytes.
  const frame = Buffer.allocUnsafe(frameBytes - apart);
  const words = new Int32Array(frame.buffer, frame.byteOffset, tableBytes / 4);
  words[0] = frameBytes;
  words[Header.firstTicket] = firstTicket;
  words[Header.rowCount] = rowCount;
  let at: number = Header.words;
  let textAt = tableBytes;
  for (const span of spans) {
    const { job, from, to } = span;
    const origin = job.startOf(from);
    for (let row = from; row < to; row++, at += Row.words) {
      const start = job.startOf(row);
      words[at + Row.routine] = job.routineAt(row).id;
      words[at + Row.strict] = job.strict ? 1 : 0;
      words[at + Row.start] = start === job.endOf(row) ? NO_ARGUMENTS : textAt + start - origin;
      words[at + Row.allowance] = row === from ? job.allowance : SAME_REQUEST;
    }
    if (span === last && apart > 0) return [frame, job.text.subarray(origin, origin + apart)];
    textAt += job.text.copy(frame, textAt, origin, job.endOf(to - 1));
  }
  return [frame];
}
