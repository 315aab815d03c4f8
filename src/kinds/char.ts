// One C char. With a size in brackets it is text instead.
import { STRING } from '../model/schema.js';
import { scalar, type Type } from '../model/types.js';
import { rotated } from './examples.js';
import type { Codec, Kind } from './kind.js';
import { Misfit } from './misfit.js';
import { textType } from './text.js';

const ASCII = /^[\0-\x7f]?$/;
const WANTED = 'takes a string of one ASCII character';

function codeOf(word: string): number {
  return word === '' ? 0 : word.charCodeAt(0);
}

const CODEC: Codec<number> = {
  blank: 0,
  read(reader): number {
    if (reader.readAtom() === 'symbol' && ASCII.test(reader.word)) return codeOf(reader.word);
    throw new Misfit('type-mismatch', `a CHAR ${WANTED}`);
  },
  fromFixed: (word) => codeOf(word as string),
  store: (code, { view }, offset) => view.setUint8(offset, code),
  write: ({ bytes }, offset, output) =>
    output.writer.string(bytes[offset] === 0 ? '' : output.decode(bytes.subarray(offset, offset + 1))),
};

export const char: Kind = {
  types: [scalar('char', 'CHAR', 'text', 'uint8')],
  takesSize: true,
  adapt(type, { isFortran, size, refuse }): Type {
    if (isFortran) refuse('CHAR is not for Fortran', 'a CHARACTER of any length is ASCIZ');
    return size === undefined ? type : textType(type, size);
  },
  fixedProblem: (_, fixed) => (fixed.form === 'text' && ASCII.test(fixed.text) ? undefined : `${WANTED}, as in |N|`),
  codec: () => CODEC,
  schema: () => ({ ...STRING, maxLength: 1 }),
  examples: (_, position) => rotated(['a', 'N'], position),
};
