// Checks that a text is JSON, without building anything. It can pause between values.
import { Failure } from '../../model/errors.js';
import { MAX_JSON_DEPTH } from '../../model/limits.js';
import { quoted } from '../../model/wording.js';
import type { Rest } from '../rest.js';
import { byteAt, Char, END, isDigit, skipPlain, skipSpace } from './characters.js';
import { causeAt } from './causes.js';
import { Keys } from './keys.js';

const SHORT_ESCAPES = setOf('"\\/bfnrt');
const HEX_DIGITS = setOf('0123456789abcdefABCDEF');
const LONE_BACKSLASH = 'a backslash, as in a Windows path, is written twice';
/** JSON has only the first three, but Python writes the others too. */
const WORDS = ['true', 'false', 'null', 'NaN', 'Infinity', '-Infinity'];

function setOf(characters: string): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, byte) => Number(characters.includes(String.fromCharCode(byte))));
}

function isEscape(text: Buffer, at: number): boolean {
  if (byteAt(text, at) !== Char.u) return SHORT_ESCAPES[byteAt(text, at)] === 1;
  for (let next = at + 1; next <= at + 4; next++) if (HEX_DIGITS[byteAt(text, next)] !== 1) return false;
  return true;
}

export class JsonScanner {
  private at = 0;
  /** The closing bracket of each open array and object. */
  private readonly closers: number[] = [];
  private readonly keys: Keys[] = [];
  /** Of the last string. */
  private hasEscapes = false;

  /** `onItem` is told where each item of a top-level array starts. */
  constructor(
    private readonly text: Buffer,
    private readonly onItem?: (start: number) => void,
    private readonly mostDepth = MAX_JSON_DEPTH,
  ) {}

  /** Goes on for about so many bytes, and tells whether the text has ended. */
  scan(bytes = Infinity): boolean {
    const { text, closers, onItem } = this;
    const pause = Math.min(this.at + bytes, text.length);
    let { at } = this;
    // Each round starts where a value must be, and ends where the next one must be.
    while (at <= pause) {
      at = skipSpace(text, at);
      if (onItem && closers.length === 1 && closers[0] === Char.closeArray) onItem(at);
      const byte = byteAt(text, at);
      if (byte === Char.openArray || byte === Char.openObject) {
        if (closers.length === this.mostDepth)
          throw new Failure('too-large', `JSON nests at most ${MAX_JSON_DEPTH} deep`);
        const closer = byte === Char.openArray ? Char.closeArray : Char.closeObject;
        at = skipSpace(text, at + 1);
        if (byteAt(text, at) !== closer) {
          closers.push(closer);
          if (closer === Char.closeObject) {
            (this.keys[closers.length] ??= new Keys(text)).clear();
            at = this.key(at);
          }
          continue;
        }
        at++;
      } else if (byte === Char.quote) at = this.string(at);
      else at = isDigit(byte) || byte === Char.minus ? this.number(at) : this.word(at);

      for (;;) {
        at = skipSpace(text, at);
        if (closers.length === 0) {
          if (at < text.length) throw this.unexpected(at, 'the end of the body');
          return true;
        }
        const closer = closers[closers.length - 1]!;
        const next = byteAt(text, at++);
        if (next === Char.comma) {
          if (closer === Char.closeObject) at = this.key(skipSpace(text, at));
          break;
        }
        if (next !== closer) throw this.unexpected(at - 1, `a comma or ${String.fromCharCode(closer)}`);
        closers.pop();
      }
    }
    this.at = at;
    return false;
  }

  private key(start: number): number {
    if (byteAt(this.text, start) !== Char.quote) throw this.unexpected(start, 'a key in double quotes');
    const end = this.string(start);
    const keys = this.keys[this.closers.length]!;
    if (!keys.add(start, end, this.hasEscapes)) {
      const key = quoted(keys.decode(start));
      throw new Failure('bad-json', `the key ${key} is repeated at position ${start}`);
    }
    const colon = skipSpace(this.text, end);
    if (byteAt(this.text, colon) !== Char.colon) throw this.unexpected(colon, 'a colon');
    return colon + 1;
  }

  private string(start: number): number {
    const { text } = this;
    this.hasEscapes = false;
    for (let at = start + 1; ; at++) {
      at = skipPlain(text, at);
      const byte = byteAt(text, at);
      if (byte === Char.quote) return at + 1;
      if (byte < Char.space) throw this.unexpected(at, byte === END ? 'a closing quote' : 'an escape such as \\n');
      this.hasEscapes = true;
      if (!isEscape(text, ++at)) throw this.unexpected(at, 'an escape such as \\\\, \\n or \\u00e9', LONE_BACKSLASH);
    }
  }

  private number(start: number): number {
    const { text } = this;
    let at = text[start] === Char.minus ? start + 1 : start;
    const first = byteAt(text, at);
    if (first === Char.upperI) return this.word(start);
    at = first === Char.zero ? at + 1 : this.digits(at);
    if (byteAt(text, at) === Char.point) at = this.digits(at + 1);
    const marker = byteAt(text, at);
    if (marker !== Char.e && marker !== Char.upperE) return at;
    const sign = byteAt(text, at + 1);
    return this.digits(sign === Char.plus || sign === Char.minus ? at + 2 : at + 1);
  }

  private digits(start: number): number {
    const { text } = this;
    let at = start;
    while (at < text.length && isDigit(text[at]!)) at++;
    if (at === start) throw this.unexpected(at, 'a digit');
    return at;
  }

  private word(start: number): number {
    for (const word of WORDS) {
      let matched = 0;
      while (matched < word.length && byteAt(this.text, start + matched) === word.charCodeAt(matched)) matched++;
      if (matched === word.length) return start + matched;
    }
    throw this.unexpected(start, 'a value');
  }

  private unexpected(at: number, wanted: string, hint = causeAt(this.text, at)): Failure {
    const [character] = this.text.toString('utf8', at, at + 4);
    const found = character === undefined ? 'the body ends' : `found ${JSON.stringify(character)}`;
    return new Failure('bad-json', `expected ${wanted} at position ${at}, but ${found}`, { hint });
  }
}

/** Under a millisecond's work. */
export const SLICE_BYTES = 256 * 1024;

/** Yields wherever other requests may run. */
export function* scanInSlices(text: Buffer, onItem?: (start: number) => void): Generator<undefined, void> {
  const scanner = new JsonScanner(text, onItem);
  while (!scanner.scan(SLICE_BYTES)) yield;
}

/** Scans a line or a cell, and goes on with its fault, if it has one. */
export function afterScan(text: Buffer, next: (fault: Failure | undefined) => Rest): Rest {
  return scanOn(new JsonScanner(text), next);
}

function scanOn(scanner: JsonScanner, next: (fault: Failure | undefined) => Rest): Rest {
  try {
    if (!scanner.scan(SLICE_BYTES)) return scanOn.bind(undefined, scanner, next);
  } catch (error) {
    if (error instanceof Failure) return next(error);
    throw error;
  }
  return next(undefined);
}
