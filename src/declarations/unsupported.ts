// Types that C and Fortran have and routined has not, and the names that other languages give to those that it has.
import { Malformed } from './cursor.js';
import type { Place } from './diagnostics.js';

export const FOREIGN_TYPE_NAMES = new Map<string, string>([
  ['DOUBLE', 'DOUBLE-FLOAT'],
  ['REAL*8', 'DOUBLE-FLOAT'],
  ['FLOAT', 'SINGLE-FLOAT'],
  ['REAL', 'SINGLE-FLOAT'],
  ['COMPLEX*8', 'SINGLE-COMPLEX'],
  ['COMPLEX*16', 'DOUBLE-COMPLEX'],
  ['INTEGER', 'INT'],
  ['UNSIGNED', 'UNSIGNED-INT'],
  ['SIZE_T', 'UNSIGNED-LONG'],
  ['BOOLEAN', 'BOOL'],
  ['_BOOL', 'BOOL'],
  ['CHAR*', 'ASCIZ'],
  ['CHARACTER', 'ASCIZ'],
  ['STRING', 'ASCIZ'],
  ['VOID*', 'POINTER'],
]);

const WRAP = 'no other type can stand in for it; call the routine through a small wrapper of your own';

const UNSUPPORTED: [RegExp, message: string, hint: string][] = [
  [
    /^(?:LONG[-_ ]?(?:DOUBLE|FLOAT)|(?:EXTENDED|QUAD)(?:$|-)|REAL\*1[06]$|COMPLEX\*(?:20|32)$|_+FLOAT(?:80|128|64X)$)/,
    'long double is not supported, nor is any other float of more than 64 bits',
    WRAP,
  ],
  [/^UNIONS?$/, 'a union is not supported', WRAP],
  [
    /^BIT[-_]?FIELD$|^BITS?$|^[\w-]*:\d*$/,
    'a bit-field is not supported',
    'declare the whole integer that holds the bits',
  ],
];

/** `word` is in upper case, and is no type in scope. */
export function refuseUnsupported(word: string, place: Place): void {
  const [, message, hint] = UNSUPPORTED.find(([pattern]) => pattern.test(word)) ?? [];
  if (message) throw new Malformed(place, message, hint);
}
