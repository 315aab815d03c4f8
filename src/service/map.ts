// Calls one routine for each row of a table.
import type { TableForm } from '../formats/forms.js';
import { Span } from '../formats/span.js';
import { type Choices, choicesInQuery } from '../formats/table/columns.js';
import { Joined } from '../formats/table/joined.js';
import { namingColumns, ReplyList } from '../formats/table/replies.js';
import type { Signature } from '../formats/table/signature.js';
import {
  type Advice,
  type Chunk,
  lengthOf,
  type Replies,
  type TableRequest,
  type TableWriter,
} from '../formats/table/table.js';
import type { Answer } from '../model/errors.js';
import { MEGABYTE } from '../model/limits.js';
import type { Routine } from '../model/routine.js';
import { describeRoutine } from '../plan/describe.js';
import { type Description, signatureOf } from '../plan/table-signature.js';
import { Batch, BatchTask, type BatchReply, type Keep, keepCopy } from './batch.js';
import type { Caller, Executor } from './executor.js';
import { MapRows } from './map-rows.js';
import { inSlices, type Preparation } from './scheduler.js';

const ERRORS_A_CHUNK = 1000;
/** Replies that are longer are copied, so that they can be written a slice at a time. */
const LONGEST_WRITTEN_AT_ONCE = MEGABYTE / 2;
/** Packing can widen a row, as it repeats the names of a struct's fields. */
const ROW_BYTES_FOR_EACH_OF_BODY = 4;
const SIGNATURES = new WeakMap<Routine, Signature>();

const ADVICE: Advice = {
  column: (argument) => `?column.${argument}=NAME`,
  constant: (argument) => `?${argument}=VALUE`,
  decimal: (mark) => `Content-Type: text/csv; decimal=${mark}`,
  oneLine: "it is all one line; curl's -d drops line breaks, and --data-binary keeps them",
};

export interface MapRequest extends Pick<TableRequest, 'charset' | 'decimal'> {
  body: Buffer;
  form: TableForm;
  replyForm: TableForm;
  query: string;
  /** Counts bytes that the body unpacks to, and throws if they are too many. */
  unpack: (bytes: number) => void;
}

function tableRequestOf({ host }: Executor, routine: Routine, request: MapRequest): TableRequest {
  const { body, charset, decimal, query, unpack } = request;
  const { maxElements, maxBody } = host.limits;
  const rowBytes = ROW_BYTES_FOR_EACH_OF_BODY * Math.ceil(maxBody) * MEGABYTE;
  let choices: Choices | undefined;
  return {
    ...{ span: Span.of(body), alwaysChooses: false, charset, decimal, advice: ADVICE },
    limits: { rows: maxElements, items: Math.max(maxElements, Math.ceil(maxBody * MEGABYTE)), rowBytes, unpack },
    // An array of rows needs neither of these.
    get signature(): Signature {
      if (!SIGNATURES.has(routine)) SIGNATURES.set(routine, signatureOf(describeRoutine(routine) as Description));
      return SIGNATURES.get(routine)!;
    },
    get choices(): Choices {
      return (choices ??= choicesInQuery(query, this.signature));
    },
  };
}

type Write = (replies: Replies, first: number) => Iterable<Chunk>;

function writeAtOnce(write: Write, results: Replies, row: number): ReturnType<Keep<Iterable<Chunk>>> {
  try {
    const kept = [...write(results, row)].filter((chunk) => chunk.length > 0);
    return { kept, bytes: kept.reduce((sum, chunk) => sum + lengthOf(chunk), 0) };
  } catch (error) {
    // A routine has written over its replies. That must fail their request, and not the pool that is delivering them.
    const rethrow = (): never => {
      throw error;
    };
    return { kept: { [Symbol.iterator]: rethrow }, bytes: 0 };
  }
}

function keeping(write: Write, atOnce: boolean): Keep<Iterable<Chunk>> {
  return (results, row) => {
    if (atOnce && results.text.length <= LONGEST_WRITTEN_AT_ONCE) return writeAtOnce(write, results, row);
    const { kept: copy, bytes } = keepCopy(results, row);
    return { kept: { [Symbol.iterator]: () => write(copy, row)[Symbol.iterator]() }, bytes };
  };
}

function* repeatFailure({ body }: Answer, first: number, count: number, write: Write): Generator<Chunk, void> {
  const reply = Buffer.from(`${body.toString()},`);
  for (let done = 0; done < count; done += ERRORS_A_CHUNK) {
    const replies = new ReplyList();
    while (replies.count < Math.min(count - done, ERRORS_A_CHUNK)) replies.add(reply, 0, reply.length, true);
    yield* write(replies, first + done);
  }
}

async function* printReplies(
  task: BatchTask<Iterable<Chunk>>,
  writer: TableWriter,
  write: Write,
): AsyncGenerator<Chunk> {
  yield writer.start();
  for (let first = 0; first < task.rowCount;) {
    const piece = await task.read();
    yield* 'kept' in piece ? piece.kept : repeatFailure(piece.answer, first, piece.count, write);
    first += piece.count;
  }
  yield writer.end();
}

function* prepare(batch: Batch, routine: Routine, request: MapRequest): Preparation<BatchReply> {
  const { executor, caller } = batch;
  const tableRequest = tableRequestOf(executor, routine, request);
  const table = request.form.read(tableRequest);
  const rows = new Joined();
  yield* inSlices(table.parts(), (part) => rows.add(part));
  const { rowCount } = rows;
  // Even with no rows, a context that has gone is reported.
  if (rowCount === 0 && caller.context !== undefined) executor.contexts.get(caller.context);
  const arePacked = request.replyForm.prefersPacked === true;
  const writer = request.replyForm.writer({
    ...{ table, rowCount, arePacked, destination: 'stream' },
    get signature(): Signature {
      return tableRequest.signature;
    },
  });
  const withColumns = namingColumns(table.feeds);
  const write: Write = (replies, first) => writer.write(withColumns(replies), rows, first);
  const mapRows = new MapRows(routine, rows, arePacked, tableRequest.limits.rowBytes);
  const task = new BatchTask(batch, mapRows, keeping(write, writer.writesAtOnce === true));
  task.submit();
  return { chunks: printReplies(task, writer, write), failures: batch.failures };
}

export function map(executor: Executor, routine: Routine, request: MapRequest, caller: Caller): Promise<BatchReply> {
  return executor.prepare(
    executor.contextKeyOf(routine, caller),
    prepare(new Batch(executor, caller), routine, request),
  );
}
