// Keeps one worker of a pool running. Workers that keep failing are restarted ever more slowly.
import type { Program } from '../model/linker.js';
import type { Host } from './child.js';
import type { Loss } from './loss.js';
import { type WorkerListener, Worker } from './worker.js';

const FIRST_BACK_OFF_MS = 100;
const LONGEST_BACK_OFF_MS = 5000;
/** A call is not refused for this much of the time that a lost worker's replacement takes to start. */
const START_GRACE_MS = 1000;

export interface SupervisorListener extends WorkerListener {
  /** Tells whether the worker is to be replaced. */
  onLoss(loss: Loss): boolean;
}

export class Supervisor {
  worker: Worker | undefined;
  /** The workers in a row that ended before they were of any use. */
  consecutiveFailures = 0;
  private startedAt = 0;
  private retry?: NodeJS.Timeout;
  private isClosed = false;

  /** `replaceable` tells that its workers hold no state that anyone relies on. */
  constructor(
    private readonly host: Host,
    private readonly program: Program,
    private readonly replaceable: boolean,
    private readonly listener: SupervisorListener,
  ) {
    this.startWorker();
  }

  /** The waiting that a worker's start accounts for at this time. */
  startGraceMs(now: number): number {
    const isStarting = this.worker?.state === 'starting' || now < this.startedAt + START_GRACE_MS;
    return isStarting && this.consecutiveFailures === 0 ? START_GRACE_MS : 0;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    clearTimeout(this.retry);
    await this.worker?.stop();
  }

  private startWorker(): void {
    this.startedAt = performance.now();
    try {
      this.worker = new Worker(this.host, this.listener);
      void this.worker.serve(this.program, this.replaceable, (loss) => this.handleLoss(loss));
    } catch (error) {
      queueMicrotask(() => this.handleLoss({ cause: 'start-failed', reason: (error as Error).message, unstarted: [] }));
    }
  }

  private handleLoss(loss: Loss): void {
    const lasted = this.worker?.hasWorked || performance.now() - this.startedAt > LONGEST_BACK_OFF_MS;
    this.worker = undefined;
    this.consecutiveFailures = lasted && loss.cause !== 'start-failed' ? 0 : this.consecutiveFailures + 1;
    if (!this.listener.onLoss(loss) || this.isClosed) return;
    if (this.consecutiveFailures === 0) return this.startWorker();
    const delay = Math.min(FIRST_BACK_OFF_MS * 2 ** (this.consecutiveFailures - 1), LONGEST_BACK_OFF_MS);
    this.retry = setTimeout(() => this.startWorker(), delay);
  }
}
