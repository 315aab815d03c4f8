// Finds the routine that a caller names as a callback. A worker has it too, so it needs nothing but the program.
import type { Program } from './linker.js';
import { groupBy } from './maps.js';
import type { Routine } from './routine.js';

export class Callees {
  private byName: Map<string, Routine[]> | undefined;

  constructor(private readonly program: Pick<Program, 'routines' | 'uses'>) {}

  get all(): Routine[] {
    return this.program.routines;
  }

  /** A bare name that is ambiguous has several meanings. */
  meaningsOf(written: string): Routine[] {
    const byName = (this.byName ??= groupBy(this.all, ({ bareName }) => bareName));
    const name = written.toLowerCase();
    const dot = name.indexOf('.');
    const namesakes = byName.get(name.slice(dot + 1)) ?? [];
    if (dot < 0) {
      const owner = namesakes.find(({ ownsBareName }) => ownsBareName);
      return owner ? [owner] : namesakes.length > 1 ? namesakes : [];
    }
    const block = name.slice(0, dot);
    const byBlock = new Map(namesakes.map((routine) => [routine.block, routine]));
    const home = [block, ...(this.program.uses.get(block) ?? [])].find((each) => byBlock.has(each));
    const routine = home === undefined ? undefined : byBlock.get(home);
    return routine && !routine.hiddenIn?.includes(block) ? [routine] : [];
  }
}
