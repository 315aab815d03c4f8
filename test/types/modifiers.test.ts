import { describe, expect, test } from 'vitest';
import { openContext } from '../support/contexts.js';
import { send } from '../support/wire.js';
import { gives, refused, serveTypes, sets, testCalls } from './routes.js';

const server = serveTypes('modifiers', ['--worker-memory', '256']);

describe('DEFAULT', () =>
  testCalls(server, [
    ['product', { a: 2 }, gives(20)],
    ['product', [2], gives(20)],
    ['product', { a: 2, b: 3 }, gives(6)],
    ['product', { a: 2, b: null }, refused('type-mismatch', 'b')],
    ['product', { b: 2 }, refused('missing-argument', 'a')],
    ['show', {}, sets({ text: '1 x 9 none' })],
    ['show', { b: false, c: 'y', level: 'low', word: 'w' }, sets({ text: '0 y 1 w' })],
    ...['b', 'c', 'level', 'word'].map((name) => ['show', { [name]: null }, refused('type-mismatch', name)]),
    ['or_minus_one', {}, gives(4)],
    ['or_minus_one', { n: null }, gives(-1)],
  ]));

describe('FILLED', () =>
  testCalls(server, [
    ['claim', { count: 2 }, sets({ values: [1, 2] }, 2)],
    ['claim', { count: 3 }, sets({ values: [1, 2, 3] }, 3)],
    ['claim', { count: 4 }, sets({ values: [1, 2, 3] }, 4)],
    ['claim', { count: -1 }, sets({ values: [] }, -1)],
    ['claim_bytes', { wanted: 1 }, sets({ bytes: { base64: 'YQ==' }, count: 1 })],
    ['claim_bytes', { wanted: 4 }, sets({ bytes: { base64: 'YWJj' }, count: 4 })],
    ['claim_text', { wanted: 2 }, sets({ text: 'ab' })],
    ['claim_rows', { n: 2 }, sets({ rows: [[0, 1]] })],
  ]));

describe('VARIABLE', () => {
  testCalls(server, [
    ['counter', {}, gives(3)],
    ['scale', [4], gives(6)],
    ['scale', ['4'], refused('type-mismatch', 'a')],
    ['greeting', {}, gives('hello')],
    ['greeting', { text: 1 }, refused('unknown-argument', 'text')],
    ['count_up', {}, sets({ values: [0, 1, 2] })],
    ['below', [2], gives(2)],
    ['below', [3], refused('requirement-failed')],
    ['make_counted', {}, gives({ value: 7 })],
    ['sum_counted', [[{ value: 1 }, { value: 10 }]], gives(33)],
    ['sum_counted', [[{ value: 1 }, {}]], refused('missing-argument', 'all', 'all[1].value')],
  ]);

  test('is read for each call', async () => {
    const context = await openContext(server);
    expect(await context.value('counter')).toBe(3);
    await context.value('set_counter', 8);
    expect(await context.value('counter')).toBe(8);
    await context.end();
  });
});

describe('KEPT', () => {
  test.each([
    ['hold', [4, 5, 6]],
    ['hold_field', { values: [4, 5, 6] }],
  ])('makes %s stateful, and its buffer outlasts other calls', async (routine, argument) => {
    expect((await send(server, `GET /routines/${routine}`)).body.traits.stateful).toBe(true);
    const context = await openContext(server);
    await context.value(routine, argument);
    expect(await context.value('last', [7, 8, 9])).toBe(9);
    expect((await context.call('hold', [1, 'two'])).status).toBe(422);
    expect(await context.value('held_at', 2)).toBe(6);
    await context.end();
  });

  test('buffers stay within the memory cap, and the context lives on', async () => {
    const context = await openContext(server);
    let reply;
    for (let calls = 0; calls < 20 && !reply?.body.error; calls++) reply = await context.call('hold_room', 8_000_000);
    expect(reply.body).toMatchObject(refused('too-large'));
    expect(await context.value('held_at', 7_999_999)).toBe(0);
    await context.end();
  });
});
