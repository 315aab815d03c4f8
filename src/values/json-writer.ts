// Prints atoms as JSON, straight into the memory from which the server sends them.
import type { Numeric } from '../model/types.js';
import { Char } from './characters.js';
import { FLOAT_BYTES, writeShortest } from './decimal.js';
import { spellFloat } from '../model/numbers.js';

export class JsonWriter {
  at = 0;
  /** Set whenever a NaN or an infinity is printed. */
  sawNotFinite = false;
  private bytes: Buffer;

  /** `grow` gives a view of the same memory that is at least so long, or throws. */
  constructor(private readonly grow: (length: number) => Buffer) {
    this.bytes = grow(1);
  }

  /** For short texts that are known to be ASCII. */
  ascii(text: string): void {
    const bytes = this.room(text.length);
    const { at } = this;
    for (let index = 0; index < text.length; index++) bytes[at + index] = text.charCodeAt(index);
    this.at = at + text.length;
  }

  /** For short texts that are printed often. */
  encoded(text: Uint8Array): void {
    const bytes = this.room(text.length);
    const { at } = this;
    for (let index = 0; index < text.length; index++) bytes[at + index] = text[index]!;
    this.at = at + text.length;
  }

  json(text: string): void {
    this.at += this.room(3 * text.length).write(text, this.at);
  }

  string(text: string): void {
    this.json(JSON.stringify(text));
  }

  integer(value: Numeric): void {
    // koffi gives 2^53 itself as a number.
    this.ascii(Number.isSafeInteger(value) ? String(value) : `{"integer":"${value}"}`);
  }

  float(value: number): void {
    const bytes = this.room(1 + FLOAT_BYTES);
    bytes[this.at] = Char.minus;
    const end = writeShortest(bytes, value < 0 ? this.at + 1 : this.at, Math.abs(value));
    if (end >= 0) this.at = end;
    else if (Number.isFinite(value)) this.ascii(spellFloat(value));
    else {
      this.sawNotFinite = true;
      this.ascii(`{"float":"${value}"}`);
    }
  }

  /** Prints `[`, then each item with commas between, then `]`. */
  list(length: number, printItem: (index: number) => void): void {
    this.ascii('[');
    for (let index = 0; index < length; index++) {
      if (index > 0) this.ascii(',');
      printItem(index);
    }
    this.ascii(']');
  }

  /** Puts text in front of what was printed from `start` on. */
  insert(start: number, text: string): void {
    const length = Buffer.byteLength(text);
    this.room(length)
      .copyWithin(start + length, start, this.at)
      .write(text, start, length);
    this.at += length;
  }

  private room(length: number): Buffer {
    if (this.at + length > this.bytes.length) this.bytes = this.grow(this.at + length);
    return this.bytes;
  }
}
