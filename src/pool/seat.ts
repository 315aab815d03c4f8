// One place in a pool, which is kept filled. Workers that keep failing are replaced ever more slowly.
import type { Program } from '../model/linker.js';
import type { Host } from './child.js';
import type { Loss } from './loss.js';
import { type Dispatcher, Worker } from './worker.js';

const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 5000;
/** A call is not refused for this much of the time that a lost worker's replacement takes to start. */
const START_GRACE_MS = 1000;

export interface Owner extends Dispatcher {
  /** Tells whether the worker is to be replaced. */
  onLoss(loss: Loss): boolean;
}

export class Seat {
  worker: Worker | undefined;
  /** The workers in a row that ended before they were of any use. */
  setbacks = 0;
  private startedAt = 0;
  private retry?: NodeJS.Timeout;
  private isClosed = false;

  /** `replaceable` tells that its workers hold no state that anyone relies on. */
  constructor(
    private readonly host: Host,
    private readonly program: Program,
    private readonly replaceable: boolean,
    private readonly owner: Owner,
  ) {
    this.fill();
  }

  /** The waiting that a worker's start accounts for at this time. */
  excusedMs(now: number): number {
    const isStarting = this.worker?.state === 'starting' || now < this.startedAt + START_GRACE_MS;
    return isStarting && this.setbacks === 0 ? START_GRACE_MS : 0;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.retry);
    await this.worker?.stop();
  }

  private fill(): void {
    this.startedAt = performance.now();
    try {
      this.worker = new Worker(this.host, this.owner);
      void this.worker.serve(this.program, this.replaceable, (loss) => this.vacate(loss));
    } catch (error) {
      queueMicrotask(() => this.vacate({ cause: 'start-failed', reason: (error as Error).message, unstarted: [] }));
    }
  }

  private vacate(loss: Loss): void {
    const lasted = this.worker?.hasWorked || performance.now() - this.startedAt > LONGEST_BACK_OFF_MS;
    this.worker = undefined;
    this.setbacks = lasted && loss.cause !== 'start-failed' ? 0 : this.setbacks + 1;
    if (!this.owner.onLoss(loss) || this.isClosed) return;
    if (this.setbacks === 0) return this.fill();
    const delay = Math.min(FIRST_BACK_OFF_MS * 2 ** (this.setbacks - 1), LONGEST_BACK_OFF_MS);
    this.retry = setTimeout(() => this.fill(), delay);
  }
}
