// The rows of a map or an RPC batch on their way through a pool, and their replies on the way back, in order.
import type { Chunk } from '../formats/table/table.js';
import { type Answer, type ErrorCode, Failure } from '../model/errors.js';
import { MAX_BATCH_CRASHES, MEGABYTE } from '../model/limits.js';
import type { Routine } from '../model/routine.js';
import type { Selection } from '../model/selection.js';
import type { Portion, Rows, Task } from '../pool/task.js';
import type { Pool } from '../pool/pool.js';
import type { Packing } from '../protocol/messages.js';
import type { Results } from '../protocol/results.js';
import { pastElementLimit } from '../kinds/plan.js';
import { CLIENT_GONE } from './call.js';
import type { Caller, Executor, PendingRequests } from './executor.js';

/** Past this, rows wait until the client has read the replies before them. */
const MOST_UNREAD_BYTES = 16 * MEGABYTE;

/** The replies of some rows in a run: as they were kept, or one error for them all. */
export type Piece<Kept> = { count: number; bytes: number } & ({ kept: Kept } | { answer: Answer });

/** Makes something that lasts of results that do not. `row` is their first. */
export type Keep<Kept> = (results: Results, row: number) => { kept: Kept; bytes: number };

export const keepCopy: Keep<Results> = (results) => ({ kept: results.copy(), bytes: results.text.length });

export interface BatchReply {
  /** The body, in order. It must be read to its end, or until the client has gone. */
  chunks: AsyncIterable<Chunk>;
  /** How many rows have failed with each code. It is complete once the chunks are read. */
  failures: ReadonlyMap<ErrorCode, number>;
}

/** What all the rows of one request share. */
export class Batch {
  readonly failures = new Map<ErrorCode, number>();
  allowance: number;
  private crashesAndTimeouts = 0;
  private readonly deadline: number;

  constructor(
    readonly executor: Executor,
    readonly caller: Caller,
  ) {
    const { maxElements, batchTimeout } = executor.host.limits;
    this.allowance = maxElements;
    this.deadline = performance.now() + batchTimeout * 1000;
  }

  cancelReason(now: number): Failure | undefined {
    if (this.caller.isGone()) return CLIENT_GONE;
    if (this.allowance < 0) return new Failure('too-large', 'earlier rows of this batch have spent its --max-elements');
    if (this.crashesAndTimeouts >= MAX_BATCH_CRASHES) {
      return new Failure('not-run', `${MAX_BATCH_CRASHES} rows of this batch crashed or timed out`);
    }
    if (now <= this.deadline) return undefined;
    return new Failure(
      'not-run',
      `the batch took more than ${this.executor.host.limits.batchTimeout} s (--batch-timeout)`,
    );
  }

  record(routine: Routine | undefined, code: ErrorCode | undefined, count: number): void {
    if (code) this.failures.set(code, (this.failures.get(code) ?? 0) + count);
    if (code === 'routine-crashed' || code === 'timed-out') this.crashesAndTimeouts += count;
    if (routine) this.executor.host.observe({ type: 'calls', routine, code, count });
  }
}

/** The rows of a batch that go to one pool. */
export class BatchTask<Kept> implements Task {
  readonly isBatch = true;
  readonly packing: Packing;
  readonly rowCount: number;
  readonly strict: boolean;
  readonly rowAllowance: number | undefined;
  readonly selection: Selection | undefined;
  private readonly pieces = new Map<number, Piece<Kept>>();
  private nextUnread = 0;
  private unreadBytes = 0;
  private unresolved: number;
  private onPiece?: () => void;
  private pool?: Pool;
  private pending?: PendingRequests;

  constructor(
    private readonly batch: Batch,
    private readonly rows: Rows,
    private readonly keep: Keep<Kept>,
  ) {
    this.packing = rows.packing;
    this.rowCount = this.unresolved = rows.rowCount;
    this.strict = batch.caller.strict;
    this.rowAllowance = batch.caller.keepsResults ? batch.executor.host.limits.maxElements : undefined;
    this.selection = batch.executor.calleesOf(batch.caller)?.selection;
  }

  get allowance(): number {
    return this.batch.allowance;
  }

  /** Throws if the pool cannot take it. */
  submit(): void {
    const { executor, caller } = this.batch;
    if (this.rowCount === 0) return;
    this.pool = executor.admit(this.routineAt(0), caller);
    this.pending = executor.pending.add();
    this.pool.submit(this);
  }

  /** The replies that follow those already read. */
  async read(): Promise<Piece<Kept>> {
    while (!this.pieces.has(this.nextUnread)) await new Promise<void>((resolve) => (this.onPiece = resolve));
    const piece = this.pieces.get(this.nextUnread)!;
    this.pieces.delete(this.nextUnread);
    this.nextUnread += piece.count;
    if (this.unreadBytes >= MOST_UNREAD_BYTES) this.pool?.wake();
    this.unreadBytes -= piece.bytes;
    return piece;
  }

  routineAt(row: number): Routine {
    return this.rows.routineAt(row);
  }

  groupEnd(from: number, to: number): number {
    return this.rows.groupEnd(from, to);
  }

  portion(from: number, to: number, bytes: number): Portion {
    return this.rows.portion(from, to, bytes);
  }

  cancelReason(now: number): Failure | undefined {
    return this.batch.cancelReason(now);
  }

  mayStart(row: number): boolean {
    return this.unreadBytes < MOST_UNREAD_BYTES || row === this.nextUnread;
  }

  finish(row: number, results: Results, from: number, to: number): void {
    const { batch } = this;
    const isShared = this.rowAllowance === undefined;
    const shift = row - from;
    for (let first = from; first < to;) {
      const { end: at, elements } = results.within(first, to, isShared ? batch.allowance : Infinity);
      const allowance = (batch.allowance -= elements);
      if (at > first) this.accept(shift + first, results.slice(first, at));
      // Each worker was allowed all that was left when its rows were sent, so two of them can overdraw it.
      if (at < to)
        this.fail(shift + at, shift + at + 1, pastElementLimit(results.elements(at), allowance, results.ran(at)));
      first = at + 1;
    }
  }

  fail(from: number, to: number, { answer }: Failure): void {
    this.record(from, to, answer.code);
    this.add(from, { count: to - from, answer, bytes: answer.body.length });
  }

  private accept(row: number, results: Results): void {
    const { count } = results;
    for (let first = 0, end; first < count; first = end) {
      end = results.outcomeEnd(first, count);
      this.record(row + first, row + end, results.code(first));
    }
    this.add(row, { count, ...this.keep(results, row) });
  }

  private add(row: number, piece: Piece<Kept>): void {
    this.pieces.set(row, piece);
    this.unreadBytes += piece.bytes;
    if (row === this.nextUnread) this.onPiece?.();
    this.unresolved -= piece.count;
    if (this.unresolved === 0) this.pending?.remove();
  }

  /** Rows in a run with the same routine and outcome are recorded as one. */
  private record(from: number, to: number, code: ErrorCode | undefined): void {
    for (let first = from, end; first < to; first = end) {
      end = this.groupEnd(first, to);
      this.batch.record(this.routineAt(first), code, end - first);
    }
  }
}
