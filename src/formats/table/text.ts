// Reads a table that is text, in any encoding, as blocks of UTF-8.
import { isUtf8 } from 'node:buffer';
import { decodeAs, decodeWindows1252, type Encoding, splitMark, unmarkedEncoding } from '../../model/encoding.js';
import { Failure } from '../../model/errors.js';
import { MEGABYTE } from '../../model/limits.js';
import type { Span } from '../span.js';
import type { Part } from './table.js';

const READ_BYTES = 128 * 1024;
const END_OF_FILE = 0x1a;

export interface Text {
  /** Without its byte-order mark. */
  span: Span;
  encoding: Encoding | 'windows-1252';
  hasMark: boolean;
}

/** Where the last whole character ends. */
function wholeLength(bytes: Buffer, encoding: Text['encoding']): number {
  let end = bytes.length;
  if (encoding === 'utf-8') {
    while (end > bytes.length - 3 && (bytes[end - 1]! & 0xc0) === 0x80) end--;
    return bytes[end - 1]! >= 0xc0 ? end - 1 : bytes.length;
  }
  const high = encoding === 'windows-1252' ? 0 : bytes[encoding === 'utf-16le' ? end - 1 : end - 2]!;
  return (high & 0xfc) === 0xd8 ? end - 2 : end;
}

function* rawChunks({ span, encoding }: Text): Generator<Buffer, void> {
  for (let at = 0; at < span.length;) {
    const bytes = span.slice(at, Math.min(READ_BYTES, span.length - at));
    const length = at + bytes.length === span.length ? bytes.length : wholeLength(bytes, encoding);
    at += length;
    yield bytes.subarray(0, length);
  }
}

/** What has no mark and is not UTF-8 counts as Windows-1252. */
export function* recogniseText(whole: Span): Generator<undefined, Text> {
  const head = whole.slice(0, Math.min(4, whole.length));
  const { encoding: marked, content } = splitMark(head);
  const encoding = marked ?? unmarkedEncoding(head);
  const start = head.length - content.length;
  const endsInMark = whole.length > start && whole.uint8(whole.length - 1) === END_OF_FILE;
  const cut = endsInMark && (encoding === 'utf-8' || whole.length % 2 === 1) ? 1 : 0;
  const text: Text = { span: whole.part(start, whole.length - start - cut), encoding, hasMark: marked !== undefined };
  if (encoding === 'utf-32') throw unreadable('is UTF-32, or binary');
  if (encoding !== 'utf-8') return text;
  for (const chunk of rawChunks(text)) {
    if (isUtf8(chunk)) yield;
    else if (marked) throw unreadable('has the mark of UTF-8, but is not that');
    else return { ...text, encoding: 'windows-1252' };
  }
  return text;
}

function unreadable(problem: string): Failure {
  return new Failure('bad-request', `the table ${problem}`, { hint: 'save it as UTF-8' });
}

function* chunksOf(text: Text): Generator<Buffer, void> {
  const { encoding } = text;
  for (const chunk of rawChunks(text)) {
    if (encoding === 'utf-8') {
      yield chunk;
      continue;
    }
    const decoded = encoding === 'windows-1252' ? decodeWindows1252(chunk) : decodeAs(encoding, chunk);
    if (decoded === undefined) throw unreadable(`is not valid ${encoding.toUpperCase()}`);
    yield Buffer.from(decoded);
  }
}

/** The whole rows of some text. */
export interface Block extends Part {
  /** So many bytes are theirs, and the rest starts the next block. */
  readonly used: number;
}

export interface Blocks {
  /** The first block has at least so many bytes, unless it is the last. */
  firstBytes: number;
  longestRow: number;
  read(text: Buffer, isLast: boolean): Generator<undefined, Block>;
}

export function* readBlocks(text: Text, blocks: Blocks): Generator<Part | undefined, void> {
  let [pending, length, wanted] = [[] as Buffer[], 0, blocks.firstBytes];
  for (const chunk of chunksOf(text)) {
    if (length >= wanted) {
      const bytes = Buffer.concat(pending);
      const block = yield* blocks.read(bytes, false);
      [pending, length] = [[bytes.subarray(block.used)], bytes.length - block.used];
      if (length > blocks.longestRow) throw tooLong(blocks.longestRow);
      // Doubling keeps a long row from being read over and over.
      wanted = Math.max(1, 2 * length);
      yield block;
    } else yield;
    pending.push(chunk);
    length += chunk.length;
  }
  yield yield* blocks.read(Buffer.concat(pending), true);
}

export function tooLong(bytes: number): Failure {
  return new Failure('too-large', `a row has more than ${Math.floor(bytes / MEGABYTE)} MB`);
}
