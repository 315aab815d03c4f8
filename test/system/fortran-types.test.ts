// Derived types, LOGICAL and COMPLEX, against routines that gfortran builds.
import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

let server;
beforeAll(async () => void (server = await serve([fixture('fortran-types')])));

const call = async (name, args) => (await server.call(name, args).expect(200)).body;
const value = async (name, args) => (await call(name, args)).result;
const z = (re, im) => ({ re, im });
const pair = (weight, count) => ({ weight, count });
const rows = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));

describe('a derived type', () => {
  test('goes by reference and is returned, with its padding, its matrix and a type within it', async () => {
    const b = { tag: -5, grid: rows('11 12 13; 21 22 23'), alive: true, phase: z(1, 2), load: pair(0.75, 4) };
    expect(await value('advanced', [b])).toEqual({
      tag: -4,
      grid: rows('11 12 21; 21 22 23'),
      alive: false,
      phase: z(-2, 1),
      load: pair(1.5, 8),
    });
  });

  test('goes by VALUE', async () => {
    expect(await value('doubled', [pair(1.25, -3)])).toEqual(pair(2.5, -6));
  });

  test('is written as an element of an array, and as a SEQUENCE', async () => {
    expect((await call('tally', [[pair(0.5, 3), pair(2, 10)]])).out).toEqual({
      pairs: [pair(0.5, 0), pair(2, 0)],
      summary: { done: true, total: 21.5 },
    });
  });
});

test.each([
  [false, false],
  [false, true],
  [true, false],
  [true, true],
])('a LOGICAL goes by reference, by value and back: %s, %s', async (a, b) => {
  expect(await value('differ', [a, b])).toBe(a !== b);
});

test('a LOGICAL(1) result is a BOOL', async () => {
  expect([await value('is_real', [2]), await value('is_real', [z(2, 1)])]).toEqual([true, false]);
});

test.each(['single', 'double'])('a %s COMPLEX goes by reference, by value and back', async (precision) => {
  expect(await value(`${precision}_product`, [z(1, 2), z(3, -0.5)])).toEqual(z(4, 5.5));
});
