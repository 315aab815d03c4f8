// Turns a JSON string of any length into its UTF-8.
import { PAUSE_BYTES, type Rest } from '../rest.js';
import type { Sink } from '../sink.js';
import { Char } from './characters.js';

/** The string lies from `start` to `end`, within its quotes. A reply never escapes a pair of surrogates. */
export function unescapeInto(sink: Sink, text: Buffer, start: number, end: number): Rest {
  const pauseAt = Math.min(end, start + PAUSE_BYTES);
  let at = start;
  while (at < pauseAt) at += text[at] !== Char.backslash ? 1 : text[at + 1] === Char.u ? '\\u0000'.length : 2;
  while (at < end && (text[at]! & 0xc0) === 0x80) at++;
  sink.utf8(JSON.parse(`"${text.toString('utf8', start, at)}"`) as string);
  if (at < end) return unescapeInto.bind(undefined, sink, text, at, end);
}
