// What the pool runs: tasks. A task is one request's calls for one pool, and each call is a row of it.
import type { Failure } from '../model/errors.js';
import type { Routine } from '../model/routine.js';
import type { Selection } from '../model/selection.js';
import type { Packing } from '../protocol/messages.js';
import type { Results } from '../protocol/results.js';

/** The arguments of some rows, in order, as a worker is sent them: checked JSON, or packed. */
export interface Portion {
  readonly text: Buffer;
  /** The row after them. */
  readonly to: number;
  /** Goes on for a moment with a row that is long to pack, and tells whether `text` is ready. After that it must be sent at once. */
  complete?(): boolean;
  /** Writes a word for each of these rows, from `at` on: `base` and where it starts in the text, or NO_ARGUMENTS. */
  place(from: number, to: number, words: Int32Array, at: number, base: number): void;
}

export interface Rows {
  readonly rowCount: number;
  readonly packing: Packing;
  routineAt(row: number): Routine;
  /** The first row before `to` that has another routine than `from`, or else `to`. */
  groupEnd(from: number, to: number): number;
  /** The first of these rows, as many as fill about so many bytes and at least one. */
  portion(from: number, to: number, bytes: number): Portion;
}

export interface Task extends Rows {
  readonly isBatch: boolean;
  readonly strict: boolean;
  /** The elements that its request may still use. */
  readonly allowance: number;
  /** What each row may use, however little of that is left. Rows then stop once it is overdrawn. */
  readonly rowAllowance?: number;
  /** The routines that it may name as callbacks, if its caller is limited. */
  readonly selection: Selection | undefined;
  /**
   * Why the rows that have not started should be cancelled. `now` is on the clock of `performance.now`, and
   * `startGraceMs` is waiting that a worker's start accounts for.
   */
  cancelReason(now: number, startGraceMs: number): Failure | undefined;
  /** False while earlier replies pile up unread. */
  mayStart(row: number): boolean;
  /** The results are valid only during this call. Its rows `from` and on are the task's `row` and on. */
  finish(row: number, results: Results, from: number, to: number): void;
  fail(from: number, to: number, failure: Failure): void;
}

/** Some rows of a task that have not finished. */
export interface RowRange {
  task: Task;
  from: number;
  to: number;
  /** The workers that have died while they prepared the row `from`. */
  failedAttempts: number;
}

/** A range that is about to be sent. */
export interface Shipment {
  range: RowRange;
  portion: Portion;
}
