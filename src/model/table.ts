// The routines that are served, and the names that lead to them.
import { Failure } from './errors.js';
import type { Program } from './linker.js';
import type { Routine } from './routine.js';
import { listOf, nearNames, shorten } from './wording.js';

export class RoutineTable {
  constructor(
    readonly program: Program,
    /** By lower-case name. A bare name that is ambiguous leads to all its routines. */
    private readonly names: ReadonlyMap<string, Routine[]>,
  ) {}

  get routines(): Routine[] {
    return this.program.routines;
  }

  /** The routine that the name means, if it means exactly one. */
  lookUp(name: string): Routine | undefined {
    const found = this.names.get(name) ?? this.names.get(name.toLowerCase());
    return found?.length === 1 ? found[0] : undefined;
  }

  get(name: string): Routine {
    const routine = this.lookUp(name);
    if (routine) return routine;
    throw this.whyNot(name);
  }

  /** Why `lookUp` finds nothing. The search for near names takes time, so a batch can do without it. */
  whyNot(name: string, { suggest } = { suggest: true }): Failure {
    const rivals = this.names.get(name.toLowerCase())?.map((routine) => routine.name);
    if (rivals) {
      return new Failure('ambiguous-routine', `${name} may mean ${listOf(rivals, 'or')}`, { candidates: rivals });
    }
    const alike = (known: string): boolean => known.includes('.') === name.includes('.');
    const candidates = suggest ? nearNames(name, [...this.names.keys()].filter(alike)) : [];
    return new Failure('unknown-routine', `no routine is named ${JSON.stringify(shorten(name))}`, {
      candidates,
      hint: candidates.length > 0 ? `did you mean ${candidates[0]}?` : 'GET /routines lists them all',
    });
  }

  /** The bare name if it leads to this routine, else the full name. */
  shortName(routine: Routine): string {
    return this.lookUp(routine.bareName) === routine ? routine.bareName : routine.name;
  }
}
