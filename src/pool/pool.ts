// A queue and the workers that serve it. A context is a pool of one, which keeps order.
import { type Failure, SetupError } from '../model/errors.js';
import type { Lane } from '../model/events.js';
import type { Program } from '../model/linker.js';
import type { Routine } from '../model/routine.js';
import type { Host } from './child.js';
import type { Job, Span } from './job.js';
import { type Judge, Queue } from './queue.js';
import { type Loss, type Owner, Worker } from './worker.js';

const SWEEP_MS = 50;
/** A call is not refused for the time that a lost worker's replacement takes to start. */
const START_GRACE_MS = 1000;
const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 5000;

interface Seat {
  worker?: Worker;
  /** The workers in a row that ended before they were of any use. */
  setbacks: number;
  retry?: NodeJS.Timeout;
  startedAt: number;
}

export class Pool implements Owner {
  /** Settles when every worker is up, or one of the first fails to start. */
  readonly ready: Promise<void>;
  private readonly seats: Seat[];
  private readonly queue: Queue;
  private settleReady?: (problem?: Error) => void;
  private dispatchIsDue = false;
  private sweeper?: NodeJS.Timeout;
  private graceUntil = 0;
  private closing?: Promise<void>;
  private onDrained?: () => void;

  /** If `onStateLost` is given, a lost worker is not replaced: the pool ends, and its calls fail as that says. */
  constructor(
    private readonly host: Host,
    private readonly program: Program,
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
    this.seats = Array.from({ length: lane === 'pool' ? host.limits.workers : 1 }, () => ({
      setbacks: 0,
      startedAt: 0,
    }));
    for (const seat of this.seats) this.fill(seat);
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
    this.closing ??= (async (): Promise<void> => {
      if (!this.isIdle) await new Promise<void>((resolve) => (this.onDrained = resolve));
      this.settleReady?.(new SetupError('it was ended while it started'));
      const seats = this.seats.splice(0);
      for (const { retry } of seats) clearTimeout(retry);
      await Promise.all(seats.flatMap(({ worker }) => worker?.stop() ?? []));
    })();
    return this.closing;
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

  onLoss(
    worker: Worker | undefined,
    { cause, reason, unstarted }: Loss,
    seat = this.seats.find((each) => each.worker === worker),
  ): void {
    this.host.observe({ type: 'worker-lost', lane: this.lane, cause, reason, workerPid: worker?.pid });
    this.settleReady?.(new SetupError(`a worker could not start: ${reason}`));
    this.queue.putBack(unstarted);
    this.wake();
    if (!seat) return;
    seat.worker = undefined;
    if (this.onStateLost) {
      const failure = this.onStateLost();
      this.queue.purge(() => failure);
      void this.close();
      return;
    }
    const served =
      cause !== 'start-failed' && (worker!.hasWorked || performance.now() - seat.startedAt > LONGEST_BACK_OFF_MS);
    seat.setbacks = served ? 0 : seat.setbacks + 1;
    if (served) this.fill(seat);
    else
      seat.retry = setTimeout(
        () => this.fill(seat),
        Math.min(FIRST_BACK_OFF_MS * 2 ** (seat.setbacks - 1), LONGEST_BACK_OFF_MS),
      );
  }

  private count(state: Worker['state']): number {
    return this.seats.reduce((sum, { worker }) => (worker?.state === state ? sum + 1 : sum), 0);
  }

  private fill(seat: Seat): void {
    seat.startedAt = performance.now();
    if (seat.setbacks === 0) this.graceUntil = seat.startedAt + START_GRACE_MS;
    try {
      seat.worker = new Worker(this.host, this);
      void seat.worker.start(this.program, this.lane === 'pool');
    } catch (error) {
      const loss: Loss = { cause: 'start-failed', reason: (error as Error).message, unstarted: [] };
      queueMicrotask(() => this.onLoss(undefined, loss, seat));
    }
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
    return ({ job }) => job.refusal(now, now < this.graceUntil ? START_GRACE_MS : 0);
  }
}
