// JSON-RPC 2.0, with the service's reply object as each result.
import jayson from 'jayson/promise/index.js';
import { beforeAll, describe, expect, test } from 'vitest';
import { post, rpcCall } from '../support/batches.js';
import { expectError } from '../support/errors.js';
import { range } from '../support/load.js';
import { serve } from '../support/server.js';
import { send } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

let folder, server;
beforeAll(async () => {
  folder = fixture('batch');
  server = await serve([folder]);
});
const rpc = (body, headers = {}) => post(server, '/rpc', body, headers);
const heard = async () => (await server.call('take_heard')).body.result;

const MESSAGES = { 32700: 'Parse error', 32600: 'Invalid Request', 32601: 'Method not found', 32602: 'Invalid params' };
const success = (id, result, rest = {}) => ({ jsonrpc: '2.0', id, result: { result, ...rest } });
const failure = (id, code, data = {}) => ({
  jsonrpc: '2.0',
  id,
  error: { code, message: MESSAGES[-code] ?? expect.any(String), data: expect.objectContaining(data) },
});
const INVALID = failure(null, -32600);

async function expectResponse(request, expected, headers = {}) {
  const { status, body, text } = await rpc(request, headers);
  expect(expected ? [status, body] : [status, text]).toEqual(expected ? [200, expected] : [204, '']);
}

async function expectAloneAndInBatch(request, expected, headers = {}) {
  await expectResponse(request, expected, headers);
  await expectResponse([request], expected && [expected], headers);
}

test.each([
  ['by position', rpcCall('subtract', [42, 23], 1), success(1, 19)],
  ['by position, reversed', rpcCall('subtract', [23, 42], 2), success(2, -19)],
  ['by name', rpcCall('subtract', { subtrahend: 23, minuend: 42 }, 3), success(3, 19)],
  ['by name, reversed', rpcCall('subtract', { minuend: 42, subtrahend: 23 }, 4), success(4, 19)],
  ['a notification', rpcCall('update', [1, 2, 3, 4, 5]), undefined, 15],
  ['a notification of no method', rpcCall('foobar'), undefined],
  ['no such method', rpcCall('foobar', undefined, '1'), failure('1', -32601)],
  ['invalid JSON', '{"jsonrpc": "2.0", "method": "foobar, "params": "bar", "baz]', failure(null, -32700)],
  ['an invalid request', rpcCall(1, 'bar'), INVALID],
  [
    'a batch of invalid JSON',
    '[{"jsonrpc": "2.0", "method": "sum", "params": [1,2,4], "id": "1"}, {"jsonrpc": "2.0", "method"]',
    failure(null, -32700),
  ],
  ['an empty array', [], INVALID],
  ['an invalid batch of one', [1], [INVALID]],
  ['an invalid batch', [1, 2, 3], [INVALID, INVALID, INVALID]],
  [
    'a batch',
    [
      rpcCall('sum', [1, 2, 4], '1'),
      rpcCall('notify_hello', [7]),
      rpcCall('subtract', [42, 23], '2'),
      { foo: 'boo' },
      rpcCall('foo.get', { name: 'myself' }, '5'),
      rpcCall('get_data', undefined, '9'),
    ],
    [success('1', 7), success('2', 19), INVALID, failure('5', -32601), success('9', 'hello', { out: { count: 5 } })],
    7,
  ],
  ['a batch of notifications', [rpcCall('notify_sum', [1, 2, 4]), rpcCall('notify_hello', [7])], undefined, 14],
])('section 7 of the standard: %s', async (_, request, expected, notified = 0) => {
  await expectResponse(request, expected);
  expect(await heard()).toBe(notified);
});

