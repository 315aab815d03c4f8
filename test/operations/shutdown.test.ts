import { once } from 'node:events';
import net from 'node:net';
import { expect, test } from 'vitest';
import { BATCH_ROUTES } from '../support/batches.js';
import { openContext, outcome } from '../support/contexts.js';
import { ledger } from '../support/ledger.js';
import { range } from '../support/load.js';
import { isAlive } from '../support/proc.js';
import { serve, until } from '../support/server.js';
import { fixture } from '../support/workspace.js';
import { call, stall, stallAfterPost, statusOf, untilMetric } from './observe.js';

const routines = [fixture('operations'), fixture('faults'), '--timeout', '50', '--batch-timeout', '50'];
const untilUnready = (server) => until(async () => (await statusOf(server, 'GET /readyz')) === 503);

test.each(['SIGTERM', 'SIGINT'])('%s lets accepted calls and batches finish', async (signal) => {
  const server = await serve([...routines, '--workers', '1']);
  const [calls, context] = [ledger(server), await openContext(server)];
  await calls.hold();
  const inContext = ledger(server);
  const held = context.call('act', inContext.file, 3, calls.gate);
  await until(() => inContext.runs().length === 1);
  range(20).forEach(() => calls.act());
  const rows = range(2000).map((x) => [x]);
  const batches = BATCH_ROUTES.map((batchRoute) => batchRoute.outcomes(server, 'twice', rows));
  await untilMetric(server, 'routined_queue_length', 22);
  const workers = server.workerPids();

  server.child.kill(signal);
  await untilUnready(server);
  expect(await statusOf(server, 'GET /healthz')).toBe(200);
  server.child.kill(signal);
  server.child.kill('SIGHUP');
  calls.release();
  await calls.audit();
  expect(outcome(await held)).toBe(9);
  for (const batch of batches) expect(await batch).toEqual(rows.map(([x]) => 2 * x));
  expect(await server.exited).toBe(0);
  expect(workers.filter(isAlive)).toEqual([]);
});

test('clients that keep calling get right answers until their connections are refused', async () => {
  const server = await serve(routines);
  async function client() {
    for (let n = 0; ; n++) {
      if (n === 50) server.child.kill('SIGTERM');
      const reply = await call(server, 'twice', [n]).catch((error) => error);
      if (reply instanceof Error) return reply.code;
      expect(outcome(reply)).toBe(2 * n);
    }
  }
  expect(await Promise.all(range(8).map(client))).toEqual(Array(8).fill('ECONNREFUSED'));
  expect(await server.exited).toBe(0);
});

test('a reply that is still being read arrives whole', async () => {
  const server = await serve([...routines, '--workers', '1']);
  const reader = stallAfterPost(server, '/call/fill', '[1000000]');
  await once(reader.socket, 'readable');
  const idle = stallAfterPost(server, '/call/twice', '[2]');
  await once(idle.socket, 'readable');
  server.child.kill('SIGTERM');
  await idle.read();
  expect((await reader.read()).slice(-19)).toBe('1000000000999999]}}');
  expect(await server.exited).toBe(0);
});

test('a call accepted after the signal may run for longer than --client-timeout', async () => {
  const server = await serve([...routines, '--client-timeout', '0.5']);
  const [early, late] = [ledger(server), ledger(server)];
  await early.hold();
  const idle = stallAfterPost(server, '/call/twice', '[2]');
  await once(idle.socket, 'readable');
  server.child.kill('SIGTERM');
  await untilUnready(server);
  const reply = call(server, 'act', [late.file, 3, late.gate]).then(outcome, ({ code }) => code);
  await until(() => late.runs().length === 1);
  early.release();
  await idle.read();
  // Well past the flag. Waiting longer cannot make a right server fail.
  setTimeout(late.release, 1500);
  expect(await reply).toBe(9);
  expect(await server.exited).toBe(0);
});

test('a connection that has sent nothing does not hold up the exit', async () => {
  const server = await serve([...routines, '--workers', '1', '--client-timeout', '600']);
  await once(stall(server).socket, 'connect');
  server.child.kill('SIGTERM');
  await until(() => server.child.exitCode === 0, 10);
});

test('a request that is half sent at the signal is answered, and told that its connection closes', async () => {
  const server = await serve(['routines.d/libm.rul']);
  const socket = net.connect(new URL(server.url).port, '127.0.0.1');
  socket.write('POST /call/sqrt HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 3\r\n\r\n');
  await once(socket, 'data');
  const stopped = server.stop();
  await until(() =>
    server.request.get('/healthz').then(
      () => false,
      (error) => error.message.includes('ECONNREFUSED'),
    ),
  );
  socket.write('[4]');
  const reply = Buffer.concat(await socket.toArray()).toString();
  expect(reply).toMatch(/connection: close[^]*\{"result":2\.0\}$/i);
  expect(await stopped).toBe(0);
});
