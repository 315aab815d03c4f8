import { describe, expect, test } from 'vitest';
import { fixture } from '../support/workspace.js';
import { refused, serving, warning } from './atoms.js';

const { call, refusal } = serving(() => fixture('arrays'));

describe('an array has its declared size', () => {
  test.each([
    ['fixed', '[[1,2,3]]', [1n, 2n, 3n], undefined],
    ['fixed', '[[1,2]]', [1n, 2n, 0n], 'padded'],
    ['fixed', '[[]]', [0n, 0n, 0n], 'padded'],
    ['fixed', '[[1,2,3,4]]', [1n, 2n, 3n], 'truncated'],
    ['sized', '[[1,2],2]', [1n, 2n], undefined],
    ['sized', '[[1,2],3]', [1n, 2n, 0n], 'padded'],
    ['sized', '[[1,2],1]', [1n], 'truncated'],
    ['sized', '[[1,2],0]', [], 'truncated'],
    ['sized', '[[],0]', [], undefined],
    ['open', '[[1,2,3,4]]', [1n, 2n, 3n, 4n], undefined],
    ['open', '[[]]', [], undefined],
  ])('%s %s', async (name, body, xs, code) => {
    expect(await call(name, body)).toEqual({ result: null, out: { xs }, warnings: code && [warning(code, 'xs')] });
  });

  test('padding holds nothing of an earlier call', async () => {
    for (let round = 0; round < 4; round++) {
      expect((await call('sum', [100n, Array(100).fill(7n)])).result).toBe(700n);
      expect((await call('sum', [100n, [1n]])).result).toBe(1n);
    }
  });

  test('200,000 elements come back in order', async () => {
    const xs = Array.from({ length: 200_000 }, (_, i) => BigInt(i));
    expect((await call('open', [xs])).out.xs.join()).toBe(xs.join());
  });
});

describe('a size parameter', () => {
  test('may follow its array, or go by reference', async () => {
    expect(await call('sum_size_last', '[[1,2,4],3]')).toEqual({ result: 7n });
    expect(await call('sum_size_by_reference', '[3,[1,2,4]]')).toEqual({ result: 7n });
  });

  test('may size several arrays, each with its own warning', async () => {
    expect(await call('dot', '[2,[3],[5,7,9]]')).toEqual({
      result: 15n,
      warnings: [warning('padded', 'xs'), warning('truncated', 'ys')],
    });
  });

  test('counts as the integer that the routine gets', async () => {
    expect(await call('sum', '[2.5,[1,2,4]]')).toEqual({ result: 7n, warnings: [warning('rounded', 'n')] });
  });

  test.each([
    ['sum', '[-1,[]]', refused('out-of-range')],
    ['sum_size_last', '[[1],256]', refused('out-of-range', 'n')],
    ['sum_size_last', '[[1],"1"]', refused('type-mismatch', 'n')],
    ['sum', '[8000001,[]]', { status: 413, code: 'too-large', ran: false }],
    ['sum', '[9223372036854775807,[]]', { status: 413, code: 'too-large', ran: false }],
    ['dot', '[4000001,[],[]]', { status: 413, code: 'too-large', ran: false }],
  ])('is checked: %s %s', async (name, body, error) => {
    expect(await refusal(name, body)).toMatchObject(error);
  });

  test.each([
    [2n, [7n, 8n]],
    [0n, []],
    [-1n, []],
    [4n, [7n, 8n, 9n]],
    [2n ** 52n, [7n, 8n, 9n]],
  ])('that the routine sets to %s is read again, up to what was allocated', async (size, xs) => {
    expect(await call('resize', [3n, [7n, 8n, 9n], size])).toEqual({ result: null, out: { n: size, xs } });
  });

  test('that is read-only is not read again', async () => {
    expect(await call('resize_copy', '[3,[7,8,9],1]')).toEqual({ result: null, out: { xs: [7n, 8n, 9n] } });
  });
});

test.each([
  ['first_two', '[5]', { result: [5n, 4n] }],
  ['countdown', '[3]', { result: [3n, 2n, 1n] }],
  ['countdown', '[0]', { result: [] }],
  ['countdown_into', '[3]', { result: [3n, 2n, 1n], out: { n: 3n } }],
  ['countdown_into', '[1,5]', { result: [1n], out: { n: 1n } }],
  ['countdown_into', '[-2]', { result: [], out: { n: -2n } }],
])('a returned array is sized after the call: %s %s', async (name, body, reply) => {
  expect(await call(name, body)).toEqual(reply);
});

test('a returned array counts against the limit on elements', async () => {
  // The size is refused before any of the array is read.
  expect(await refusal('overclaim')).toMatchObject({ status: 413, code: 'too-large', ran: true });
});

test.each([
  ['open_is_null', '[[]]'],
  ['strings_are_null', '[[]]'],
  ['sized_is_null', '[[],0]'],
])('an empty array is a valid pointer: %s', async (name, body) => {
  expect(await call(name, body)).toEqual({ result: 0n });
});

test.each([
  ['[5]', undefined],
  ['["abc"]', undefined],
  ['[null]', undefined],
  ['[{"0":1}]', undefined],
  ['[[[1]]]', 0],
  ['[[1,null]]', 1],
  ['[[1,2,"3"]]', 2],
])('only a compound of fitting atoms goes to an array: %s', async (body, index) => {
  for (const name of ['fixed', 'open']) {
    expect(await refusal(name, body)).toMatchObject(refused('type-mismatch', 'xs', index));
  }
});

test('a read-write array cannot be left out', async () => {
  expect(await refusal('fixed', [])).toMatchObject(refused('wrong-argument-count'));
  expect(await refusal('sized', { n: 1n })).toMatchObject(refused('missing-argument', 'xs'));
});
