// Packs values.
import { isUtf8 } from 'node:buffer';
import type { Failure } from '../../model/errors.js';
import type { Cell } from '../../model/memory.js';
import type { Numeric } from '../../model/numbers.js';
import type { Key } from '../reader.js';
import { Sink } from '../sink.js';
import type { Writer } from '../writer.js';
import { RUN_CELLS, Tag } from './tags.js';

/** From this length, Node searches a text quicker than a loop does. */
const LONG_TEXT = 128;

/** Tells whether all of it was ASCII, and no NUL. */
function copyAscii(source: DataView, from: number, target: DataView, to: number, length: number): boolean {
  let seen = 0;
  if (length < 4) {
    for (let at = 0; at < length; at++) {
      const byte = source.getUint8(from + at);
      target.setUint8(to + at, byte);
      seen |= byte | (byte - 1);
    }
  } else {
    for (let next = 0; next < length; next += 4) {
      // The last word may overlap the one before it.
      const at = Math.min(next, length - 4);
      const word = source.getInt32(from + at, true);
      target.setInt32(to + at, word, true);
      seen |= word | (word - 0x01010101);
    }
  }
  return (seen & 0x80808080) === 0;
}

export class PackedWriter extends Sink implements Writer {
  sawNotFinite = false;

  null(): void {
    this.byte(Tag.null);
  }

  boolean(value: boolean): void {
    this.byte(value ? Tag.true : Tag.false);
  }

  integer(value: Numeric): void {
    if (typeof value === 'number') this.number(Tag.integer, value);
    else this.jsonText(`{"integer":"${value}"}`);
  }

  double(value: number): void {
    if (!Number.isFinite(value)) this.sawNotFinite = true;
    this.number(Tag.double, value);
  }

  single(value: number): void {
    if (!Number.isFinite(value)) this.sawNotFinite = true;
    this.number(Tag.single, value);
  }

  string(text: string): void {
    this.counted(text.includes('\0') ? Tag.text : Tag.plainText, text);
  }

  /** Writes nothing, and gives false, if the bytes are not UTF-8. `view` is one of the source. */
  text(source: Buffer, view: DataView, start: number, end: number): boolean {
    const length = end - start;
    if (length >= LONG_TEXT) return this.checkedText(source.subarray(start, end));
    const at = this.head(Tag.plainText, length, length);
    if (copyAscii(view, start, this.view, at, length)) return true;
    this.at = at - 5;
    return this.checkedText(source.subarray(start, end));
  }

  bytes(source: Buffer, start = 0, end = source.length): void {
    this.head(Tag.bytes, end - start);
    this.copy(source, start, end);
  }

  /** One value that has passed the scanner. */
  json(source: Buffer, start = 0, end = source.length): void {
    this.head(Tag.json, end - start);
    this.copy(source, start, end);
  }

  jsonText(json: string): void {
    this.counted(Tag.json, json);
  }

  numbers(cell: Cell, source: Buffer, start: number, end: number): void {
    this.byte(Tag.numbers);
    this.head(RUN_CELLS.indexOf(cell), end - start);
    this.copy(source, start, end);
  }

  handle(token: string): void {
    this.jsonText(`{"opaque":"${token}"}`);
  }

  instance(id: Numeric): void {
    this.jsonText(`{"instance":${id}}`);
  }

  openList(): void {
    this.byte(Tag.list);
  }

  closeList(): void {
    this.byte(Tag.end);
  }

  openRecord(): void {
    this.byte(Tag.record);
  }

  key({ utf8 }: Key): void {
    this.head(Tag.text, utf8.length);
    this.copy(utf8);
  }

  closeRecord(): void {
    this.byte(Tag.end);
  }

  startCells(): void {
    this.byte(Tag.cells);
  }

  absent(): void {
    this.byte(Tag.absent);
  }

  refusal({ body }: Failure): void {
    this.counted(Tag.refusal, body);
  }

  private number(tag: Tag, value: number): void {
    const at = this.reserve(9);
    this.memory[at] = tag;
    this.view.setFloat64(at + 1, value, true);
  }

  /** Gives where the bytes are to go, of which it steps over `reserved`. */
  private head(tag: number, length: number, reserved = 0): number {
    const at = this.reserve(5 + reserved);
    this.memory[at] = tag;
    this.view.setInt32(at + 1, length, true);
    return at + 5;
  }

  private counted(tag: Tag, text: string): void {
    const start = this.head(tag, 0);
    this.utf8(text);
    this.view.setInt32(start - 4, this.at - start, true);
  }

  private checkedText(text: Buffer): boolean {
    if (!isUtf8(text)) return false;
    this.head(text.includes(0) ? Tag.text : Tag.plainText, text.length);
    this.copy(text);
    return true;
  }
}
