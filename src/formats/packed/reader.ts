// Reads packed values.
import type { Cell } from '../../model/memory.js';
import { exactNumeral, type Numeric } from '../../model/numbers.js';
import { shorten } from '../../model/wording.js';
import { Bytes } from '../bytes.js';
import { JsonReader } from '../json/reader.js';
import { type AtomKind, type Key, QUOTED_BYTES, type Reader } from '../reader.js';
import { viewOf } from '../sink.js';
import { printPacked } from './print.js';
import { RUN_CELLS, Tag } from './tags.js';

/** A routine can write over its worker's replies. */
function damaged(): Error {
  return new Error('a packed value does not end within its text');
}

export class PackedReader implements Reader {
  at = 0;
  kind: AtomKind = 'null';
  value = 0;
  overflowed = false;
  readonly isEmpty = false;
  view: DataView;
  /** For the values that are JSON. */
  readonly json: JsonReader;
  /** Of the last atom. */
  private start = 0;

  constructor(public text: Buffer) {
    this.view = viewOf(text);
    this.json = new JsonReader(text);
  }

  /** Goes on to another text. */
  open(text: Buffer): void {
    this.text = this.json.text = text;
    this.view = viewOf(text);
  }

  readAtom(): AtomKind {
    const at = (this.start = this.at);
    const tag = this.text[at]!;
    if (tag < Tag.integer || tag > Tag.single) return (this.kind = this.readOther(tag));
    this.value = this.view.getFloat64(at + 1, true);
    this.overflowed = false;
    this.at = at + 9;
    return (this.kind = tag === Tag.integer ? 'integer' : 'float');
  }

  takeNull(): boolean {
    return this.take(Tag.null);
  }

  takeNumbers(cell: Cell): Buffer | undefined {
    const { text, at } = this;
    if (text[at] !== Tag.numbers || RUN_CELLS[text[at + 1]!] !== cell) return undefined;
    this.at = this.endOf(at + 1);
    return text.subarray(at + 6, this.at);
  }

  enterList(): boolean {
    return this.take(Tag.list);
  }

  enterRecord(): boolean {
    return this.take(Tag.record);
  }

  /** Only JSON has writers that put every value in a list. */
  enterListOfOne(): boolean {
    return false;
  }

  more(): boolean {
    return !this.take(Tag.end);
  }

  key(likely?: Key): string {
    const { text } = this;
    const start = this.at + 5;
    const end = (this.at = this.endOf(this.at));
    let same = 0;
    while (likely && same < likely.utf8.length && likely.utf8[same] === text[start + same]) same++;
    return same === likely?.utf8.length && same === end - start ? likely.name : text.toString('utf8', start, end);
  }

  skip(): void {
    let depth = 0;
    do {
      const tag = this.text[this.at];
      if (tag === undefined) throw damaged();
      if (tag === Tag.list || tag === Tag.record) depth++;
      else if (tag === Tag.end) depth--;
      if (tag >= Tag.plainText && tag <= Tag.numbers) this.at = this.endOf(this.at + Number(tag === Tag.numbers));
      else this.at += tag >= Tag.integer && tag <= Tag.single ? 9 : 1;
    } while (depth > 0);
  }

  source(): string {
    const start = this.at;
    this.skip();
    return printPacked(this.text, start);
  }

  showAsRows(): undefined {
    return undefined;
  }

  /** Where the bytes end that follow the tag and the length at this place. */
  endOf(at: number): number {
    const end = at + 5 + this.view.getInt32(at + 1, true);
    if (end < at + 5 || end > this.text.length) throw damaged();
    return end;
  }

  get exactInteger(): Numeric {
    return this.isJson ? this.json.exactInteger : this.value;
  }

  get digits(): string {
    return this.isJson ? this.json.digits : String(this.value);
  }

  get numeral(): string {
    return this.isJson ? this.json.numeral : exactNumeral(this.value);
  }

  get word(): string {
    return this.isJson ? this.json.word : this.text.toString('utf8', this.start + 5, this.endOf(this.start));
  }

  get plainBytes(): Bytes | undefined {
    const { text, start } = this;
    if (text[start] === Tag.text) return undefined;
    return this.isJson
      ? this.json.plainBytes
      : new Bytes(text, start + 5, this.view.getInt32(start + 1, true), this.view);
  }

  get written(): string {
    return shorten(printPacked(this.text, this.start, QUOTED_BYTES));
  }

  private get isJson(): boolean {
    return this.text[this.start] === Tag.json;
  }

  private take(tag: Tag): boolean {
    if (this.text[this.at] !== tag) return false;
    this.at++;
    return true;
  }

  private readOther(tag: number): AtomKind {
    const { at, json } = this;
    if (tag === Tag.record) return 'record';
    if (tag === Tag.list || tag === Tag.numbers) return 'compound';
    if (tag <= Tag.true) {
      this.at++;
      this.value = Number(tag === Tag.true);
      return tag === Tag.null ? 'null' : 'boolean';
    }
    this.at = this.endOf(at);
    if (tag !== Tag.json) return tag === Tag.bytes ? 'bytes' : 'symbol';
    json.at = at + 5;
    const kind = json.readAtom();
    if (kind === 'compound' || kind === 'record') this.at = at;
    [this.value, this.overflowed] = [json.value, json.overflowed];
    return kind;
  }
}
