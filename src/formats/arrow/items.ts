// Packs a stretch of a column as a list.
import { type Cell, CELLS } from '../../model/memory.js';
import { copyToDoubles, NUMBER_BYTES } from '../packed/even.js';
import { Tag } from '../packed/tags.js';
import type { PackedWriter } from '../packed/writer.js';
import { after, PAUSE_BYTES, pauseIf, type Rest } from '../rest.js';
import type { Span } from '../span.js';
import type { PackCell } from '../table/columns.js';
import type { Shape } from '../table/signature.js';
import { type Budget, Cost } from './budget.js';

/** A shorter list is quicker one by one. */
const FEWEST_IN_STRIP = 64;
const MOST_IN_STRIP = 16_384;

/** Numbers with no null among them. */
export interface Run {
  cell: Cell;
  values: Span;
}

export interface Column {
  pack: PackCell;
  run?: Run;
}

type PackItems = (from: number, to: number, writer: PackedWriter) => Rest;

/** Writes nothing, and gives false, if an integer is too wide for a double. */
function packStrip({ cell, values }: Run, from: number, count: number, writer: PackedWriter): boolean {
  const { bytes } = CELLS[cell];
  const [start, at] = [writer.reserve(count * NUMBER_BYTES), values.locate(from * bytes, count * bytes)];
  writer.memory.fill(cell === 'double' || cell === 'float' ? Tag.double : Tag.integer, start, writer.at);
  const target = { view: writer.view, at: start + 1, stride: NUMBER_BYTES };
  if (copyToDoubles(count, { view: values.view, at, stride: bytes }, cell, target)) return true;
  writer.at = start;
  return false;
}

/** Numbers that are just what the argument wants go as they lie. */
export function itemsPacker({ pack, run }: Column, shape: Shape | undefined, budget: Budget): PackItems {
  if (run && shape && 'cell' in shape && shape.cell === run.cell) {
    const { bytes } = CELLS[run.cell];
    return (from, to, writer) => {
      const at = run.values.locate(from * bytes, (to - from) * bytes);
      writer.numbers(run.cell, run.values.bytes, at, at + (to - from) * bytes);
    };
  }
  function packFrom(from: number, to: number, writer: PackedWriter): Rest {
    const count = Math.min(to - from, MOST_IN_STRIP);
    if (run && count >= FEWEST_IN_STRIP && packStrip(run, from, count, writer))
      return from + count < to ? packFrom.bind(undefined, from + count, to, writer) : writer.closeList();
    const pauseAt = writer.at + PAUSE_BYTES;
    for (let item = from; item < to; item++) {
      const rest = pack(item, writer) ?? pauseIf(writer.at > pauseAt);
      if (rest) return after(rest, packFrom.bind(undefined, item + 1, to, writer));
    }
    writer.closeList();
  }
  return (from, to, writer) => {
    budget.spend((to - from) * (run ? Cost.number : Cost.value));
    writer.openList();
    return packFrom(from, to, writer);
  };
}
