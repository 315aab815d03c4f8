// Finds the cells of one row of CSV, where they lie.
import { Char } from '../json/characters.js';
import { after, PAUSE_BYTES, type Rest } from '../rest.js';
import { findBreak, findQuote } from '../search.js';
import { MAX_COLUMNS } from '../table/columns.js';

export const SEMICOLON = 0x3b;

/** What a record has in place of the next row's start. */
export const enum Stop {
  /** The row may go on in text that is still to come. */
  unfinished = -1,
  unclosedQuote = -2,
}

export const enum Quoting {
  none,
  quoted,
  /** It has quotes within, which are doubled. */
  doubled,
}

export class CsvRecord {
  text: Buffer = Buffer.alloc(0);
  count = 0;
  /** Where its last cell ends, with any quote. Its line ending follows. */
  end = 0;
  /** Where the next row starts, or a Stop. */
  next = 0;
  private isLast = false;
  /** For each cell, up to one more than a table may have: where it starts and ends within its quotes, and its quoting. */
  private readonly places: number[] = [];

  constructor(readonly separator: number) {}

  /** `isLast` tells that no more text follows. */
  read(text: Buffer, start: number, isLast: boolean): Rest {
    this.text = text;
    this.count = 0;
    this.isLast = isLast;
    return this.readCells(start);
  }

  startOf(cell: number): number {
    return cell < this.count ? this.places[3 * cell]! : 0;
  }

  /** A missing cell is empty. */
  endOf(cell: number): number {
    return cell < this.count ? this.places[3 * cell + 1]! : 0;
  }

  /** Unless it is doubled, the text between `startOf` and `endOf` is the cell's own. */
  quotingOf(cell: number): Quoting {
    return cell < this.count ? this.places[3 * cell + 2]! : Quoting.none;
  }

  textOf(cell: number): string {
    const text = this.text.toString('utf8', this.startOf(cell), this.endOf(cell));
    return this.quotingOf(cell) === Quoting.doubled ? text.replaceAll('""', '"') : text;
  }

  /** It has only spaces, in however many cells. */
  get isEmpty(): boolean {
    const { text } = this;
    for (let cell = 0; cell < this.count && cell <= MAX_COLUMNS; cell++)
      for (let at = this.startOf(cell), end = this.endOf(cell); at < end; at++)
        if (text[at] !== Char.space && text[at] !== Char.tab) return false;
    return this.count <= MAX_COLUMNS;
  }

  private add(start: number, end: number, quoting: Quoting): void {
    const { places } = this;
    const at = 3 * this.count++;
    if (at > 3 * MAX_COLUMNS) return;
    places[at] = start;
    places[at + 1] = end;
    places[at + 2] = quoting;
  }

  private cellEnd(from: number): number {
    return findBreak(this.text, from, this.text.length, this.separator);
  }

  private skipSpaces(from: number): number {
    let at = from;
    while (at < this.text.length && this.text[at] === Char.space) at++;
    return at;
  }

  private readCells(from: number): Rest {
    for (let start = from; ; start = this.end + 1) {
      if (start - from > PAUSE_BYTES) return this.readCells.bind(this, start);
      const rest = this.readCell(start);
      if (rest) return after(rest, this.readOn.bind(this));
      if (this.endsRow()) return;
    }
  }

  private readOn(): Rest {
    if (!this.endsRow()) return this.readCells(this.end + 1);
  }

  /** Whether the cell that was just read does. */
  private endsRow(): boolean {
    const { text, end } = this;
    if (end >= 0 && end < text.length && text[end] === this.separator) return false;
    this.next = end < 0 ? end : this.afterLineEnding(end);
    return true;
  }

  private afterLineEnding(at: number): number {
    const { text } = this;
    if (at + 2 >= text.length && !this.isLast) return Stop.unfinished;
    if (at === text.length) return at;
    if (text[at] === Char.newline) return at + 1;
    // Python on Windows ends its lines with two CRs and an LF.
    if (text[at + 1] === Char.return && text[at + 2] === Char.newline) return at + 3;
    return at + (text[at + 1] === Char.newline ? 2 : 1);
  }

  /** Sets `end`, perhaps to a Stop. */
  private readCell(start: number): Rest {
    const { text } = this;
    const first = this.skipSpaces(start);
    if (first < text.length && text[first] === Char.quote) return this.readQuoted(start, first + 1, first + 1);
    this.end = this.cellEnd(first);
    this.add(start, this.end, Quoting.none);
  }

  /** Its text starts `inside`, and has only doubled quotes before `from`. */
  private readQuoted(start: number, inside: number, from: number): Rest {
    const { text } = this;
    let at = findQuote(text, from, text.length);
    let quoting = from > inside ? Quoting.doubled : Quoting.quoted;
    for (; at + 1 < text.length && text[at + 1] === Char.quote; at = findQuote(text, at + 2, text.length)) {
      if (at - from > PAUSE_BYTES) return this.readQuoted.bind(this, start, inside, at + 2);
      quoting = Quoting.doubled;
    }
    this.end = this.closeQuoted(start, inside, at, quoting);
  }

  private closeQuoted(start: number, inside: number, at: number, quoting: Quoting): number {
    const { text } = this;
    if (at === text.length) return this.isLast ? Stop.unclosedQuote : Stop.unfinished;
    const end = this.cellEnd(at + 1);
    if (end === this.skipSpaces(at + 1)) this.add(inside, at, quoting);
    else {
      // With more after them, the quotes are text. Across lines, the second one opens a later row's cell.
      const between = text.subarray(inside, at);
      if (between.includes(Char.newline) || between.includes(Char.return)) return Stop.unclosedQuote;
      this.add(start, end, Quoting.none);
    }
    return end;
  }
}
