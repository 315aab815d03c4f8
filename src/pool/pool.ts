// A queue and the workers that serve it. A context is a pool of one, which keeps order.
import { type Failure, SetupError } from '../model/errors.js';
import type { PoolKind } from '../model/events.js';
import type { Program } from '../model/linker.js';
import type { Routine } from '../model/routine.js';
import type { Host } from './child.js';
import type { Task, RowRange } from './task.js';
import type { Loss } from './loss.js';
import { type CancelCheck, Queue } from './queue.js';
import { type SupervisorListener, Supervisor } from './supervisor.js';
import type { Worker } from './worker.js';

const SWEEP_MS = 50;

export class Pool implements SupervisorListener {
  /** Settles when every worker is up, or one of the first fails to start. */
  readonly ready: Promise<void>;
  private readonly supervisors: Supervisor[];
  private readonly queue: Queue;
  private settleReady?: (problem?: Error) => void;
  private dispatchIsDue = false;
  private sweeper?: NodeJS.Timeout;
  private closing?: Promise<void>;
  private onDrained?: () => void;

  /** If `onStateLost` is given, a lost worker is not replaced: the pool ends, and its calls fail as that says. */
  constructor(
    private readonly host: Host,
    program: Program,
    private readonly kind: PoolKind,
    private readonly onStateLost?: () => Failure,
  ) {
    this.queue = new Queue(kind !== 'pool');
    this.ready = new Promise((resolve, reject) => {
      this.settleReady = (problem): void => {
        this.settleReady = undefined;
        if (problem) reject(problem);
        else resolve();
      };
    });
    this.ready.catch(() => undefined); // Not every caller waits for it.
    const length = kind === 'pool' ? host.limits.workers : 1;
    this.supervisors = Array.from({ length }, () => new Supervisor(host, program, kind === 'pool', this));
  }

  /** Requests that have no worker yet. It is negative while there are workers to spare. */
  get backlog(): number {
    return this.supervisors.reduce((sum, { worker }) => sum + (worker?.ranges.length ?? 0) - 1, this.queue.length);
  }

  get busyWorkers(): number {
    return this.count('busy');
  }

  get liveWorkers(): number {
    return this.count('busy') + this.count('free');
  }

  get isIdle(): boolean {
    return this.queue.length === 0 && this.supervisors.every(({ worker }) => !worker?.ranges.length);
  }

  /** It has a worker, or is replacing one with no sign that it cannot. */
  get canServe(): boolean {
    return this.liveWorkers > 0 || this.supervisors.some(({ consecutiveFailures }) => consecutiveFailures === 0);
  }

  submit(task: Task): void {
    this.queue.add({ task, from: 0, to: task.rowCount, failedAttempts: 0 });
    this.wake();
  }

  /** Dispatches at the end of this turn of the event loop, so that all of the turn's calls go in one write. */
  wake(): void {
    if (this.dispatchIsDue) return;
    this.dispatchIsDue = true;
    setImmediate(() => this.dispatch());
  }

  /** Finishes the tasks that it has, and ends its workers. */
  close(): Promise<void> {
    return (this.closing ??= this.drainAndStop());
  }

  onFree(): void {
    if (this.queue.length > 0 || this.closing) this.wake();
    if (this.settleReady && this.liveWorkers === this.supervisors.length) this.settleReady();
  }

  onDuration(routine: Routine, nanoseconds: number): void {
    this.queue.recordDuration(routine, nanoseconds);
  }

  onReclaim(ranges: RowRange[]): void {
    if (ranges.length === 0) return;
    this.queue.putBack(ranges);
    this.wake();
  }

  onLoss({ cause, reason, workerPid, unstarted }: Loss): boolean {
    this.host.observe({ type: 'worker-lost', poolKind: this.kind, cause, reason, workerPid });
    this.settleReady?.(new SetupError(`a worker could not start: ${reason}`));
    this.queue.putBack(unstarted);
    this.wake();
    const failure = this.onStateLost?.();
    if (!failure) return true;
    this.queue.purge(() => failure);
    void this.close();
    return false;
  }

  private async drainAndStop(): Promise<void> {
    if (!this.isIdle) await new Promise<void>((resolve) => (this.onDrained = resolve));
    this.settleReady?.(new SetupError('it was ended while it started'));
    await Promise.all(this.supervisors.map((supervisor) => supervisor.close()));
  }

  private count(state: Worker['state']): number {
    return this.supervisors.reduce((sum, { worker }) => (worker?.state === state ? sum + 1 : sum), 0);
  }

  private dispatch(): void {
    this.dispatchIsDue = false;
    const check = this.cancelCheck();
    let free = this.count('free');
    for (const { worker } of this.supervisors) {
      if (worker?.state !== 'free' || this.queue.length === 0) continue;
      const shipments = this.queue.take(free--, check);
      if (shipments.length > 0) worker.run(shipments);
      else {
        if (this.queue.isPacking) this.wake();
        break;
      }
    }
    if (this.queue.length > 0) this.sweeper ??= setTimeout(() => this.sweep(), SWEEP_MS);
    if (this.onDrained && this.isIdle) this.onDrained();
  }

  /** Answers the tasks that have waited too long, even while no worker comes free. */
  private sweep(): void {
    this.sweeper = undefined;
    this.queue.purge(this.cancelCheck());
    this.dispatch();
  }

  private cancelCheck(): CancelCheck {
    const now = performance.now();
    const startGraceMs = this.supervisors.reduce((most, supervisor) => Math.max(most, supervisor.startGraceMs(now)), 0);
    return ({ task }) => task.cancelReason(now, startGraceMs);
  }
}
