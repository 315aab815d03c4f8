// The server's side of one serving worker: its assignment and its time limit.
import type { Program } from '../model/linker.js';
import type { Routine } from '../model/routine.js';
import { Stage } from '../protocol/shared-memory.js';
import { encodeAssignment } from './assignment.js';
import { Child, type Death, type Host } from './child.js';
import type { Span } from './job.js';
import { setUp } from './linker.js';
import { type Loss, settleLoss } from './loss.js';

/** How long a worker may keep rows that it has not started. No call waits longer than this behind a slow one. */
const LEASE_MS = 4;
const WATCH_MS = 20;
/** For reading arguments and printing replies, which do not count as running. */
const PAPERWORK_SECONDS = 30;

export interface Dispatcher {
  onFree(): void;
  onPace(routine: Routine, nanoseconds: number): void;
  onTakeBack(spans: Span[]): void;
}

type State = 'starting' | 'free' | 'busy' | 'overdue' | 'stopping' | 'ended';

export class Worker {
  state: State = 'starting';
  /** The rows of its assignment that have no result yet, in order. */
  spans: Span[] = [];
  hasWorked = false;
  private readonly child: Child;
  private readonly lease = setTimeout(() => this.watch(), LEASE_MS);
  private readonly patrol = setTimeout(() => this.watch(), WATCH_MS);
  private firstTicket = 0;
  private endTicket = 0;
  /** The rows that it keeps of its assignment, and those of them whose results are delivered. */
  private kept = 0;
  private delivered = 0;
  /** What it was doing when last watched, and since when it has been seen at that. */
  private sighting = { ticket: 0, stage: -1, since: 0 };

  constructor(
    private readonly host: Host,
    private readonly dispatcher: Dispatcher,
  ) {
    this.child = new Child(host);
  }

  /** Its whole life. */
  async serve(program: Program, replaceable: boolean, onLoss: (loss: Loss) => void): Promise<void> {
    const { child } = this;
    let reason = await setUp(child, program);
    if (reason === undefined) {
      const response = await child.ask('serve', {
        routines: program.routines,
        uses: program.uses,
        maxHandles: this.host.limits.maxHandles,
        replaceable,
      });
      if ('problem' in response) reason = response.problem.reason;
    }
    if (reason !== undefined) child.kill();
    else if (this.state === 'starting') {
      child.onData = (): void => this.collect();
      this.becomeFree();
    }
    const death = await child.ended;
    const wasStopped = this.state === 'stopping';
    const loss = this.bury(death, program);
    if (!wasStopped) onLoss(reason === undefined ? loss : { ...loss, cause: 'start-failed', reason });
  }

  assign(spans: Span[]): void {
    this.state = 'busy';
    this.hasWorked = true;
    this.spans = spans;
    this.kept = spans.reduce((rows, { from, to }) => rows + to - from, 0);
    this.delivered = 0;
    this.firstTicket = this.endTicket;
    this.endTicket = (this.firstTicket + this.kept) | 0;
    this.sighting.stage = -1;
    this.child.send(encodeAssignment(spans, this.firstTicket, this.kept));
    // A lone row is never taken back, so it needs no lease.
    (this.kept > 1 ? this.lease : this.patrol).refresh();
  }

  async stop(): Promise<void> {
    if (this.state !== 'ended') this.state = 'stopping';
    await this.child.stop();
  }

  private becomeFree(): void {
    this.state = 'free';
    this.dispatcher.onFree();
  }

  private collect(): void {
    if (this.state !== 'busy') return;
    this.deliver();
    if (this.spans.length > 0) return;
    this.child.memory.trim();
    this.becomeFree();
  }

  private deliver(): void {
    const { memory } = this.child;
    const finished = Math.min(this.kept, memory.finishedSince(this.firstTicket));
    if (finished <= this.delivered) return;
    const results = memory.results(finished);
    const { pace } = memory;
    let completeSpans = 0;
    while (this.delivered < finished) {
      const span = this.spans[completeSpans]!;
      const rows = Math.min(span.to - span.from, finished - this.delivered);
      this.dispatcher.onPace(span.job.routineAt(span.from), pace);
      span.job.finish(span.from, results, this.delivered, this.delivered + rows);
      this.delivered += rows;
      span.from += rows;
      span.strikes = 0;
      if (span.from === span.to) completeSpans++;
    }
    this.spans.splice(0, completeSpans);
  }

  /** Takes back the rows that are not claimed. That leaves the worker at most one that is unfinished. */
  private revoke(): Span[] {
    const claimed = (this.child.memory.revoke(this.endTicket) - this.firstTicket) | 0;
    this.kept = Math.max(this.delivered, Math.min(this.kept, claimed));
    this.deliver();
    const [first] = this.spans;
    if (!first || this.delivered === this.kept) return this.spans.splice(0);
    const to = Math.min(first.to, first.from + this.kept - this.delivered);
    const rest = this.spans.slice(1);
    this.spans = [{ ...first, to }];
    return to < first.to ? [{ ...first, from: to, strikes: 0 }, ...rest] : rest;
  }

  /** The clock is kept here, by looking, so that a worker need not read one for each row. */
  private watch(): void {
    if (this.state !== 'busy') return;
    const { memory } = this.child;
    // It keeps its first row, or a frame that takes longer than the lease to arrive would never run.
    const hasBegun = memory.cursor !== this.firstTicket;
    if (hasBegun) this.dispatcher.onTakeBack(this.revoke());
    this.collect();
    if (this.state !== 'busy') return;

    const [ticket, stage, now] = [(this.firstTicket + this.delivered) | 0, memory.stage, performance.now()];
    if (ticket !== this.sighting.ticket || stage !== this.sighting.stage) this.sighting = { ticket, stage, since: now };
    const { job, from } = this.spans[0]!;
    const limit =
      (job.routineAt(from).timeout ?? this.host.limits.timeout) + (stage === Stage.native ? 0 : PAPERWORK_SECONDS);
    if (now - this.sighting.since >= limit * 1000) {
      this.state = 'overdue';
      this.child.kill();
    } else (hasBegun ? this.patrol : this.lease).refresh();
  }

  /** Every death comes here. */
  private bury(death: Death, { libraries }: Program): Loss {
    const overdue = this.state === 'overdue';
    this.state = 'ended';
    clearTimeout(this.lease);
    clearTimeout(this.patrol);
    const unclaimed = this.revoke();
    const ran = this.spans.length > 0 && this.child.memory.stage !== Stage.preparing;
    this.child.release();
    const unfinished = [...this.spans.splice(0), ...unclaimed];
    return {
      ...settleLoss({ death, overdue, unfinished, ran, libraries }, this.host.limits.timeout),
      workerPid: this.child.pid,
    };
  }
}
