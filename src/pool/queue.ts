// The spans that wait for a worker, and which of them go next.
import type { Failure } from '../model/errors.js';
import type { Routine } from '../model/routine.js';
import { MAX_ROWS } from '../protocol/messages.js';
import { textBytes } from './assignment.js';
import type { Span } from './job.js';

/** What is sent at once, unless a single row is longer. */
const ASSIGNMENT_BYTES = 64 * 1024;
/** The work that is sent at once, going by how long the routines took last time. The lease catches a wrong guess. */
const CALLS_NS = 500_000;
const ROWS_NS = 2_000_000;
const FIRST_GUESS_NS = 100_000;

/** Gives the reason why a span should not run, if there is one. */
export type Judge = (span: Span) => Failure | undefined;

/** Fails the span if the judge finds a reason. */
function survives(span: Span, judge: Judge): boolean {
  const failure = judge(span);
  if (failure) span.job.fail(span.from, span.to, failure);
  return !failure;
}

/** Removes and gives the span's first rows: as many as fit, and at least one. */
function cut(span: Span, mostRows: number): Span {
  const { job, from, strikes } = span;
  let to = Math.min(span.to, from + Math.min(mostRows, MAX_ROWS));
  while (to > from + 1 && job.endOf(to - 1) - job.startOf(from) > ASSIGNMENT_BYTES)
    to = from + Math.ceil(((to - from) * 2) / 3 - 0.5);
  span.from = to;
  span.strikes = 0;
  return { job, from, to, strikes };
}

export class Queue {
  private calls: Span[] = [];
  /** In an ordered queue, batches wait among the calls instead. */
  private batches: Span[] = [];
  private batchesAreNext = false;
  /** By routine id. */
  private readonly paces: number[] = [];

  constructor(private readonly ordered: boolean) {}

  get length(): number {
    return this.calls.length + this.batches.length;
  }

  add(span: Span): void {
    this.lineOf(span).push(span);
  }

  /** Spans that a worker did not start keep their place at the front. */
  putBack(spans: Span[]): void {
    this.calls.unshift(...spans.filter((span) => this.lineOf(span) === this.calls));
    this.batches.unshift(...spans.filter((span) => this.lineOf(span) === this.batches));
  }

  notePace(routine: Routine, nanoseconds: number): void {
    this.paces[routine.id] = nanoseconds;
  }

  /** One worker's share of the work. Calls and batches take turns, so that neither starves the other. */
  take(freeWorkers: number, judge: Judge): Span[] {
    while (this.calls[0] && !survives(this.calls[0], judge)) this.calls.shift();
    if (this.batchesAreNext || this.calls.length === 0) {
      const rows = this.takeRows(this.batches, freeWorkers, judge);
      this.batchesAreNext = false;
      if (rows.length > 0) return rows;
    }
    const calls = this.takeCalls(judge);
    this.batchesAreNext = calls.length > 0 && this.batches.length > 0;
    if (calls.length > 0) return calls;
    return this.takeRows(this.ordered ? this.calls : this.batches, freeWorkers, judge);
  }

  purge(judge: Judge): void {
    this.calls = this.calls.filter((span) => survives(span, judge));
    this.batches = this.batches.filter((span) => survives(span, judge));
  }

  private lineOf({ job }: Span): Span[] {
    return job.isBatch && !this.ordered ? this.batches : this.calls;
  }

  private paceOf({ job, from }: Span): number {
    return Math.max(1, this.paces[job.routineAt(from).id] ?? FIRST_GUESS_NS);
  }

  /** Quick calls all go to one worker, as waking a second would take longer than running them. */
  private takeCalls(judge: Judge): Span[] {
    const { calls } = this;
    const taken: Span[] = [];
    let next = 0;
    for (let bytes = 0, work = 0; next < calls.length && taken.length < MAX_ROWS && !calls[next]!.job.isBatch; next++) {
      const span = calls[next]!;
      bytes += textBytes(span);
      work += this.paceOf(span);
      if ((bytes > ASSIGNMENT_BYTES || work > CALLS_NS) && taken.length > 0) break;
      if (survives(span, judge)) taken.push(span);
    }
    calls.splice(0, next);
    return taken;
  }

  private takeRows(line: Span[], freeWorkers: number, judge: Judge): Span[] {
    for (let next = 0; line[next]?.job.isBatch;) {
      const span = line[next]!;
      if (!survives(span, judge)) line.splice(next, 1);
      else if (span.job.mayStart(span.from)) {
        const rows = cut(span, Math.ceil(Math.min((span.to - span.from) / freeWorkers, ROWS_NS / this.paceOf(span))));
        if (span.from === span.to) line.splice(next, 1);
        else if (!this.ordered) line.push(...line.splice(next, 1)); // Batches take turns among themselves too.
        return [rows];
      } else if (this.ordered) break;
      else next++;
    }
    return [];
  }
}
