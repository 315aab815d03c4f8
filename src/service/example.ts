// Finds arguments that pass a routine's checks, for the docs page and for the curl line on a terminal.
import { JsonReader } from '../formats/json/reader.js';
import { createCompiler, kindOf } from '../kinds/index.js';
import type { Examples } from '../kinds/kind.js';
import { Failure } from '../model/errors.js';
import type { Example, Routine } from '../model/routine.js';
import { isArgument } from '../model/types.js';
import { Planner } from '../plan/planner.js';

const MOST_TRIES = 300;

const examples: Examples = { of: (type, position) => kindOf(type).examples(type, position, examples) };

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
    planner.plan(new JsonReader(Buffer.from(JSON.stringify(values))), true, Infinity);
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
  const lists = given.map(({ type }, position) => examples.of(type, position));
  const planner = new Planner(routine, createCompiler(undefined));
  const farthest = lists.reduce((sum, list) => sum + list.length - 1, 0);
  for (let distance = 0, tries = 0; distance <= farthest; distance++) {
    for (const values of choices(lists, distance)) {
      if (passes(planner, values)) return Object.fromEntries(given.map(({ name }, index) => [name, values[index]]));
      if (++tries === MOST_TRIES) return undefined;
    }
  }
  return undefined;
}
