// Reads JSON that the scanner has passed, one token at a time, so that values go straight to where they are needed.
import { PAUSE_BYTES, type Rest } from '../rest.js';
import { byteAt, Char, END, isDigit, skipPlain, skipSpace } from './characters.js';
import { fromDigits } from './decimal.js';

/** Digits are gathered in two groups of nine, which stay small integers to the engine. */
const FULL_GROUP = 1e8;

export class JsonTokens {
  /** Whether the last number had neither a point nor an exponent. */
  wasInteger = false;

  constructor(
    public text: Buffer,
    public at = 0,
  ) {}

  /** The first byte of the next token. */
  peek(): number {
    this.at = skipSpace(this.text, this.at);
    return byteAt(this.text, this.at);
  }

  /** Steps into the array or object that `peek` has shown. */
  enter(): void {
    this.at++;
  }

  /** Whether the array or object has another item. If not, steps out of it. */
  more(): boolean {
    const byte = this.peek();
    const closes = byte === Char.closeArray || byte === Char.closeObject;
    if (closes || byte === Char.comma) this.at++;
    else if (byte === END) throw cutShort();
    return !closes;
  }

  key(): string {
    this.peek();
    const key = this.string();
    this.peek();
    this.at++;
    return key;
  }

  skipKey(): void {
    this.skip();
    this.peek();
    this.at++;
  }

  string(): string {
    const start = this.at;
    const escaped = this.skipString();
    if (escaped) return JSON.parse(this.text.toString('utf8', start, this.at)) as string;
    return this.text.toString('utf8', start + 1, this.at - 1);
  }

  /** The nearest double, which is an infinity if the number overflows. */
  number(): number {
    const { text, at: start } = this;
    const negative = text[start] === Char.minus;
    let at = negative ? start + 1 : start;
    let head = 0;
    let tail = 0;
    let tailDigits = 0;
    let point = -1;
    let byte: number = END;
    for (; at < text.length; at++) {
      byte = text[at]!;
      const digit = byte - Char.zero;
      if (digit < 0 || digit > 9) {
        if (byte !== Char.point) break;
        point = at;
      } else if (head < FULL_GROUP) head = head * 10 + digit;
      else if (tailDigits++ < 9) tail = tail * 10 + digit;
    }
    if (byte === Char.upperN || byte === Char.upperI) return this.notFinite();
    const hasExponent = byte === Char.e || byte === Char.upperE;
    const magnitude = hasExponent ? NaN : fromDigits(head, tail, tailDigits, point < 0 ? 0 : at - point - 1);
    if (hasExponent) for (at += 2; isDigit(byteAt(text, at));) at++;
    this.at = at;
    this.wasInteger = point < 0 && !hasExponent;
    if (Number.isNaN(magnitude)) return Number(text.toString('latin1', start, at));
    return negative ? -magnitude : magnitude;
  }

  /** Steps over the next value. */
  skip(): void {
    const { text } = this;
    const first = this.peek();
    if (first === Char.quote) this.skipString();
    else if (first === Char.openArray || first === Char.openObject) this.skipContainer(0, text.length);
    else while (this.at < text.length && !endsWord(text[this.at]!)) this.at++;
  }

  /** The same, with stops in a long array or object. */
  skipInSlices(depth = 0): Rest {
    if (depth === 0 && this.peek() !== Char.openArray && this.peek() !== Char.openObject) return this.skip();
    const left = this.skipContainer(depth, Math.min(this.text.length, this.at + PAUSE_BYTES));
    if (left > 0) return this.skipInSlices.bind(this, left);
  }

  /** Steps over the next value, and gives it as it was written. */
  source(): string {
    this.peek();
    const start = this.at;
    this.skip();
    return this.text.toString('utf8', start, this.at);
  }

  private notFinite(): number {
    this.wasInteger = false;
    return Number(this.source());
  }

  /** It stands within so many brackets. Gives how many are still open at `end`. */
  private skipContainer(open: number, end: number): number {
    const { text } = this;
    let { at } = this;
    let depth = open;
    do {
      const byte = text[at++];
      if (byte === Char.openArray || byte === Char.openObject) depth++;
      else if (byte === Char.closeArray || byte === Char.closeObject) depth--;
      else if (byte === Char.quote) {
        this.at = at - 1;
        this.skipString();
        at = this.at;
      }
    } while (depth > 0 && at < end);
    if (depth > 0 && at >= text.length) throw cutShort();
    this.at = at;
    return depth;
  }

  /** Tells whether the string has an escape. */
  protected skipString(): boolean {
    const { text } = this;
    let escaped = false;
    let at = skipPlain(text, this.at + 1);
    for (; text[at] === Char.backslash; at = skipPlain(text, at + 2)) escaped = true;
    this.at = at + 1;
    return escaped;
  }
}

/** A worker's replies have not passed the scanner, and a routine can write over them. */
function cutShort(): Error {
  return new Error('the JSON ends within a value');
}

function endsWord(byte: number): boolean {
  return byte <= Char.space || byte === Char.comma || byte === Char.closeArray || byte === Char.closeObject;
}
