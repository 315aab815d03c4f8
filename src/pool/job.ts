// What the pool runs: jobs of rows. A single call is a job of one row.
import type { Failure } from '../model/errors.js';
import type { Routine } from '../model/routine.js';
import type { Results } from '../protocol/results.js';

export interface Job {
  /** Checked JSON that holds the arguments of every row, in order. */
  readonly text: Buffer;
  readonly rowCount: number;
  readonly isBatch: boolean;
  readonly strict: boolean;
  /** The elements that its request may still use. */
  readonly allowance: number;
  routineAt(row: number): Routine;
  /** Where a row's arguments lie in the text. The two are equal for a row that has none. */
  startOf(row: number): number;
  endOf(row: number): number;
  /**
   * Why the rows that have not started should be given up. `now` is on the clock of `performance.now`, and
   * `excusedMs` is waiting that a worker's start accounts for.
   */
  refusal(now: number, excusedMs: number): Failure | undefined;
  /** False while earlier replies pile up unread. */
  mayStart(row: number): boolean;
  /** The results are valid only during this call. Its rows `from` and on are the job's `row` and on. */
  finish(row: number, results: Results, from: number, to: number): void;
  fail(from: number, to: number, failure: Failure): void;
}

/** Some rows of a job that have not finished. */
export interface Span {
  job: Job;
  from: number;
  to: number;
  /** The workers that have died while they prepared the row `from`. */
  strikes: number;
}
