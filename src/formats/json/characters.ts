// The bytes that JSON's grammar is made of.

// A const enum is inlined. Looking these up in another module would double the time of the loops over bytes.
export const enum Char {
  tab = 0x09,
  newline = 0x0a,
  return = 0x0d,
  space = 0x20,
  quote = 0x22,
  plus = 0x2b,
  comma = 0x2c,
  minus = 0x2d,
  point = 0x2e,
  zero = 0x30,
  nine = 0x39,
  colon = 0x3a,
  upperE = 0x45,
  upperI = 0x49,
  upperN = 0x4e,
  openArray = 0x5b,
  backslash = 0x5c,
  closeArray = 0x5d,
  e = 0x65,
  n = 0x6e,
  t = 0x74,
  u = 0x75,
  openObject = 0x7b,
  closeObject = 0x7d,
}

/** Stands for the end of the text, so that reading there stays within bounds, and fast. */
export const END = -1;

export function byteAt(text: Buffer, at: number): number {
  return at < text.length ? text[at]! : END;
}

export function isDigit(byte: number): boolean {
  return byte >= Char.zero && byte <= Char.nine;
}

/** NaN and Infinity count as numbers, since Python writes them bare. */
export function startsNumber(byte: number): boolean {
  return isDigit(byte) || byte === Char.minus || byte === Char.upperN || byte === Char.upperI;
}

export function skipSpace(text: Buffer, from: number): number {
  let at = from;
  while (at < text.length && text[at]! <= Char.space) {
    const byte = text[at];
    if (byte !== Char.space && byte !== Char.newline && byte !== Char.return && byte !== Char.tab) break;
    at++;
  }
  return at;
}

/** From this length, a string is worth going through four bytes at a time. */
const LONG_RUN = 256;
const ONES = 0x01010101;
const HIGH_BITS = ONES << 7;

/** It stops within four bytes of the first that is not plain. */
function skipPlainWords(text: Buffer, from: number): number {
  const words = new DataView(text.buffer, text.byteOffset, text.length);
  let at = from;
  for (const last = text.length - 4; at <= last; at += 4) {
    const word = words.getInt32(at, true);
    // Subtracting borrows only where a byte is below a space, or has been made 0. Bytes from 0x80 are masked out.
    const borrows =
      (word - ONES * Char.space) | ((word ^ (ONES * Char.quote)) - ONES) | ((word ^ (ONES * Char.backslash)) - ONES);
    if (borrows & ~word & HIGH_BITS) break;
  }
  return at;
}

/** Within a string: the place of the next quote, backslash or control character, or the end of the text. */
export function skipPlain(text: Buffer, from: number): number {
  let at = from;
  for (; at < text.length; at++) {
    const byte = text[at]!;
    if (byte === Char.quote || byte === Char.backslash || byte < Char.space) break;
    if (at - from === LONG_RUN) at = skipPlainWords(text, at + 1) - 1;
  }
  return at;
}
