// Turns a request body, however it was saved, into UTF-8.
import { isUtf8 } from 'node:buffer';
import { decodeAs, decodeWindows1252, type Encoding, splitMark } from '../../model/encoding.js';
import { Failure } from '../../model/errors.js';

const WESTERN_CHARSET = /;\s*charset="?(?:iso-8859-1|latin1|windows-1252|cp1252)\b/i;

/** JSON starts with an ASCII character, so the place of a NUL beside it tells the encoding. */
function unmarkedEncoding(body: Buffer): Encoding {
  if (body[0] === 0) return body[1] === 0 ? 'utf-32' : 'utf-16be';
  if (body[1] !== 0) return 'utf-8';
  return body[2] === 0 && body[3] === 0 ? 'utf-32' : 'utf-16le';
}

export function toUtf8(body: Buffer, contentType = ''): Buffer {
  if (body.length === 0) return body;
  const marked = body[0]! >= 0xef ? splitMark(body) : undefined;
  const content = marked?.content ?? body;
  const encoding = marked?.encoding ?? unmarkedEncoding(content);
  if (encoding === 'utf-8' && isUtf8(content)) return content;
  const declared = encoding === 'utf-8' && WESTERN_CHARSET.test(contentType);
  const text = declared ? decodeWindows1252(content) : decodeAs(encoding, content);
  if (text !== undefined) return Buffer.from(text);
  const problem = encoding === 'utf-32' ? 'is UTF-32, or binary' : `is not valid ${encoding.toUpperCase()}`;
  throw new Failure('bad-json', `the body ${problem}`, { hint: 'send it as UTF-8' });
}