describe('alone and in a batch', () => {
  const STRICT = { prefer: 'handling=strict' };
  test.each([
    ['unknown-routine', -32601, false, 'rpc.discover', []],
    ['unknown-routine', -32601, false, '', []],
    ['unknown-routine', -32601, false, '__proto__', []],
    ['ambiguous-routine', -32602, false, 'twin', [1]],
    ['wrong-argument-count', -32602, false, 'sqrt', undefined],
    ['missing-argument', -32602, false, 'subtract', { minuend: 1 }],
    ['type-mismatch', -32602, false, 'sqrt', ['a']],
    ['requirement-failed', -32602, false, 'checked', [0, 1]],
    ['rounded', -32602, false, 'subtract', [1.5, 1], STRICT],
    ['not-finite', -32000, true, 'sqrt', [-1], STRICT],
    ['routine-failed', -32000, true, 'checked', [1, 2]],
    ['too-large', -32000, false, 'iota', [1e9]],
    ['stale-handle', -32000, false, 'free', [{ opaque: 'made-up' }]],
    ['context-gone', -32000, false, 'sqrt', [4], { 'routine-context': 'never-opened' }],
    ['routine-crashed', -32000, true, 'abort', []],
    ['timed-out', -32000, true, 'pause', []],
  ])('%s is %i', async (code, number, ran, method, params, headers = {}) => {
    await expectAloneAndInBatch(rpcCall(method, params, 1), failure(1, number, { code, ran }), headers);
  });

  test.each([
    ...[undefined, '1.0', 2, null].map((jsonrpc) => [{ jsonrpc }, 1]),
    ...[undefined, null, ['notify_hello']].map((method) => [{ method }, 1]),
    ...[null, 1, 'a', true].map((params) => [{ params }, 1]),
    ...[true, false, [1], {}].map((id) => [{ id }, null]),
    [{ id: undefined, params: 1 }, null],
  ])('a request with %o is invalid, and does not run', async (change, id) => {
    await expectAloneAndInBatch({ ...rpcCall('notify_hello', [1], 1), ...change }, failure(id, -32600));
    expect(await heard()).toBe(0);
  });

  test.each(['0', '-0', 'null', '""', '"1"', '1.50', '1E400', '9007199254740993', '"é😀\\u0041\\"\\ud800"'])(
    'the id %s is echoed exactly',
    async (id) => {
      for (const method of ['sqrt', 'nowhere']) {
        const request = `{"params":[4], "id" : ${id} ,"method":"${method}","jsonrpc":"2.0"}`;
        for (const body of [request, `[${request}]`]) expect((await rpc(body)).text).toContain(`"id":${id},`);
      }
    },
  );

  test.each([['sqrt', ['a']], ['nowhere'], ['abort']])(
    'a failed notification of %s is not answered',
    (method, params) => expectAloneAndInBatch(rpcCall(method, params), undefined),
  );
});

test.each([
  ...['', ' ', '{} {}', '{"id":1,"id":2}'].map((body) => [body, failure(null, -32700)]),
  ...['null', '1', '"a"', '{}'].map((body) => [body, INVALID]),
  ['[[],null]', [INVALID, INVALID]],
  ['{"jsonrpc":"2\\u002e0","\\u006dethod":"\\u0073qrt","params":[4],"id":1,"more":{"id":2}}', success(1, 2)],
])('the body %j', (body, expected) => expectResponse(body, expected));

test('a long batch of every kind of entry is answered in its own order', async () => {
  await server.call('exchange', [-1]);
  const pairs = range(1500).flatMap((n) => [
    [rpcCall('sqrt', [n * n], 'same'), success('same', n)],
    [rpcCall('exchange', [n], n), success(n, n - 1)],
    [rpcCall('notify_hello', [1])],
    [n, INVALID],
    [rpcCall('sqrt', [1])],
    [rpcCall('nowhere', [], n), failure(n, -32601)],
    [rpcCall('get_data', undefined, null), success(null, 'hello', { out: { count: 5 } })],
  ]);
  await expectResponse(
    pairs.map(([request]) => request),
    pairs.flatMap(([, response]) => response ?? []),
  );
  expect(await heard()).toBe(1500);
});

test('errors about the whole request stay HTTP errors', async () => {
  const guarded = await serve([folder, '--max-body', '1'], { env: { ROUTINED_TOKEN: 'a-token-for-this-test' } });
  const token = { authorization: 'Bearer a-token-for-this-test' };
  const request = JSON.stringify(rpcCall('sqrt', [4], 1));
  for (const [host, body, headers, status, code] of [
    [guarded, request, {}, 401, 'unauthorized'],
    [server, request, { 'sec-fetch-site': 'cross-site' }, 403, 'forbidden'],
    [guarded, request.padEnd(2 ** 20 + 1), token, 413, 'too-large'],
    [server, '['.repeat(40) + ']'.repeat(40), {}, 413, 'too-large'],
    [server, request, { 'content-type': 'image/png' }, 415, 'unsupported-media-type'],
  ]) {
    expectError(await post(host, '/rpc', body, headers), status, { code, ran: false });
  }
  expectError(await send(server, 'GET /rpc'), 405, { code: 'method-not-allowed' });
});

test('the jayson client calls, notifies and sends batches', async () => {
  const { hostname, port } = new URL(server.url);
  const client = jayson.Client.http({ hostname, port, path: '/rpc' });
  expect(await client.request('subtract', { minuend: 42, subtrahend: 23 })).toEqual(success(expect.any(String), 19));
  expect(await client.request('nowhere', [], 1)).toEqual(failure(1, -32601));
  expect(await client.request('notify_hello', [3], null)).toBeUndefined();
  expect(await heard()).toBe(3);
  const batch = [client.request('sum', [1, 2, 4], 'a', false), client.request('sqrt', ['a'], 'b', false)];
  expect(await client.request(batch)).toEqual([success('a', 7), failure('b', -32602)]);
});

test('a batch with more entries than --max-body could hold requests is refused whole', async () => {
  const small = await serve(['routines.d/libm.rul', '--max-body', '0.01']);
  const junk = (count) => small.post('/rpc', JSON.stringify(Array(count).fill(1)));
  // 10,485 bytes hold 350 requests of 30 bytes.
  expect((await junk(350)).body).toHaveLength(350);
  expect((await junk(351)).body.error.code).toBe('too-large');
});
