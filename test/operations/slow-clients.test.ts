import fs from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { ledger } from '../support/ledger.js';
import { serve, until } from '../support/server.js';
import { fixture } from '../support/workspace.js';
import { head, stall, stallAfterPost } from './observe.js';

let server;
beforeAll(async () => {
  server = await serve([fixture('operations'), fixture('faults'), '--client-timeout', '1', '--timeout', '50']);
});

/** A client that does not read cannot see the end of its connection, so this looks at the server's side. */
function isEstablished({ localPort, remotePort }) {
  const hex = (port) => port.toString(16).toUpperCase().padStart(4, '0');
  const row = new RegExp(`:${hex(remotePort)} \\w+:${hex(localPort)} 01 `);
  return row.test(fs.readFileSync('/proc/net/tcp', 'utf8'));
}

test.concurrent.each([
  ['nothing', '', ''],
  ['half its headers', 'POST /call/twice HTTP/1.1\r\nHo', ''],
  ['half its body', `${head('/call/twice', 3)}[2`, ''],
  ['a body drip by drip', head('/call/twice', 100_000), ' '],
  ['half a map', `${head('/map/twice', 9)}[[2]`, ''],
  ['half a PUT', head('/contexts/abcdefgh', 9).replace('POST', 'PUT'), ''],
])('a client that sends %s is told the flag', async (_, bytes, drip) => {
  const client = stall(server, bytes);
  const timer = setInterval(() => client.socket.write(drip), 50);
  const text = await client.read().finally(() => clearInterval(timer));
  expect(text).toMatch(/^HTTP\/1.1 408 .*"request-timeout".*--client-timeout.*"ran":false/s);
});

test.each([
  ['a call', () => stallAfterPost(server, '/call/fill', '[1000000]')],
  ['a map', () => stallAfterPost(server, '/map/fill', JSON.stringify(Array(100).fill([10_000])))],
  ['an RPC', () => stallAfterPost(server, '/rpc', '{"jsonrpc":"2.0","method":"fill","params":[1000000],"id":1}')],
  ['many small replies', () => stall(server, `${head('/call/fill', 6)}[3000]`.repeat(300))],
])('a client that does not read %s is cut off', async (_, begin) => {
  const { socket } = begin();
  await until(() => !socket.connecting);
  const { localPort, remotePort } = socket;
  await until(() => !isEstablished({ localPort, remotePort }), 10);
  socket.destroy();
});

test('the time that a routine runs is not held against its client', async () => {
  const calls = ledger(server);
  await calls.hold();
  expect(await stall(server, 'GET /').read()).toMatch(/^HTTP\/1.1 408/);
  calls.release();
  await calls.audit();
});
