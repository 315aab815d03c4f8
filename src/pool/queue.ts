// The ranges of rows that wait for a worker, and which of them go next.
import type { Failure } from '../model/errors.js';
import type { Routine } from '../model/routine.js';
import { MAX_ROWS } from '../protocol/messages.js';
import type { Portion, RowRange, Shipment } from './task.js';

/** What is sent at once, unless a single row is longer. */
const RUN_MESSAGE_BYTES = 128 * 1024;
/** The work that is sent at once, going by how long the routines took last time. Reclaiming mends a wrong guess. */
const CALLS_NS = 500_000;
const ROWS_NS = 2_000_000;
const FIRST_GUESS_NS = 100_000;

/** Gives the reason why a range should not run, if there is one. */
export type CancelCheck = (range: RowRange) => Failure | undefined;

/** Fails the range if the check finds a reason, and tells whether it may still run. */
function passesCheck(range: RowRange, check: CancelCheck): boolean {
  const failure = check(range);
  if (failure) range.task.fail(range.from, range.to, failure);
  return !failure;
}

/** Removes the portion's rows from the range. */
function splitOff(range: RowRange, portion: Portion): Shipment {
  const { task, from, failedAttempts } = range;
  range.from = portion.to;
  range.failedAttempts = 0;
  return { range: { task, from, to: portion.to, failedAttempts }, portion };
}

export class Queue {
  private calls: RowRange[] = [];
  /** In an ordered queue, batches wait among the calls instead. */
  private batches: RowRange[] = [];
  private batchesAreNext = false;
  /** The nanoseconds that a row last took, by routine id. */
  private readonly durations: number[] = [];

  /** The first rows of a range that still waits. There is only ever one, as a few bytes of a table can pack to megabytes. */
  private incomplete: Shipment | undefined = undefined;

  constructor(private readonly ordered: boolean) {}

  get length(): number {
    return this.calls.length + this.batches.length;
  }

  /** Rows that `take` could not give yet get further each time that it is asked. */
  get isPacking(): boolean {
    return this.incomplete !== undefined;
  }

  add(range: RowRange): void {
    this.listOf(range).push(range);
  }

  /** Ranges that a worker did not start keep their place at the front. */
  putBack(ranges: RowRange[]): void {
    this.calls.unshift(...ranges.filter((range) => this.listOf(range) === this.calls));
    this.batches.unshift(...ranges.filter((range) => this.listOf(range) === this.batches));
  }

  recordDuration(routine: Routine, nanoseconds: number): void {
    this.durations[routine.id] = nanoseconds;
  }

  /** One worker's share of the work. Calls and batches alternate, so that neither starves the other. */
  take(freeWorkers: number, check: CancelCheck): Shipment[] {
    while (this.calls[0] && !passesCheck(this.calls[0], check)) this.calls.shift();
    if (this.batchesAreNext || this.calls.length === 0) {
      const rows = this.takeRows(this.batches, freeWorkers, check);
      this.batchesAreNext = false;
      if (rows.length > 0) return rows;
    }
    const calls = this.takeCalls(check);
    this.batchesAreNext = calls.length > 0 && this.batches.length > 0;
    if (calls.length > 0) return calls;
    return this.takeRows(this.ordered ? this.calls : this.batches, freeWorkers, check);
  }

  purge(check: CancelCheck): void {
    this.calls = this.calls.filter((range) => passesCheck(range, check));
    this.batches = this.batches.filter((range) => passesCheck(range, check));
    const range = this.incomplete?.range;
    if (range && !this.listOf(range).includes(range)) this.incomplete = undefined;
  }

  private listOf({ task }: RowRange): RowRange[] {
    return task.isBatch && !this.ordered ? this.batches : this.calls;
  }

  private durationOf({ task, from }: RowRange): number {
    return Math.max(1, this.durations[task.routineAt(from).id] ?? FIRST_GUESS_NS);
  }

  /** The range's first rows: as many as fit, and at least one. */
  private portionOf(range: RowRange, workers: number): Portion {
    const { task, from, to } = range;
    const rows = Math.ceil(Math.min((to - from) / workers, ROWS_NS / this.durationOf(range), MAX_ROWS));
    return task.portion(from, from + rows, RUN_MESSAGE_BYTES);
  }

  /** Quick calls all go to one worker, as waking a second would take longer than running them. */
  private takeCalls(check: CancelCheck): Shipment[] {
    const { calls } = this;
    const taken: Shipment[] = [];
    let next = 0;
    for (
      let bytes = 0, work = 0;
      next < calls.length && taken.length < MAX_ROWS && !calls[next]!.task.isBatch;
      next++
    ) {
      const range = calls[next]!;
      const shipment = { range, portion: range.task.portion(range.from, range.to, RUN_MESSAGE_BYTES) };
      bytes += shipment.portion.text.length;
      work += this.durationOf(range);
      if ((bytes > RUN_MESSAGE_BYTES || work > CALLS_NS) && taken.length > 0) break;
      if (passesCheck(range, check)) taken.push(shipment);
    }
    calls.splice(0, next);
    return taken;
  }

  private takeRows(list: RowRange[], freeWorkers: number, check: CancelCheck): Shipment[] {
    const { incomplete } = this;
    this.incomplete = undefined;
    for (let next = 0; list[next]?.task.isBatch;) {
      const range = list[next]!;
      if (!passesCheck(range, check)) list.splice(next, 1);
      else if (range.task.mayStart(range.from)) {
        // Only workers that will find no other range share this one, or reclaimed rows would be halved over and over.
        const sharers = Math.max(1, freeWorkers - (list.length - 1));
        const portion = range === incomplete?.range ? incomplete.portion : this.portionOf(range, sharers);
        if (portion.complete?.() === false) {
          this.incomplete = { range, portion };
          break;
        }
        const rows = splitOff(range, portion);
        if (range.from === range.to) list.splice(next, 1);
        else if (!this.ordered) list.push(...list.splice(next, 1)); // Batches alternate among themselves too.
        return [rows];
      } else if (this.ordered) break;
      else next++;
    }
    return [];
  }
}
