// Finds arguments that pass a routine's checks, for the docs page and for the curl line on a terminal.
import { JsonReader } from '../formats/json/reader.js';
import { createCompiler, kindOf } from '../kinds/index.js';
import type { Compiler, Examples } from '../kinds/kind.js';
import { OnlyWorkerKnows } from '../kinds/fixing.js';
import { Path, Plan } from '../kinds/plan.js';
import { InputError } from '../model/errors.js';
import { getOrAdd } from '../model/maps.js';
import type { Example, Routine } from '../model/routine.js';
import type { RoutineTable } from '../model/table.js';
import { type Field, isArgument, type Type } from '../model/types.js';
import { Planner } from '../plan/planner.js';

const MOST_TRIES = 300;
const MOST_RECORDS = 3;
/** The JSON of all the tries for one list of fields. */
const MOST_TRIED_BYTES = 4_000_000;

/** Every choice of one candidate from each list whose places add up to `distance`. */
function* choices(lists: unknown[][], distance: number, from = 0): Generator<unknown[]> {
  if (distance === 0) yield lists.slice(from).map(([first]) => first);
  if (distance === 0 || from === lists.length) return;
  for (const [place, candidate] of lists[from]!.slice(0, distance + 1).entries()) {
    for (const others of choices(lists, distance - place, from + 1)) yield [candidate, ...others];
  }
}

function passes(check: () => void): boolean {
  try {
    check();
    return true;
  } catch (error) {
    if (error instanceof InputError) return error instanceof OnlyWorkerKnows;
    throw error;
  }
}

class Finder implements Examples {
  private readonly known = new Map<Type, Example[]>();

  constructor(readonly compiler: Compiler) {}

  of(type: Type, position: number): unknown[] {
    return kindOf(type).examples(type, position, this);
  }

  records(type: Type, fields: Field[]): Example[] {
    const codec = this.compiler.codecOf(type);
    const check = (reader: JsonReader): unknown => codec.read(reader, new Plan([], new Path(), Infinity));
    return getOrAdd(this.known, type, () => this.search(fields, MOST_RECORDS, check));
  }

  search(fields: Field[], most: number, check: (reader: JsonReader) => unknown): Example[] {
    const candidates = fields.map(({ type, mayBeLeftOut }, position) => {
      const values = this.of(type, position);
      return values.length === 0 && mayBeLeftOut ? [undefined] : values;
    });
    // A default is the author's own choice.
    const lists = candidates.map((values, index) => (fields[index]!.fallback ? [undefined] : values));
    const farthest = lists.some((list) => list.length === 0)
      ? -1
      : lists.reduce((sum, list) => sum + list.length - 1, 0);
    const found: Example[] = [];
    for (let distance = 0, tries = 0, bytes = 0; distance <= farthest; distance++) {
      for (const values of choices(lists, distance)) {
        for (const value of values) if ((bytes += JSON.stringify(value ?? 0).length) > MOST_TRIED_BYTES) return found;
        const pairs = fields.map(({ name }, index): [string, unknown] => [name, values[index]]);
        const example = Object.fromEntries(pairs.filter(([, value]) => value !== undefined));
        if (passes(() => check(new JsonReader(Buffer.from(JSON.stringify(example)))))) found.push(example);
        if (found.length === most || ++tries === MOST_TRIES) return found;
      }
    }
    return found;
  }
}

/** A DOC line `Example: {...}` wins. Nothing is called, so an example may still fail an ENSURES. */
export function exampleFor(routine: Routine, { callees }: RoutineTable): Example | undefined {
  if (routine.example) return routine.example;
  const compiler = createCompiler(routine, callees);
  const planner = new Planner(routine, compiler);
  return new Finder(compiler).search(routine.parameters.filter(isArgument), 1, (reader) =>
    planner.plan(reader, true, Infinity),
  )[0];
}
