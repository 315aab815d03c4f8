// Writes replies as an Arrow stream or file.
import { roundUp } from '../../model/memory.js';
import type { Signature } from '../table/signature.js';
import type { Chunk, Replies, TableWriter } from '../table/table.js';
import { type Gathered, zeros } from './builders.js';
import { ALIGNMENT, CONTINUATION, MAGIC } from './format.js';
import { batchMessage, type Columns, footerOf, schemaMessage } from './metadata.js';
import { ReplyColumns } from './reply-columns.js';

/** A longer batch is sent as the buffers that it is in, since a copy would soon bring on the garbage collector. */
const LONGEST_JOINED = 32 * 1024;
const MOST_PARTS = 64;

function int32s(...values: number[]): Buffer {
  return Buffer.from(Int32Array.from(values).buffer);
}

export class ArrowWriter implements TableWriter {
  readonly writesAtOnce: boolean;
  /** Nothing while a long batch has them, since short ones may be written meanwhile. */
  private idle: ReplyColumns | undefined;
  private readonly columns: Columns;
  /** For a file: where each batch lies, and the lengths of its two parts. */
  private readonly blocks: number[][] = [];
  private written = 0;

  constructor(
    private readonly signature: Signature,
    private readonly arePacked: boolean,
    private readonly isFile: boolean,
  ) {
    this.writesAtOnce = !isFile;
    this.idle = new ReplyColumns(signature, arePacked);
    this.columns = this.idle.all;
  }

  start(): Chunk {
    const start = Buffer.concat([Buffer.concat([MAGIC], this.isFile ? ALIGNMENT : 0), schemaMessage(this.columns)]);
    this.written = start.length;
    return start;
  }

  /** They make one batch. */
  *write(replies: Replies): Generator<Chunk, void> {
    const columns = this.idle ?? new ReplyColumns(this.signature, this.arePacked);
    this.idle = undefined;
    const steps = columns.gather(replies);
    let step = steps.next();
    for (; !step.done; step = steps.next()) yield '';
    this.idle = columns;
    yield this.batchOf(replies.count, step.value);
  }

  end(): Chunk {
    const marker = int32s(CONTINUATION, 0);
    if (!this.isFile) return marker;
    const footer = footerOf(this.columns, this.blocks);
    return Buffer.concat([marker, footer, int32s(footer.length), MAGIC]);
  }

  private batchOf(length: number, gathered: Gathered): Buffer[] {
    let bodyLength = 0;
    const places = gathered.buffers.map(({ length: bytes }) => {
      const start = bodyLength;
      bodyLength += roundUp(bytes, ALIGNMENT);
      return [start, bytes];
    });
    const head = batchMessage(length, gathered.nodes, places, bodyLength);
    if (this.isFile) this.blocks.push([this.written, head.length, bodyLength]);
    this.written += head.length + bodyLength;
    const padded = gathered.buffers.flatMap((buffer) => [buffer, zeros(-buffer.length & (ALIGNMENT - 1))]);
    const parts = [head, ...padded.filter((part) => part.length > 0)];
    return bodyLength < LONGEST_JOINED || parts.length > MOST_PARTS ? [Buffer.concat(parts)] : parts;
  }
}
