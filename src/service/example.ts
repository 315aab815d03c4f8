// Finds arguments that pass a routine's checks, for the docs page and for the curl line on a terminal.
import { Failure } from '../model/errors.js';
import { type Example, isArgument, type Parameter, type Routine } from '../model/routine.js';
import { TYPES } from '../model/types.js';
import { AtomReader } from '../values/atom-reader.js';
import { Planner } from '../values/plan.js';

const MOST_TRIES = 300;
const LONGEST_ARRAY = 64;

const SCALARS = {
  float: [0.5, 2, 3, 0.25],
  integer: [2, 3, 1, 0],
  string: ['routine', 'in'],
  atom: ['A'],
  pointer: [{ opaque: 'a handle from an earlier call' }],
};

/** Its leading squares are symmetric and positive definite, so most solvers and factorizations take it. */
function matrix(rows: number, columns: number): number[][] {
  return Array.from({ length: rows }, (_, row) =>
    Array.from({ length: columns }, (_, column) => (row === column ? 4 + row : 1)),
  );
}

/** In the order in which they are tried. Each argument starts elsewhere, so that two are seldom equal. */
function candidates({ type, sizes }: Parameter, position: number): unknown[] {
  const { family } = TYPES[type];
  const scalars: unknown[] = SCALARS[family];
  if (sizes.length === 0) return scalars.map((_, index) => scalars[(index + position) % scalars.length]);
  const [rows = [], columns] = sizes.map((size) =>
    size?.form === 'literal' ? [Math.min(Number(size.value), LONGEST_ARRAY)] : [3, 2, 1],
  );
  if (columns) return rows.flatMap((height) => columns.map((width) => matrix(height, width)));
  const element = (_: unknown, index: number): unknown =>
    family === 'float' || family === 'integer' ? 1 + index + 3 * (position % 4) : scalars[index % scalars.length];
  return rows.map((length) => Array.from({ length }, element));
}

/** Every choice of one candidate from each list whose places add up to `distance`. */
function* choices(lists: unknown[][], distance: number): Generator<unknown[]> {
  const [first, ...rest] = lists;
  if (!first && distance === 0) yield [];
  for (const [place, candidate] of first?.slice(0, distance + 1).entries() ?? []) {
    for (const others of choices(rest, distance - place)) yield [candidate, ...others];
  }
}

function passes(planner: Planner, values: unknown[]): boolean {
  try {
    planner.plan(new AtomReader(Buffer.from(JSON.stringify(values))), true, Infinity);
    return true;
  } catch (error) {
    if (error instanceof Failure) return false;
    throw error;
  }
}

/** A DOC line `Example: {...}` wins. Nothing is called, so an example may still fail an ENSURES. */
export function exampleFor(routine: Routine): Example | undefined {
  if (routine.example) return routine.example;
  const given = routine.parameters.filter(isArgument);
  const lists = given.map(candidates);
  const planner = new Planner(routine);
  const farthest = lists.reduce((sum, list) => sum + list.length - 1, 0);
  for (let distance = 0, tries = 0; distance <= farthest; distance++) {
    for (const values of choices(lists, distance)) {
      if (passes(planner, values)) return Object.fromEntries(given.map(({ name }, index) => [name, values[index]]));
      if (++tries === MOST_TRIES) return undefined;
    }
  }
  return undefined;
}
