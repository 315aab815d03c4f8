// LANGUAGE FORTRAN, against routines that gfortran builds.
import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

let server;
beforeAll(async () => {
  server = await serve([fixture('fortran')]);
});

const call = async (name, args) => (await server.call(name, args).expect(200)).body;
const out = async (name, args) => (await call(name, args)).out;
const rows = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));

describe('hidden string lengths', () => {
  test('follow all the other arguments, in order', async () => {
    expect(await out('measure', ['a', 7, 'three', 0.5, 'xy'])).toEqual({ lengths: [1, 5, 2], total: 7.5 });
  });

  test('count bytes, trailing blanks included, and may be zero', async () => {
    expect((await out('measure', ['', 0, 'é€', 0, 'a  '])).lengths).toEqual([0, 5, 3]);
  });

  test('cover a fixed string, and are the capacity of a writable one', async () => {
    expect(await out('join', ['ab', 'cde'])).toEqual({ joined: 'ab, cde', room: 12 });
  });

  test('let Fortran cut a string to its capacity', async () => {
    expect((await out('join', ['abcdefgh', 'ijklmnop'])).joined).toBe('abcdefgh, ij');
  });

  test.each([
    [{ first: 'ab', n: 4, last: 'xyz' }, 40203],
    [{ n: 4, last: 'xyz' }, 40003],
    [{ first: 'ab', last: 'xyz' }, 203],
    [[null, null, 'xyz'], 3],
  ])('keep their place when an OPTIONAL argument is absent: %j', async (args, result) => {
    expect((await call('maybe', args)).result).toBe(result);
  });
});

describe('a writable string', () => {
  test.each([
    ['abc', '*bc', 5],
    ['a c ', '* c', 6],
    ['', '*', 8],
    ['abcdefgh', '*bcdefgh', 0],
  ])('goes out padded with blanks and comes back trimmed: %j', async (sent, text, blanks) => {
    expect(await out('mark', [sent])).toEqual({ text, blanks });
  });

  test('keeps its leading blanks', async () => {
    expect((await out('join', ['  a', ''])).joined).toBe('  a,');
  });

  test('must fit its capacity', async () => {
    expect((await server.call('mark', ['abcdefghi']).expect(422)).body.error.code).toBe('too-long');
  });
});

describe('an array of strings', () => {
  test('lies end to end, with the longest length as its one hidden length', async () => {
    expect(await out('survey', [['one', '', 'eleven', 'four'], '!?'])).toEqual({
      width: 6,
      used: [3, 0, 6, 4],
      last: 'four!?',
    });
  });

  test('comes back trimmed, element by element', async () => {
    expect((await out('reverse', [['a', 'eleven', '', 'b c']])).words).toEqual(['b c', '', 'eleven', 'a']);
  });
});

describe('numbers', () => {
  test('a REAL function returns a float', async () => {
    expect((await call('half', [5])).result).toBe(2.5);
  });

  test('BY VALUE mixes with references and strings', async () => {
    expect((await call('mixed', [1, 2, 'abc', 4])).result).toBe(1234);
  });

  test('a matrix is column-major, going in and coming out', async () => {
    expect(await out('flip', [rows('1 2 3; 4 5 6')])).toEqual({
      transposed: rows('1 4; 2 5; 3 6'),
      storage: [1, 4, 2, 5, 3, 6],
    });
  });

  test('a(i, j) is row i, column j of a read-write matrix', async () => {
    expect((await out('label', [rows('1 2 3; 4 5 6')])).a).toEqual(rows('111 212 313; 421 522 623'));
  });
});

test.each([
  ['STOP', 0],
  ['ERROR STOP', 1],
])('%s is a crash, and the next call works', async (_, code) => {
  expect((await server.call('halt', [code])).body.error.code).toMatch(/crashed/);
  expect((await call('half', [1])).result).toBe(0.5);
});
