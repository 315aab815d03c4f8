// Calls one routine for each row of a JSON array.
import { Failure } from '../model/errors.js';
import type { Routine } from '../model/routine.js';
import { byteAt, Char, END, skipSpace } from '../formats/json/characters.js';
import { Batch, BatchTask, type BatchReply, type Rows } from './batch.js';
import type { Caller, Executor } from './executor.js';
import { Offsets } from './offsets.js';
import { type Preparation, scanInSlices } from './scheduler.js';

const ERRORS_A_CHUNK = 1000;

class MapRows implements Rows {
  readonly rowCount: number;

  constructor(
    readonly text: Buffer,
    private readonly routine: Routine,
    private readonly starts: Offsets,
  ) {
    this.rowCount = starts.length;
  }

  routineAt(): Routine {
    return this.routine;
  }

  startOf(row: number): number {
    return this.starts.at(row);
  }

  /** What follows a row's own value is never read. */
  endOf(row: number): number {
    return row + 1 < this.rowCount ? this.starts.at(row + 1) : this.text.length;
  }
}

async function* printReplies(task: BatchTask): AsyncGenerator<Buffer | string> {
  yield '[';
  for (let left = task.rowCount; left > 0;) {
    const piece = await task.read();
    if ('results' in piece) {
      left -= piece.count;
      yield piece.results.bytes(0, piece.count).subarray(0, left === 0 ? -','.length : undefined);
      continue;
    }
    for (const end = left - piece.count; left > end;) {
      const count = Math.min(left - end, ERRORS_A_CHUNK);
      left -= count;
      yield `${piece.answer.body.toString()},`.repeat(count).slice(0, left === 0 ? -','.length : undefined);
    }
  }
  yield ']';
}

function* prepare(batch: Batch, routine: Routine, text: Buffer): Preparation<BatchReply> {
  const starts = new Offsets();
  const first = byteAt(text, skipSpace(text, 0));
  if (first !== END) yield* scanInSlices(text, (start) => starts.push(start));
  if (first !== Char.openArray) {
    throw new Failure('bad-request', 'the body must be a JSON array of argument lists', { hint: 'as in [[2], [3]]' });
  }
  // Even with no rows, a context that has gone is reported.
  if (starts.length === 0 && batch.caller.context !== undefined) batch.executor.contexts.get(batch.caller.context);
  const task = new BatchTask(batch, new MapRows(text, routine, starts));
  task.submit();
  return { chunks: printReplies(task), failures: batch.failures };
}

export function map(executor: Executor, routine: Routine, text: Buffer, caller: Caller): Promise<BatchReply> {
  return executor.prepare(executor.contextKeyOf(routine, caller), prepare(new Batch(executor, caller), routine, text));
}
