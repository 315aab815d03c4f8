// Rows and replies that hold only plain numbers are all as long as each other, so they can be worked column by column.
import { type Cell, CELLS } from '../../model/memory.js';
import { Tag } from './tags.js';

export const NUMBER_BYTES = 9;

/** Where some numbers lie: the first at `at`, and each next one `stride` bytes on. */
export interface Strip {
  view: DataView;
  at: number;
  stride: number;
}

// The engine cannot inline a call that has many targets, so the usual cells have loops of their own.
function copyDoubles(count: number, { view, at, stride }: Strip, to: Strip): void {
  const { view: target, at: place, stride: step } = to;
  for (let row = 0; row < count; row++)
    target.setFloat64(place + row * step, view.getFloat64(at + row * stride, true), true);
}

function widenInts(count: number, { view, at, stride }: Strip, to: Strip): void {
  const { view: target, at: place, stride: step } = to;
  for (let row = 0; row < count; row++)
    target.setFloat64(place + row * step, view.getInt32(at + row * stride, true), true);
}

function narrowToInts(count: number, { view, at, stride }: Strip, to: Strip): void {
  const { view: target, at: place, stride: step } = to;
  for (let row = 0; row < count; row++)
    target.setInt32(place + row * step, view.getFloat64(at + row * stride, true), true);
}

/** Tells whether it could, which it cannot if an integer is too wide for a double. */
export function copyToDoubles(count: number, from: Strip, cell: Cell, to: Strip): boolean {
  if (cell === 'double') copyDoubles(count, from, to);
  else if (cell === 'int32') widenInts(count, from, to);
  else {
    const { read } = CELLS[cell];
    for (let row = 0; row < count; row++) {
      const value = read(from.view, from.at + row * from.stride);
      if (typeof value !== 'number') return false;
      to.view.setFloat64(to.at + row * to.stride, value, true);
    }
  }
  return true;
}

/** The cell must hold them exactly. */
export function copyFromDoubles(count: number, from: Strip, to: Strip, cell: Cell): void {
  if (cell === 'double') return copyDoubles(count, from, to);
  if (cell === 'int32') return narrowToInts(count, from, to);
  const { write } = CELLS[cell];
  for (let row = 0; row < count; row++)
    write(to.view, to.at + row * to.stride, from.view.getFloat64(from.at + row * from.stride, true));
}

/** Counts the replies from `start` on that are so many numbers and no warning, after a null if there is no result. */
export function countEvenReplies(text: Buffer, start: number, hasResult: boolean, numbers: number): number {
  for (let count = 0, at = start; ; count++) {
    if (!hasResult && text[at++] !== Tag.null) return count;
    for (const end = at + numbers * NUMBER_BYTES; at < end; at += NUMBER_BYTES)
      if (!(text[at]! >= Tag.integer && text[at]! <= Tag.single)) return count;
    if (text[at++] !== Tag.absent) return count;
  }
}
