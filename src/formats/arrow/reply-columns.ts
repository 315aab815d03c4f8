// Sorts replies into the columns of one batch.
import { JsonReplyCells } from '../json/reply-cells.js';
import { countEvenReplies, NUMBER_BYTES } from '../packed/even.js';
import { PackedRows } from '../packed/rows.js';
import { PAUSE_BYTES, stepsOf } from '../rest.js';
import { viewOf } from '../sink.js';
import { errorText } from '../table/replies.js';
import { type Signature, valueColumns } from '../table/signature.js';
import type { Replies } from '../table/table.js';
import { type Builder, builderOf, type Gathered, Numbers, Strings } from './builders.js';
import type { Columns } from './metadata.js';

export class ReplyColumns {
  readonly all: Columns;
  private readonly values: Builder[];
  private readonly errors = new Strings('text');
  private readonly warnings = new Strings('atom');

  constructor(
    private readonly signature: Signature,
    private readonly arePacked: boolean,
  ) {
    const own = valueColumns(signature).map(({ name, shape }) => ({ name, builder: builderOf(shape) }));
    this.values = own.map(({ builder }) => builder);
    this.all = [...own, { name: 'error', builder: this.errors }, { name: 'warnings', builder: this.warnings }];
  }

  /** Yields wherever other requests may run. Afterwards it is empty again. */
  *gather(replies: Replies): Generator<undefined, Gathered> {
    const { values } = this;
    const { count, text } = replies;
    const reader = this.arePacked ? new PackedRows(text) : new JsonReplyCells(text, this.signature);
    const mayBeEven = this.arePacked && values.every((builder) => builder instanceof Numbers);
    const hasResult = this.signature.result !== undefined;
    for (const builder of values) builder.expect(count);
    for (let row = 0, pauseAt = PAUSE_BYTES; row < count; row++) {
      if (mayBeEven && (row += this.addEven(text, replies.start(row), row)) === count) break;
      const start = replies.start(row);
      if (start > pauseAt) {
        pauseAt = start + PAUSE_BYTES;
        yield;
      }
      if (replies.hasFailed(row)) {
        this.errors.addTextAt(row, errorText(replies, text, row));
        continue;
      }
      const cells = reader.cellsAt(start);
      if (!hasResult) cells.cell()!.skip();
      for (let at = 0; at < values.length; at++) {
        const rest = values[at]!.addAt(row, cells.cell()!);
        if (rest) yield* stepsOf(rest);
      }
      const warnings = cells.cell();
      if (warnings) this.warnings.addAt(row, warnings);
    }
    const gathered: Gathered = { nodes: [], buffers: [] };
    for (const { builder } of this.all) builder.gather(count, gathered);
    return gathered;
  }

  /** Takes the replies that are plain numbers, up to the first that is not, and gives their count. */
  private addEven(text: Buffer, start: number, row: number): number {
    const { values } = this;
    const hasResult = this.signature.result !== undefined;
    const count = countEvenReplies(text, start, hasResult, values.length);
    if (count === 0) return 0;
    const [view, first] = [viewOf(text), Number(!hasResult)];
    const stride = first + values.length * NUMBER_BYTES + 1;
    for (const [index, builder] of (values as Numbers[]).entries())
      builder.addStrip(row, { view, at: start + first + index * NUMBER_BYTES + 1, stride }, count);
    return count;
  }
}
