// Arrays for the docs page.
import type { Type } from '../model/types.js';
import type { Examples } from './kind.js';
import { weightOf } from './shapes.js';

const MOST_ELEMENTS = 4096;
const LONGEST_JSON = 256 * 1024;
const LENGTHS = [3, 2, 1];
/** With more than two sizes, threes would fill the screen. */
const SHORT_LENGTHS = [2, 3, 1];

/** A matrix tries each height with each width. Beyond that, all open sizes are alike. */
function shapesFor({ sizes }: Type): number[][] {
  const open = sizes.length > 2 ? SHORT_LENGTHS : LENGTHS;
  const choices = sizes.map((size) => (size?.form === 'literal' ? [Number(size.value)] : open));
  const [rows = [], columns = []] = choices;
  if (choices.length === 2) return rows.flatMap((height) => columns.map((width) => [height, width]));
  const shapes = open.map((_, choice) => choices.map((lengths) => lengths[choice] ?? lengths[0]!));
  return shapes.slice(0, Math.max(...choices.map(({ length }) => length)));
}

function filled(shape: number[], elementAt: (indexes: number[]) => unknown, indexes: number[] = []): unknown {
  if (indexes.length === shape.length) return elementAt(indexes);
  return Array.from({ length: shape[indexes.length]! }, (_, index) => filled(shape, elementAt, [...indexes, index]));
}

export function arrayExamples(type: Type, position: number, examples: Examples): unknown[] {
  const { form } = type.element!;
  const values = examples.of(type.element!, 0);
  function elementAt([row = 0, column]: number[]): unknown {
    if (form !== 'integer' && form !== 'number') return values[(row + (column ?? 0)) % values.length];
    // A matrix's leading squares are symmetric and positive definite, so most solvers and factorizations take it.
    return column === undefined ? 1 + row + 3 * (position % 4) : row === column ? 4 + row : 1;
  }
  const most = Math.min(MOST_ELEMENTS, (LONGEST_JSON * values.length) / JSON.stringify(values).length);
  const shapes = values.length > 0 ? shapesFor(type).filter((shape) => weightOf(shape) <= most) : [];
  return shapes.map((shape) => filled(shape, elementAt));
}
