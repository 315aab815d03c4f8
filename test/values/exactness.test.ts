import { Client } from 'routined';
import { beforeAll, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { connect } from '../support/wire.js';
import { workspace } from '../support/workspace.js';

let server;
beforeAll(async () => {
  const declarations = `(declaration-block own) (library |./libown.so|)
    (external-routine peek (accepts <x> long by reference read-write) (returns long))
    (external-routine same (accepts <x> long) (returns long))
    (external-routine atom (alias-for same) (accepts atom) (returns atom)) (end-block)`;
  const source = '#include <rul_rtl.h>\nlong peek(long *x) { return *x; }\nlong same(long x) { return x; }';
  server = await serve([workspace({ 'own.rul': declarations, 'own.c': source }), '--workers', '1']);
});

test('a blank body never takes the arguments of the call that goes to the worker with it', async () => {
  // Calls go together only once their routine has proved quick.
  for (let warm = 0; warm < 50; warm++) await server.call('peek', [1]);
  const request = (body, header = '') =>
    `POST /call/peek HTTP/1.1\r\nHost: localhost\r\n${header}Content-Length: ${body.length}\r\n\r\n${body}`;
  const socket = await connect(server);
  socket.write((request(' \n') + request('[7]')).repeat(20) + request('', 'Connection: close\r\n'));
  const replies = Buffer.concat(await socket.toArray()).toString();
  const results = [...replies.matchAll(/"result":(\d+)/g)].map((match) => Number(match[1]));
  expect(results).toEqual([...Array(20).fill([0, 7]).flat(), 0]);
});

test.each([
  ['9007199254740993.0', true],
  ['9.007199254740993e15', true],
  ['{"float":9007199254740993}', true],
  ['4503599627370496.5', true],
  ['9007199254740992.0', false],
  ['-9223372036854775808.0', false],
  ['1e18', false],
  // How the service itself prints 2^62.
  ['4611686018427388000.0', false],
])('the float %s warns of rounding on its way to a LONG: %s', async (float, warns) => {
  const { body } = await server.call('same', `[${float}]`);
  expect(body).toHaveProperty('result');
  expect(body.warnings?.[0].code).toBe(warns ? 'rounded' : undefined);
});

test('the client keeps every digit of an instance id', async () => {
  const client = new Client(server.url);
  for (const instance of [7, Number.MAX_SAFE_INTEGER, 2n ** 53n + 1n]) {
    expect((await client.call('atom', [{ instance }])).result).toEqual({ instance });
  }
});

test('a map with no rows still reports a context that has gone', async () => {
  const { body } = await server.post('/map/same', '[]', { 'routine-context': 'never-opened' });
  expect(body.error.code).toBe('context-gone');
});
