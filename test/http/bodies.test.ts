import { beforeAll, describe, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { range } from '../support/load.js';
import { serve } from '../support/server.js';
import { connect, send, sendRaw } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

const faults = fixture('faults');
const TOO_LARGE = { code: 'too-large', ran: false };
let server, small;
beforeAll(async () => {
  [server, small] = await Promise.all([
    serve([faults, '--timeout', '30']),
    serve([faults, '--max-body', '1', '--max-elements', '1000']),
  ]);
});

describe('the content type', () => {
  test.each([
    undefined,
    'application/json',
    'application/json; charset=utf-8',
    'Application/JSON',
    'application/vnd.example+json',
    'text/plain',
    'text/plain;charset=UTF-8',
    'application/x-www-form-urlencoded',
  ])('%s is read as JSON', async (type) => {
    const headers = type ? { 'Content-Type': type } : {};
    // Form decoding would turn the plus into a space.
    const reply = await send(server, 'POST /call/peek_string', '["%41+", 3]', headers);
    expect(reply.text).toBe('{"result":43}');
    expect(reply.headers['content-type']).toMatch(/^application\/json/);
    expect((await send(server, 'POST /call/ask', '', headers)).body).toEqual({ result: -1 });
  });

  test.each(['application/octet-stream', 'application/xml', 'text/html', 'multipart/form-data; boundary=x', 'json'])(
    '%s is refused',
    async (type) => {
      const reply = await send(server, 'POST /call/next', '[1]', { 'Content-Type': type });
      expectError(reply, 415, { code: 'unsupported-media-type', ran: false });
    },
  );
});

test.each([
  ['with a byte-order mark', '\ufeff[1]', {}],
  ['in chunks', '[1]', { 'Transfer-Encoding': 'chunked' }],
  ['after Expect: 100-continue', '[1]', { Expect: '100-continue' }],
  ['with an offer of HTTP/2', '[1]', { Connection: 'Upgrade', Upgrade: 'h2c' }],
])('a body is read %s', async (_, body, headers) => {
  expect((await send(server, 'POST /call/next', body, headers)).body).toEqual({ result: 2 });
});

describe('the size of a body', () => {
  // These hold whether a megabyte is 10^6 bytes or 2^20.
  const padded = (bytes) => '[1]'.padEnd(bytes);
  const head = (header) => `POST /call/next HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n${header}\r\n\r\n`;

  test('may reach 16 MB, and a larger one is refused before it is sent', async () => {
    expect((await send(server, 'POST /call/next', padded(16e6))).body).toEqual({ result: 2 });
    expectError(await sendRaw(server, head(`Content-Length: ${16 * 2 ** 20 + 1}`)), 413, TOO_LARGE);
  });

  test('follows --max-body, with a declared length or without', async () => {
    const over = 2 ** 20 + 1;
    expect((await send(small, 'POST /call/next', padded(1e6))).body).toEqual({ result: 2 });
    expectError(await sendRaw(small, head(`Content-Length: ${over}`)), 413, TOO_LARGE);
    const chunked = `${head('Transfer-Encoding: chunked')}${over.toString(16)}\r\n${padded(over)}`;
    expectError(await sendRaw(small, chunked), 413, TOO_LARGE);
  });

  test('may fall short of its declared length without harm to the server', async () => {
    const socket = connect(server).end(`${head('Content-Length: 100')}[1`);
    await new Promise((resolve) => socket.resume().on('close', resolve));
    expect((await server.call('next', [1])).body).toEqual({ result: 2 });
  });
});

describe('JSON', () => {
  const nested = (depth) => '['.repeat(depth) + '1' + ']'.repeat(depth);

  test('32 deep is read', async () => {
    expectError(await server.call('next', nested(32)), 422, { code: 'type-mismatch', ran: false });
  });

  test.each([
    ['arrays 33 deep', nested(33)],
    ['objects 33 deep', '{"x":'.repeat(33) + '1' + '}'.repeat(33)],
    ['a million deep', nested(1e6)],
  ])('with %s is too large', async (_, body) => {
    expectError(await server.call('next', body), 413, TOO_LARGE);
  });
});

describe('the elements of a request', () => {
  test('may reach 8,000,000', async () => {
    expect((await server.call('peek_sized', [8e6, [], 8e6 - 1])).body.result).toBe(0);
    for (const size of [8e6 + 1, 2 ** 32, '9223372036854775807']) {
      expectError(await server.call('peek_sized', `[${size}, [], 0]`), 413, TOO_LARGE);
    }
  });

  test.each([
    ['sent', 'peek', [range(1000), 0], [range(1001), 0]],
    ['padded', 'peek_sized', [1000, [], 0], [1001, [], 0]],
    ['of all arrays together', 'poke_first', [range(200), range(200), 0], [range(600), range(600), 0]],
  ])('%s count against --max-elements', async (_, name, within, beyond) => {
    expect((await small.call(name, within)).status).toBe(200);
    expectError(await small.call(name, beyond), 413, TOO_LARGE);
  });
});
