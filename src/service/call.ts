// The way of one call: check its JSON, plan it, queue it, and answer with what the worker printed.
import { type ErrorCode, Failure } from '../model/errors.js';
import type { Routine } from '../model/routine.js';
import type { Job } from '../pool/job.js';
import type { Results } from '../protocol/results.js';
import { AtomReader } from '../values/atom-reader.js';
import { skipSpace } from '../values/characters.js';
import type { Caller, Generation, Holds } from './generation.js';
import { type Preparation, scanInSlices } from './pacer.js';

export interface Answer {
  /** Nothing for a success. */
  code: ErrorCode | undefined;
  ran: boolean;
  body: string | Buffer;
}

/** Workers plan every call. The server plans these too, so that a bad one never waits for a worker. */
const LONGEST_PLANNED_HERE = 64 * 1024;
/** A hang is noticed a little late, and the calls behind it should learn of that rather than of overload. */
const WAIT_SLACK_MS = 50;

export const CLIENT_GONE = new Failure('not-run', 'the client has gone');

export function answerOf(failure: Failure): Answer {
  return { code: failure.code, ran: failure.ran, body: failure.body };
}

export class Call implements Job {
  readonly rowCount = 1;
  readonly isBatch = false;
  readonly strict: boolean;
  readonly allowance: number;
  private readonly acceptedAt = performance.now();
  private readonly holds: Holds;

  constructor(
    private readonly generation: Generation,
    private readonly routine: Routine,
    readonly text: Buffer,
    private readonly caller: Caller,
    private readonly resolve: (answer: Answer) => void,
  ) {
    this.strict = caller.strict;
    this.allowance = generation.host.limits.maxElements;
    this.holds = generation.holds.take();
  }

  /** The text must have passed the scanner. */
  submit(): void {
    const { generation, routine, text } = this;
    const pool = generation.admit(routine, this.caller);
    if (text.length <= LONGEST_PLANNED_HERE)
      generation.plannerOf(routine).plan(new AtomReader(text), this.strict, this.allowance);
    pool.submit(this);
  }

  /** Ends a call that was never submitted. An error that is no failure is a bug, and goes to `reject`. */
  refuse(error: unknown, reject: (error: unknown) => void): void {
    if (error instanceof Failure) return this.settle(answerOf(error));
    this.holds.release();
    reject(error);
  }

  routineAt(): Routine {
    return this.routine;
  }

  startOf(): number {
    return 0;
  }

  endOf(): number {
    return this.text.length;
  }

  refusal(now: number): Failure | undefined {
    if (this.caller.isGone()) return CLIENT_GONE;
    const limit = this.routine.timeout ?? this.generation.host.limits.timeout;
    if (now - this.acceptedAt <= limit * 1000 + WAIT_SLACK_MS) return undefined;
    return new Failure(
      'overloaded',
      `no worker came free within the call's time limit of ${limit} s (--workers, --timeout)`,
    );
  }

  mayStart(): boolean {
    return true;
  }

  finish(_: number, results: Results, at: number): void {
    this.settle({ code: results.code(at), ran: results.ran(at), body: results.body(at) });
  }

  fail(_from: number, _to: number, failure: Failure): void {
    this.settle(answerOf(failure));
  }

  private settle(answer: Answer): void {
    const seconds = (performance.now() - this.acceptedAt) / 1000;
    this.generation.host.observe({ type: 'calls', routine: this.routine, code: answer.code, count: 1, seconds });
    this.holds.release();
    this.resolve(answer);
  }
}

function* prepare(job: Call): Preparation {
  if (skipSpace(job.text, 0) < job.text.length) yield* scanInSlices(job.text);
  job.submit();
}

/** `text` is the arguments as UTF-8 JSON, or blank for none. */
export function call(generation: Generation, routine: Routine, text: Buffer, caller: Caller): Promise<Answer> {
  return new Promise((resolve, reject) => {
    const job = new Call(generation, routine, text, caller, resolve);
    generation.pacer.run(generation.lineOf(routine, caller), prepare(job), (error) => job.refuse(error, reject));
  });
}
