// Writes cells so that a spreadsheet reads each as the text that it is.
import { Char } from '../json/characters.js';
import { after, finish, PAUSE_BYTES, type Rest } from '../rest.js';
import { findBreak, findQuote } from '../search.js';
import { Sink } from '../sink.js';
import { NOT_FINITE, Numeral } from './numbers.js';
import { Quoting } from './records.js';

const [APOSTROPHE, EQUALS, AT_SIGN] = Buffer.from("'=@") as unknown as [number, number, number];
const LONGEST_CHARACTER = 4;

const enum Fill {
  bare,
  /** It came in quotes, so those within it are doubled already. */
  quoted,
  doubling,
}

export class CellWriter extends Sink {
  private readonly numeral = new Numeral();
  private isFirst = true;

  constructor(
    private readonly separator: number,
    private readonly lineEnding: string,
  ) {
    super();
  }

  /** Starts a cell, which stays empty unless something is written. */
  next(): void {
    if (!this.isFirst) this.byte(this.separator);
    this.isFirst = false;
  }

  /** `quoting` is the one that the text came with. */
  cell(text: Buffer, start = 0, end = text.length, quoting = Quoting.none): Rest {
    this.next();
    const isBare = quoting === Quoting.none;
    const fill = !isBare ? Fill.quoted : this.needsQuotes(text, start, end) ? Fill.doubling : Fill.bare;
    if (fill !== Fill.bare) this.byte(Char.quote);
    const rest = start < end ? this.disarm(text, start, end) : undefined;
    return rest ? after(rest, this.fill.bind(this, text, start, end, fill)) : this.fill(text, start, end, fill);
  }

  /** For a name or a message, which is never long. */
  words(text: string): void {
    finish(this.cell(Buffer.from(text)));
  }

  endRow(): void {
    if (this.lineEnding.length === 2) this.byte(Char.return);
    this.byte(Char.newline);
    this.isFirst = true;
  }

  private needsQuotes(text: Buffer, start: number, end: number): boolean {
    return findBreak(text, start, end, this.separator) < end || findQuote(text, start, end) < end;
  }

  private fill(text: Buffer, start: number, end: number, fill: Fill): Rest {
    const pauseAt = Math.min(end, start + PAUSE_BYTES);
    let from = start;
    if (fill === Fill.doubling) {
      for (let at = findQuote(text, start, pauseAt); at < pauseAt; at = findQuote(text, at + 1, pauseAt)) {
        this.copy(text, from, at + 1);
        from = at;
      }
    }
    this.copy(text, from, pauseAt);
    if (pauseAt < end) return this.fill.bind(this, text, pauseAt, end, fill);
    if (fill !== Fill.bare) this.byte(Char.quote);
  }

  /** Writes an apostrophe if a spreadsheet would run the cell. */
  private disarm(text: Buffer, start: number, end: number): Rest {
    const { numeral } = this;
    const first = text[start];
    if (first === EQUALS || first === AT_SIGN || first === Char.tab || first === Char.return)
      return this.byte(APOSTROPHE);
    if (first !== Char.plus && first !== Char.minus) return;
    if (!numeral.read(text, start, end) && !NOT_FINITE.test(numeral.toString()))
      return this.disarmLetters(text, start, end);
  }

  /** The slices overlap, so that each character is whole in one of them. */
  private disarmLetters(text: Buffer, start: number, end: number): Rest {
    const next = start + PAUSE_BYTES;
    if (/\p{L}/u.test(text.toString('utf8', start, Math.min(end, next + LONGEST_CHARACTER)))) this.byte(APOSTROPHE);
    else if (next < end) return this.disarmLetters.bind(this, text, next, end);
  }
}
