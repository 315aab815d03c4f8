import { Client, RoutineError } from 'routined';
import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const TOKEN = 'open-sesame';
let url;
let client;
beforeAll(async () => {
  ({ url } = await serve([fixture('client')], { env: { ROUTINED_TOKEN: TOKEN } }));
  client = new Client(url, { token: TOKEN });
});

const result = async (name, ...args) => (await client.call(name, args)).result;
const out = async (name, given) => (await client.call(name, given)).out;

describe('call', () => {
  test('takes arguments by position or by name, and always gives out and warnings', async () => {
    const reply = { result: 2.5, out: {}, warnings: [] };
    expect(await client.call('same_double', [2.5])).toEqual(reply);
    expect(await client.call('client.same_double', { x: 2.5 })).toEqual(reply);
    expect(await client.call('same_double', Float64Array.of(2.5))).toEqual(reply);
    expect(await new Client(`${url}/`, { token: TOKEN }).call('same_double', [2.5])).toEqual(reply);
  });

  test('does not take an argument named length for an array', async () => {
    expect((await client.call('sized', { length: 3 })).result).toBe(3);
  });

  test('gives errno', async () => {
    expect(await client.call('strtol', ['9'.repeat(20)])).toMatchObject({ result: 2n ** 63n - 1n, errno: 34 });
  });

  test('leaves out an argument that is null, or undefined by name', async () => {
    for (const given of [[1], [1, null], { n: 1 }, { n: 1, extra: undefined }]) {
      expect(await out('maybe', given)).toEqual({ extra: null });
    }
    await expect(client.call('maybe', [1, undefined])).rejects.toThrow(TypeError);
  });
});

describe('values', () => {
  const FLOATS = [NaN, Infinity, -Infinity, -0, 0, 0.1, 1e-7, 2 ** 53, 2 ** 63, 1e21, 5e-324, -Number.MAX_VALUE];
  const LONGS = [0, 2 ** 53 - 1, 1 - 2 ** 53, 2n ** 53n, -(2n ** 53n), 2n ** 63n - 1n, -(2n ** 63n)];

  test.each(FLOATS)('the float %s comes back', async (x) => expect(await result('same_double', x)).toBe(x));
  test.each(LONGS)('the integer %s comes back', async (n) => expect(await result('same_long', n)).toBe(n));

  test('a small bigint comes back as a number, and a large number as its exact bigint', async () => {
    expect(await result('same_long', 7n)).toBe(7);
    expect(await result('same_unsigned', 2 ** 63)).toBe(2n ** 63n);
    expect(await result('same_long', -(2 ** 63))).toBe(-(2n ** 63n));
    expect(await result('same_unsigned', 2n ** 64n - 1n)).toBe(2n ** 64n - 1n);
    await expect(result('same_long', 2 ** 63)).rejects.toMatchObject({ code: 'out-of-range' });
  });

  test('arrays, typed arrays and matrices', async () => {
    expect(await out('doubles', [Float64Array.from(FLOATS)])).toEqual({ xs: FLOATS });
    expect(await out('doubles', [[]])).toEqual({ xs: [] });
    expect(await out('longs', { ns: BigInt64Array.from(LONGS, BigInt) })).toEqual({ ns: LONGS });
    expect(await out('longs', [Buffer.from([0, 255])])).toEqual({ ns: [0, 255] });
    expect(await out('matrix', [[Float32Array.of(0.5), [NaN]]])).toEqual({ a: [[0.5], [NaN]] });
  });

  test('an ATOM keeps its kind, and { float } makes a whole number a float', async () => {
    for (const atom of [2, -0, NaN, 2 ** 63, 2n ** 60n, 'NaN', 'a "é" 😀\n', { instance: 7 }]) {
      expect(await result('same_atom', atom)).toEqual(atom);
    }
    expect([await result('strdup', 2), await result('strdup', { float: 2 })]).toEqual(['2', '2.0']);
  });

  test('parameters named integer and float are not taken for tags', async () => {
    expect(await out('split', [2.75])).toEqual({ integer: 2, float: 0.75 });
    const both = { integer: 2n ** 60n, float: -Infinity };
    expect(await out('tags', both)).toEqual(both);
    expect(await out('tags', { float: 1.5 })).toEqual({ integer: 0, float: 1.5 });
    expect((await client.map('tags', [both]))[0].out).toEqual(both);
  });
});

