// Reads the cells of packed rows and replies.
import { type ErrorFields, Failure } from '../../model/errors.js';
import type { Cells, Reader, Row } from '../reader.js';
import { PackedReader } from './reader.js';
import { Tag } from './tags.js';

export class PackedRows implements Cells {
  private readonly reader: PackedReader;

  constructor(text: Buffer) {
    this.reader = new PackedReader(text);
  }

  open(text: Buffer): void {
    this.reader.open(text);
  }

  /** Throws the row's refusal, if it is one. */
  rowAt(start: number): Row {
    const tag = this.reader.text[start];
    if (tag === Tag.refusal) throw this.refusalAt(start);
    return tag === Tag.cells ? this.cellsAt(start + 1) : this.cellsAt(start).cell()!;
  }

  cellsAt(start: number): this {
    this.reader.at = start;
    return this;
  }

  cell(): Reader | undefined {
    const { reader } = this;
    const { at } = reader;
    const tag = reader.text[at];
    if (tag !== Tag.json && tag !== Tag.absent) return reader;
    reader.at = tag === Tag.absent ? at + 1 : reader.endOf(at);
    reader.json.at = at + 5;
    return tag === Tag.absent ? undefined : reader.json;
  }

  private refusalAt(start: number): Failure {
    const body = this.reader.text.toString('utf8', start + 5, this.reader.endOf(start));
    const { code, message, ...details } = (JSON.parse(body) as { error: ErrorFields }).error;
    return new Failure(code, message, details);
  }
}
