// A table with a row of JSON on each line.
import { Failure } from '../../model/errors.js';
import { Offsets } from '../offsets.js';
import type { PackedWriter } from '../packed/writer.js';
import { PAUSE_BYTES, type Rest } from '../rest.js';
import { findBreak } from '../search.js';
import type { Part, Table, TableRequest } from '../table/table.js';
import { type Block, readBlocks, recogniseText } from '../table/text.js';
import { isWestern } from './body.js';
import { Char, skipSpace } from './characters.js';
import { RowPacker } from './row-packer.js';
import { afterScan } from './scanner.js';

class Lines implements Block {
  used = 0;
  private readonly starts = new Offsets();

  constructor(
    private readonly text: Buffer,
    private readonly packer: RowPacker,
  ) {}

  get rowCount(): number {
    return this.starts.length;
  }

  *find(isLast: boolean): Generator<undefined, this> {
    const { text } = this;
    let start = skipSpace(text, 0);
    for (let pauseAt = PAUSE_BYTES; start < text.length;) {
      const end = findBreak(text, start, text.length);
      if (end === text.length && !isLast) break;
      this.starts.push(start);
      start = skipSpace(text, end);
      if (start < pauseAt) continue;
      pauseAt = start + PAUSE_BYTES;
      yield;
    }
    this.used = start;
    return this;
  }

  pack(row: number, writer: PackedWriter): Rest {
    const line = this.lineAt(row);
    return afterScan(line, (fault) => {
      if (fault) throw fault;
      this.packer.pack(line, 0, writer, line.length);
    });
  }

  private lineAt(row: number): Buffer {
    const { text } = this;
    const start = this.starts.at(row);
    let end = findBreak(text, start, text.length);
    while (text[end - 1] === Char.space || text[end - 1] === Char.tab) end--;
    return text.subarray(start, end);
  }
}

export class JsonLines implements Table {
  readonly feeds = undefined;

  constructor(private readonly request: TableRequest) {}

  *parts(): Generator<Part | undefined, void> {
    const { span, charset, signature, choices, limits } = this.request;
    const text = yield* recogniseText(span);
    if (text.encoding === 'windows-1252' && !isWestern(charset))
      throw new Failure('bad-json', 'the table is not valid UTF-8', { hint: 'save it as UTF-8' });
    const packer = new RowPacker(signature, choices);
    const read = (block: Buffer, isLast: boolean): Generator<undefined, Lines> => new Lines(block, packer).find(isLast);
    yield* readBlocks(text, { firstBytes: 1, longestRow: limits.rowBytes, read });
  }
}
