// What every form of table offers. A reader gives packed rows, and a writer takes their replies.
import { Failure } from '../../model/errors.js';
import type { Offsets } from '../offsets.js';
import type { PackedWriter } from '../packed/writer.js';
import { PAUSE, type Rest, type Step } from '../rest.js';
import type { Span } from '../span.js';
import type { Choices, Feed } from './columns.js';
import type { Signature } from './signature.js';

export type DecimalMark = 'comma' | 'point';

/** How a caller makes each choice, for hints. */
export interface Advice {
  column(argument: string): string;
  constant(argument: string): string;
  decimal(mark: DecimalMark): string;
  /** For a CSV table with no line break, where something on the way may have dropped them. */
  oneLine?: string;
}

export interface TableLimits {
  /** Of Arrow, which can claim any number in a few bytes. */
  rows: number;
  /** The same, of the items in one batch of a column's lists. */
  items: number;
  /** Of one row, as it is read or packed. */
  rowBytes: number;
  /** Is told of bytes before they are unpacked, and throws if they are too many. */
  unpack: (bytes: number) => void;
}

export interface TableRequest {
  span: Span;
  readonly signature: Signature;
  /** Asking may throw. */
  readonly choices: Choices;
  /** Whether the choices hold even for a JSON array of rows. */
  alwaysChooses: boolean;
  charset: string | undefined;
  decimal: DecimalMark | undefined;
  limits: TableLimits;
  advice: Advice;
}

/** Rows that all pack to so many bytes. */
export interface EvenRows {
  bytes: number;
  /** Gives what packing them one by one would. If it says that it could not, what it wrote is to be dropped. */
  pack(first: number, count: number, writer: PackedWriter): boolean;
}

/** Some rows, which count from 0. */
export interface Part {
  readonly rowCount: number;
  /** Throws a Failure for a row that cannot be sent. What it leaves must be done, or dropped, before the table's next row. */
  pack(row: number, writer: PackedWriter): Rest;
  readonly even?: EvenRows;
  /** Only if the rows can go to a worker as the JSON that they are. */
  readonly json?: { text: Buffer; starts: Offsets };
}

/** Others may run here. A promise must settle before the reading goes on. */
export type Pause = Promise<unknown> | undefined;

export interface Table {
  /** Checks all of it, and can be run again. Only once it has ended may a part be packed, or `feeds` be read. */
  parts(): Generator<Part | Pause, void>;
  /** Nothing if its rows name their own arguments. */
  readonly feeds: Feed[] | undefined;
}

/** Those of some rows, one after another. JSON has a comma after each, and so has every error. */
export interface Replies {
  readonly count: number;
  readonly text: Buffer;
  /** It may be asked for `count` too. */
  start(row: number): number;
  hasFailed(row: number): boolean;
}

/** A list is written in one go. */
export type Chunk = Buffer | string | Buffer[];

export interface TableWriter {
  /** It may be given replies in any order, and makes about as many bytes of them. So they need not be copied first. */
  readonly writesAtOnce?: boolean;
  start(): Chunk;
  /** The replies are those of the rows of `part` from `first` on. Others may run after each chunk, so it may be empty. */
  write(replies: Replies, part: Part, first: number): Iterable<Chunk>;
  end(): Chunk;
}

/** A writer hands on what it has, once that is so much. */
export const CHUNK_BYTES = 256 * 1024;

/** A row that cannot be sent goes as its refusal, so that it is answered in its place like any other. */
export function packRow(part: Part, row: number, writer: PackedWriter): Rest {
  const start = writer.at;
  try {
    const rest = part.pack(row, writer);
    return rest && packOn.bind(undefined, rest, writer, start);
  } catch (error) {
    return refuse(error, writer, start);
  }
}

function packOn(step: Step, writer: PackedWriter, start: number): Rest {
  try {
    const rest = step();
    return rest && packOn.bind(undefined, rest, writer, start);
  } catch (error) {
    return refuse(error, writer, start);
  }
}

/** A refusal is short, however long it took to come to. So it counts as a stop. */
function refuse(error: unknown, writer: PackedWriter, start: number): Rest {
  if (!(error instanceof Failure)) throw error;
  writer.at = start;
  writer.refusal(error);
  return PAUSE;
}

export function partsOf(chunk: Chunk): Buffer[] {
  return Array.isArray(chunk) ? chunk : [typeof chunk === 'string' ? Buffer.from(chunk) : chunk];
}

export function lengthOf(chunk: Chunk): number {
  return Array.isArray(chunk) ? chunk.reduce((sum, { length }) => sum + length, 0) : chunk.length;
}
