// Where each token, comment and run of space ends.

const SYMBOL = /[^\s()[\]{}^;|"]+/y;
const SPACE = /\s+|;[^\n]*/y;

export const MARKS = '()[]{}^';
export const QUOTES = '|"';

/** The end of the pattern's match at the offset, or the offset itself. */
export function skip(pattern: RegExp, text: string, offset: number): number {
  pattern.lastIndex = offset;
  return pattern.test(text) ? pattern.lastIndex : offset;
}

export function endOfSymbol(text: string, offset: number): number {
  return skip(SYMBOL, text, offset);
}

export function endOfSpace(text: string, offset: number): number {
  return skip(SPACE, text, offset);
}

/** Where the quote that opens at the offset closes; failing that, where its line ends. */
export function closingQuote(text: string, offset: number): number {
  const quote = text[offset];
  let end = offset + 1;
  while (end < text.length && text[end] !== '\n' && (text[end] !== quote || text[end + 1] === quote)) {
    end += text[end] === quote ? 2 : 1;
  }
  return end;
}
