// Guesses why a text is not JSON, from what lies around the place where it goes wrong.

const BYTES_AROUND = 40;
const ANY = /(?:)/;

/** What ends just before the place, what starts at it, and the cause. The first that fits is given. */
const CAUSES: [before: RegExp, ahead: RegExp, hint: string][] = [
  [ANY, /^'/, 'JSON has only double quotes; in cmd.exe, put the body in double quotes too'],
  [
    /(?:^|[[{,:])\s*$/,
    /^\\(?:"|\s|$)/,
    'the shell kept the backslashes before the quotes; leave them out, as in \'{"x": 2}\', or send the body from a file',
  ],
  [ANY, /^(?:\/[/*]|#)/, 'JSON has no comments'],
  [ANY, /^`/, 'leave out the Markdown fence'],
  [ANY, /^[“”‘’]/, 'JSON needs straight double quotes'],
  [ANY, /^[+-]?(?:nan|inf|infinity)\b/i, 'the floats that are not finite are NaN, Infinity and -Infinity'],
  [ANY, /^[\w.]+=/, 'the body is JSON, not a form: write {"x": 2} or [2]'],
  [/\d\.$/, ANY, 'a JSON number has a digit on each side of its point: write 2.0 or 2, not 2.'],
  [/\d$/, /^d[+-]?\d/i, 'an exponent is written with e, as in 1.0e0'],
  [/\d(?:e[+-]?)?$/i, /^[a-z_]/i, 'a JSON number is decimal, with no suffix or separator'],
  [/[\d"\]}]\s+$|[\]}]$/, /^[-\d"[{]/, 'items need commas between them, and one pair of brackets around them all'],
  [ANY, /^[.+\d]/, 'a JSON number has a digit on each side of its point, and no leading + or 0'],
  [/,\s*$/, /^[\]}]/, 'JSON allows no comma before a closing bracket'],
  [ANY, /^(?:None|NULL|undefined)\b/, 'no value is written as null'],
  [ANY, /^[a-z_]/i, 'keys and strings need double quotes, which a shell may have removed'],
  [ANY, /^[^\S \t\r\n]/, 'this is a space that JSON does not allow, such as a no-break space'],
  [ANY, /^−/, 'this minus sign is not the ASCII one, -'],
];

export function causeAt(text: Buffer, at: number): string | undefined {
  const before = text.toString('utf8', Math.max(0, at - BYTES_AROUND), at);
  const ahead = text.toString('utf8', at, at + BYTES_AROUND);
  return CAUSES.find(([ends, starts]) => ends.test(before) && starts.test(ahead))?.[2];
}
