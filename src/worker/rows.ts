// Finds the rows in a run message.
import { JsonReader } from '../formats/json/reader.js';
import type { Row } from '../formats/reader.js';
import { NO_ARGUMENTS } from '../protocol/messages.js';

export interface RowSource {
  open(frame: Buffer): void;
  rowAt(start: number): Row;
}

export class JsonRows implements RowSource {
  private readonly reader = new JsonReader(Buffer.alloc(0));

  open(frame: Buffer): void {
    this.reader.text = frame;
  }

  rowAt(start: number): Row {
    const { reader } = this;
    reader.at = start === NO_ARGUMENTS ? reader.text.length : start;
    return reader;
  }
}