describe('errors', () => {
  test.each([
    ['same_lung', [1], 404, { code: 'unknown-routine', ran: false }],
    ['a/b?c', [1], 404, { code: 'unknown-routine', ran: false }],
    ['same_long', ['1'], 422, { code: 'type-mismatch', ran: false, argument: 'n' }],
    ['zero_only', [2n ** 60n], 422, { code: 'routine-failed', ran: true, result: 2n ** 60n }],
    ['abort', undefined, 500, { code: 'routine-crashed', ran: true, signal: 'SIGABRT' }],
  ])('%s carries its code', async (name, given, status, details) => {
    const error = await client.call(name, given).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RoutineError);
    expect(error).toMatchObject({ name: 'RoutineError', code: details.code, ran: details.ran, status, details });
    expect(error.message).toBe(error.details.message);
  });

  test.each([undefined, 'wrong'])('the token %s is unauthorized', async (token) => {
    const stranger = new Client(url, { token });
    const refusal = { code: 'unauthorized', status: 401, ran: false };
    await expect(stranger.call('same_long', [1])).rejects.toMatchObject(refusal);
    await expect(stranger.openContext()).rejects.toMatchObject(refusal);
  });

  test('strict turns a warning into an error, for a client or for a call', async () => {
    const strict = new Client(url, { token: TOKEN, strict: true });
    const rounded = { code: 'rounded', argument: 'n' };
    const lenient = { result: 3, warnings: [rounded] };
    expect(await client.call('same_long', [2.5])).toMatchObject(lenient);
    expect(await strict.call('same_long', [2.5], { strict: false })).toMatchObject(lenient);
    await expect(strict.call('same_long', [2.5])).rejects.toMatchObject({ details: rounded });
    await expect(client.call('same_long', [2.5], { strict: true })).rejects.toMatchObject({ details: rounded });
    expect(await strict.map('same_long', [[2.5]])).toMatchObject([{ details: rounded }]);
  });
});

test('map gives a reply or an error for each row, and throws only for the whole request', async () => {
  const rows = await client.map('zero_only', [[0], { n: 0 }, ['a'], [2n ** 60n]]);
  expect(rows.map((row) => row instanceof RoutineError)).toEqual([false, false, true, true]);
  expect(rows).toMatchObject([
    { result: 0 },
    { result: 0 },
    { code: 'type-mismatch', ran: false, status: undefined },
    { code: 'routine-failed', ran: true, details: { result: 2n ** 60n } },
  ]);
  expect(await client.map('same_long', [])).toEqual([]);
  await expect(client.map('same_lung', [[1]])).rejects.toMatchObject({ code: 'unknown-routine' });
});

describe('a context', () => {
  test('holds its own handles until they are released', async () => {
    const context = await client.openContext();
    const { result: stream } = await context.call('tmpfile');
    await context.map('fputs', [['abc', stream], { text: 'de', stream }]);
    expect((await context.call('ftell', [stream])).result).toBe(5);
    await expect(client.call('ftell', [stream])).rejects.toMatchObject({ code: 'stale-handle' });
    await context.call('fclose', [stream]);
    await expect(context.call('ftell', [stream])).rejects.toMatchObject({ code: 'stale-handle' });
    await context.close();
    await expect(context.call('tmpfile')).rejects.toMatchObject({ code: 'context-gone' });
  });

  test('is gone after a crash, until it is opened again', async () => {
    const context = await client.openContext('chosen-by-caller');
    expect(context.id).toBe('chosen-by-caller');
    await expect(context.call('abort')).rejects.toMatchObject({ code: 'routine-crashed' });
    await expect(context.call('same_long', [1])).rejects.toMatchObject({ code: 'context-gone' });
    await context.open();
    expect((await context.call('same_long', [1])).result).toBe(1);
  });
});
