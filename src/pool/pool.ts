// A queue and the workers that serve it. A context is a pool of one, which keeps order.
import { type Failure, SetupError } from '../model/errors.js';
import type { Lane } from '../model/events.js';
import type { Program } from '../model/linker.js';
import type { Routine } from '../model/routine.js';
import type { Host } from './child.js';
import type { Job, Span } from './job.js';
import type { Loss } from './loss.js';
import { type Judge, Queue } from './queue.js';
import { type Owner, Seat } from './seat.js';
import type { Worker } from './worker.js';

const SWEEP_MS = 50;

export class Pool implements Owner {
  /** Settles when every worker is up, or one of the first fails to start. */
  readonly ready: Promise<void>;
  private readonly seats: Seat[];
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
    private readonly lane: Lane,
    private readonly onStateLost?: () => Failure,
  ) {
    this.queue = new Queue(lane !== 'pool');
    this.ready = new Promise((resolve, reject) => {
      this.settleReady = (problem): void => {
        this.settleReady = undefined;
        if (problem) reject(problem);
        else resolve();
      };
    });
    this.ready.catch(() => undefined); // Not every owner waits for it.
    const length = lane === 'pool' ? host.limits.workers : 1;
    this.seats = Array.from({ length }, () => new Seat(host, program, lane === 'pool', this));
  }

  /** Requests that have no worker yet. It is negative while there are workers to spare. */
  get backlog(): number {
    return this.seats.reduce((sum, { worker }) => sum + (worker?.spans.length ?? 0) - 1, this.queue.length);
  }

  get busyWorkers(): number {
    return this.count('busy');
  }

  get liveWorkers(): number {
    return this.count('busy') + this.count('free');
  }

  get isIdle(): boolean {
    return this.queue.length === 0 && this.seats.every(({ worker }) => !worker?.spans.length);
  }

  /** It has a worker, or is replacing one with no sign that it cannot. */
  get canServe(): boolean {
    return this.liveWorkers > 0 || this.seats.some(({ setbacks }) => setbacks === 0);
  }

  submit(job: Job): void {
    this.queue.add({ job, from: 0, to: job.rowCount, strikes: 0 });
    this.wake();
  }

  /** Dispatches at the end of this turn of the event loop, so that all of the turn's calls go in one write. */
  wake(): void {
    if (this.dispatchIsDue) return;
    this.dispatchIsDue = true;
    setImmediate(() => this.dispatch());
  }

  /** Finishes the jobs that it has, and ends its workers. */
  close(): Promise<void> {
    return (this.closing ??= this.drainAndStop());
  }

  onFree(): void {
    if (this.queue.length > 0 || this.closing) this.wake();
    if (this.settleReady && this.liveWorkers === this.seats.length) this.settleReady();
  }

  onPace(routine: Routine, nanoseconds: number): void {
    this.queue.notePace(routine, nanoseconds);
  }

  onTakeBack(spans: Span[]): void {
    if (spans.length === 0) return;
    this.queue.putBack(spans);
    this.wake();
  }

  onLoss({ cause, reason, workerPid, unstarted }: Loss): boolean {
    this.host.observe({ type: 'worker-lost', lane: this.lane, cause, reason, workerPid });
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
    await Promise.all(this.seats.map((seat) => seat.close()));
  }

  private count(state: Worker['state']): number {
    return this.seats.reduce((sum, { worker }) => (worker?.state === state ? sum + 1 : sum), 0);
  }

  private dispatch(): void {
    this.dispatchIsDue = false;
    const judge = this.judge();
    let free = this.count('free');
    for (const { worker } of this.seats) {
      if (worker?.state !== 'free' || this.queue.length === 0) continue;
      const spans = this.queue.take(free--, judge);
      if (spans.length > 0) worker.assign(spans);
    }
    if (this.queue.length > 0) this.sweeper ??= setTimeout(() => this.sweep(), SWEEP_MS);
    if (this.onDrained && this.isIdle) this.onDrained();
  }

  /** Answers the jobs that have waited too long, even while no worker comes free. */
  private sweep(): void {
    this.sweeper = undefined;
    this.queue.purge(this.judge());
    this.dispatch();
  }

  private judge(): Judge {
    const now = performance.now();
    const excusedMs = this.seats.reduce((most, seat) => Math.max(most, seat.excusedMs(now)), 0);
    return ({ job }) => job.refusal(now, excusedMs);
  }
}
