// Replies that are put together on this side, and not by a worker.
import type { ErrorFields } from '../../model/errors.js';
import { quoted } from '../../model/wording.js';
import { Offsets } from '../offsets.js';
import { Sink } from '../sink.js';
import { type Feed, plainName } from './columns.js';
import type { Replies } from './table.js';

export class ReplyList implements Replies {
  private readonly sink = new Sink();
  private readonly ends = new Offsets();
  private readonly failures: boolean[] = [];

  get count(): number {
    return this.failures.length;
  }

  get text(): Buffer {
    return this.sink.contents;
  }

  start(row: number): number {
    return row === 0 ? 0 : this.ends.at(row - 1);
  }

  hasFailed(row: number): boolean {
    return this.failures[row]!;
  }

  add(text: Buffer, start: number, end: number, hasFailed: boolean): void {
    this.sink.copy(text, start, end);
    this.ends.push(this.sink.at);
    this.failures.push(hasFailed);
  }

  /** `body` is the whole reply. */
  addFailure(body: string): void {
    this.sink.utf8(`${body},`);
    this.ends.push(this.sink.at);
    this.failures.push(true);
  }
}

const ERROR_KEY = '{"error":';
const RESULT_KEY = ',"result":';

/** The JSON of the error in a failed reply. */
export function errorText(replies: Replies, text: Buffer, row: number): Buffer {
  return text.subarray(replies.start(row) + ERROR_KEY.length, replies.start(row + 1) - '},'.length);
}

/** The failed reply lies from `start` to `end`, with its comma. */
export function errorAt(text: Buffer, start: number, end: number): ErrorFields {
  return (JSON.parse(text.toString('utf8', start, end - ','.length)) as { error: ErrorFields }).error;
}

/** Without the result and the outputs that may end it, which can be very long. */
export function errorIn(replies: Replies, text: Buffer, row: number): ErrorFields {
  const error = errorText(replies, text, row);
  const end = error.indexOf(RESULT_KEY);
  return JSON.parse(end < 0 ? error.toString() : `${error.toString('utf8', 0, end)}}`) as ErrorFields;
}

/** Gives a function that has each error name its column, where that is not called as its argument is. */
export function namingColumns(feeds: Feed[] = []): (replies: Replies) => Replies {
  const renamed = feeds.filter(({ argument, column }) => column && plainName(column.name) !== argument.name);
  const columns = new Map(renamed.map(({ argument, column }) => [argument.name, column!.name]));
  return (replies) => {
    const { count, text } = replies;
    let first = columns.size > 0 ? 0 : count;
    while (first < count && !replies.hasFailed(first)) first++;
    if (first === count) return replies;
    const named = new ReplyList();
    for (let row = 0; row < count; row++) {
      const error = replies.hasFailed(row) ? errorIn(replies, text, row) : undefined;
      const column = error && !error.ran ? columns.get(error.argument ?? '') : undefined;
      if (column === undefined) named.add(text, replies.start(row), replies.start(row + 1), error !== undefined);
      else {
        const message = `in the column ${quoted(column)}, ${error!.message}`;
        const whole = errorAt(text, replies.start(row), replies.start(row + 1));
        named.addFailure(JSON.stringify({ error: { ...whole, message, column } }));
      }
    }
    return named;
  };
}
