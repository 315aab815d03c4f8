import { describe, expect, test } from 'vitest';
import { send } from '../support/wire.js';
import { failed, gives, refused, serveTypes, sets, testCalls } from './routes.js';

const server = serveTypes('scalars');
const z = (re, im) => ({ re, im });

describe('booleans', () =>
  testCalls(server, [
    ['negate', { b: true }, gives(false)],
    ['negate', [false], gives(true)],
    ...[0, 1, 'true', null, [true], {}].map((b) => ['negate', [b], refused('type-mismatch', 'b')]),
    ['toggle', { b: true }, sets({ b: false })],
    ['toggle', {}, sets({ b: true })],
    ['fortran_not', { flag: false }, gives(true)],
    ['fortran_not', { flag: true }, gives(false)],
    ['flag_value', { flag: true }, gives(1)],
    ['flag_value', { flag: 1 }, refused('type-mismatch', 'flag')],
    ['as_flag', { n: 256 }, gives(true)],
    ['as_flag', { n: 0 }, gives(false)],
    ['first_bits', {}, sets({ flags: [false, true, true] })],
    ['count_true', { flags: [true, false, true] }, gives(2)],
    ['count_true', { flags: [true, false] }, refused('wrong-shape', 'flags')],
    ['count_true', { flags: [true, true, true, true] }, refused('wrong-shape', 'flags')],
    ['count_true', { flags: [true, 1, true] }, refused('type-mismatch', 'flags', 'flags[1]')],
  ]));

describe('characters', () =>
  testCalls(server, [
    ['char_to_code', { c: 'A' }, gives(65)],
    ['char_to_code', { c: '7' }, gives(55)],
    ['char_to_code', { c: '' }, gives(0)],
    ['char_to_code', { c: '\x7f' }, gives(127)],
    ...['\x80', 'ab', 65, null, true].map((c) => ['char_to_code', [c], refused('type-mismatch', 'c')]),
    ['code_to_char', { code: 0 }, gives('')],
    ['code_to_char', { code: 34 }, gives('"')],
    ['code_to_char', { code: 127 }, gives('\x7f')],
    ['code_to_char', { code: 128 }, gives('\x80', 'not-utf8')],
    ['code_to_char', { code: 233 }, gives('é', 'not-utf8')],
    ['fixed_char', {}, gives(78)],
  ]));

describe('complex numbers', () =>
  testCalls(server, [
    ['times', { a: z(1, 2), b: z(3, 4) }, gives(z(-5, 10))],
    ['times', { a: 2, b: { IM: 4, Re: 3 } }, gives(z(6, 8))],
    ['times_single', { a: z(1, 2), b: z(3, 4) }, gives(z(-5, 10))],
    ['echo_single', { z: z(0.1, 16777217) }, gives(z(0.1, 16777216))],
    ['echo_single', { z: z(0, 3.4028235e38) }, gives(z(0, 3.4028235e38))],
    ['echo_single', { z: z(0, 3.4028236e38) }, refused('out-of-range', 'z', 'z.im')],
    ['echo_complex', { z: { float: 2 } }, gives(z(2, 0))],
    ['echo_complex', { z: z(1, { float: 'NaN' }) }, gives(z(1, { float: 'NaN' }), 'not-finite')],
    ...[[1, 2], '1+2i', null, true, z(1, '2'), z(z(1, 2), 3)].map((value) => [
      'echo_complex',
      { z: value },
      refused('type-mismatch', 'z'),
    ]),
    ['echo_complex', { z: { re: 1 } }, refused('missing-argument', 'z', 'z.im')],
    ['echo_complex', { z: { re: 1, im: 2, abs: 3 } }, refused('unknown-argument', 'z', 'abs')],
    ['fixed_complex', {}, gives(z(0.5, 0))],
    ['conjugate_all', { z: [z(1, 2), z(3, -4)] }, sets({ z: [z(1, -2), z(3, 4)] })],
    ['conjugate_all', { z: [1, [1, 2]] }, refused('type-mismatch', 'z', 'z[1]')],
    ['fortran_square', { z: z(2, 3) }, gives(z(-5, 12))],
    ['unit', {}, gives(z(0, 1))],
  ]));

describe('enumerations', () =>
  testCalls(server, [
    ['direction_value', { d: 'FORWARD' }, gives(-1)],
    ['direction_value', { d: 'ahead' }, gives(-1)],
    ['direction_value', { d: 1 }, gives(1)],
    ['direction_value', { d: -1 }, gives(-1)],
    ...['up', '', '1', 'constructor', 0, 0.9, 2 ** 32 + 1, true, {}].map((d) => [
      'direction_value',
      [d],
      refused('out-of-range', 'd', 'forward (-1), ahead (-1) or backward (1)'),
    ]),
    ['direction_value', [null], refused('type-mismatch', 'd')],
    ['direction_name', { n: -1 }, gives('forward')],
    ['direction_name', { n: 5 }, gives(5)],
    ['echo_byte', { l: 255 }, gives('high')],
    ['echo_byte', { l: -1 }, refused('out-of-range', 'l')],
    ['echo_byte', { l: 256 }, refused('out-of-range', 'l')],
    ['echo_long', { w: 'top' }, gives('top')],
    ['echo_long', [{ integer: '18446744073709551615' }], gives('top')],
    ['echo_long', [{ integer: '18446744073709551614' }], refused('out-of-range', 'w')],
    ['add_one', { d: ['forward', 'backward'] }, sets({ d: [0, 2] })],
    ['add_one', { d: ['forward'] }, refused('wrong-shape', 'd')],
  ]));

describe('constants, members and booleans in expressions', () =>
  testCalls(server, [
    ['constants', {}, gives(62 + 255 + 1 - 16)],
    ['onward', ['ahead'], gives(-1)],
    ['onward', ['backward'], refused('requirement-failed')],
    ['only_if', [true, false], gives(10)],
    ['only_if', [false, true], gives(1)],
    ['flag_from', [1], gives(false)],
    ['flag_from', [2], refused('out-of-range')],
    ['must_hold', [-7], gives(true)],
    ['must_hold', [0], failed('routine-failed')],
  ]));

test.each([
  ['negate?b=1', 'type-mismatch'],
  ['negate?b=yes', 'type-mismatch'],
  ['char_to_code?c=ab', 'type-mismatch'],
  ['direction_value?d=up', 'out-of-range'],
  ['direction_value?d=2', 'out-of-range'],
  ['echo_complex?z=[1,2]', 'type-mismatch'],
])('GET %s is refused', async (query, code) => {
  expect((await send(server, `GET /call/${query}`)).body.error.code).toBe(code);
});
