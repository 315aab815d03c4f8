// One routine table with the workers that serve it. A reload makes a new generation, and retires the old one.
import { createCompiler } from '../kinds/index.js';
import { Failure } from '../model/errors.js';
import { needsContext, type Routine } from '../model/routine.js';
import type { RoutineTable } from '../model/table.js';
import type { Host } from '../pool/child.js';
import { Contexts } from '../pool/contexts.js';
import { Pool } from '../pool/pool.js';
import { Planner } from '../plan/planner.js';
import { Pacer, type Steps } from './pacer.js';

/** Who is calling, and how. */
export interface Caller {
  /** The id of a named context. */
  context: string | undefined;
  strict: boolean;
  isGone(): boolean;
}

/** Counts the requests that were accepted in some stretch of time and are not yet answered. */
export class Holds {
  private count = 0;
  private onNone?: () => void;

  take(): this {
    this.count++;
    return this;
  }

  release(): void {
    if (--this.count === 0) this.onNone?.();
  }

  async none(): Promise<void> {
    if (this.count > 0) await new Promise<void>((resolve) => (this.onNone = resolve));
  }
}

/** No context id is this short. */
const DEFAULT_LINE = '';

export class Generation {
  readonly pool: Pool;
  readonly contexts: Contexts;
  readonly pacer = new Pacer();
  holds = new Holds();
  private earlierHolds: Promise<unknown> = Promise.resolve();
  private readonly planners: Planner[] = [];
  private readonly stateful: boolean[];

  constructor(
    readonly host: Host,
    readonly table: RoutineTable,
  ) {
    this.pool = new Pool(host, table.program, 'pool');
    this.contexts = new Contexts(host, table.program);
    this.stateful = table.routines.map(needsContext);
  }

  get waiting(): number {
    return Math.max(0, this.pool.backlog) + this.contexts.waiting;
  }

  plannerOf(routine: Routine): Planner {
    return (this.planners[routine.id] ??= new Planner(routine, createCompiler(routine, this.table.callees)));
  }

  /** Names the context that a call runs in, if it runs in one. With no routine, the call might be to any. */
  lineOf(routine: Routine | undefined, { context }: Caller): string | undefined {
    return context ?? (!routine || this.stateful[routine.id] ? DEFAULT_LINE : undefined);
  }

  /** The pool for a call, if it can take one more request. */
  admit(routine: Routine, caller: Caller): Pool {
    const pool = this.lineOf(routine, caller) === undefined ? this.pool : this.contexts.get(caller.context);
    const { maxQueue } = this.host.limits;
    if (pool.backlog < 0 || this.waiting < maxQueue) return pool;
    throw new Failure('overloaded', `${maxQueue} requests are waiting already (--max-queue)`);
  }

  /** Prepares a request in its turn, and keeps this generation from retiring meanwhile. */
  async prepare<T>(line: string | undefined, steps: Steps<T | Promise<T>>): Promise<T> {
    const holds = this.holds.take();
    return new Promise<T>((resolve, reject) => this.pacer.run(line, steps, resolve, reject)).finally(() =>
      holds.release(),
    );
  }

  /** Tells whether the context is new. */
  openContext(id: string): Promise<boolean> {
    return this.inTurn(id, () => this.contexts.open(id));
  }

  endContext(id: string): Promise<void> {
    return this.inTurn(id, () => this.contexts.end(id));
  }

  /** After the context's calls that came earlier and are still being checked. */
  inTurn<T>(line: string | undefined, act: () => Promise<T>): Promise<T> {
    return this.prepare(line, { next: () => ({ done: true, value: act() }) });
  }

  /** Resolves when the requests that have been accepted so far are answered. */
  async settled(): Promise<void> {
    const { holds } = this;
    this.holds = new Holds();
    await (this.earlierHolds = Promise.all([this.earlierHolds, holds.none()]));
  }

  async retire(): Promise<void> {
    await this.settled();
    await Promise.all([this.pool.close(), this.contexts.close()]);
  }
}
