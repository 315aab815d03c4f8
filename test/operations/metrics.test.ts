import fs from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { BATCH_ROUTES } from '../support/batches.js';
import { newGate, openContext, outcome } from '../support/contexts.js';
import { expectError } from '../support/errors.js';
import { ledger } from '../support/ledger.js';
import { serve, until } from '../support/server.js';
import { send } from '../support/wire.js';
import { fixture, workspace } from '../support/workspace.js';
import { call, metrics, statusOf, untilMetric } from './observe.js';

const brief = workspace({
  'brief.rul': `(declaration-block brief) (library |libc.so.6|)
    (external-routine sleep (timeout 0.2) (accepts <seconds> int) (returns int)) (end-block brief)`,
});
const obstacle = newGate();
const restarts = (cause) => `routined_worker_restarts_total{cause="${cause}"}`;
const twice = (name, result) => `routined_${name}{routine="operations.twice",outcome="${result}"}`;

let server;
beforeAll(async () => {
  const args = [fixture('operations'), fixture('faults'), brief, '--workers', '1', '--timeout', '50'];
  server = await serve(args, { env: { OBSTACLE: obstacle } });
});

test('calls and rows are counted by routine and outcome, and single calls are timed', async () => {
  for (const name of ['twice', 'TWICE', 'Operations.twice']) await call(server, name, [1]);
  await send(server, 'GET /call/twice?x=1');
  await call(server, 'twice', ['a']);
  for (const batchRoute of BATCH_ROUTES) await batchRoute.run(server, 'twice', [[1], [2], ['a']]);
  const values = await metrics(server);
  expect(values).toMatchObject({
    [twice('calls_total', 'ok')]: 8,
    [twice('calls_total', 'type-mismatch')]: 3,
    [twice('call_duration_seconds_count', 'ok')]: 4,
    [twice('call_duration_seconds_count', 'type-mismatch')]: 1,
  });
  expect(values[twice('call_duration_seconds_sum', 'ok')]).toBeGreaterThan(0);
  expect((await send(server, 'GET /metrics')).headers['content-type']).toMatch(/^text\/plain; version=0.0.4/);
});

test('a caller cannot add a series', async () => {
  const before = Object.keys(await metrics(server));
  await call(server, 'invented');
  await call(server, 'tWiCe', [1], { 'x-request-id': 'invented' });
  await send(server, 'POST /map/invented', '[[]]');
  await send(server, 'GET /invented');
  await BATCH_ROUTES[1].run(server, 'invented', [[], []]);
  expect(Object.keys(await metrics(server))).toEqual(before);
});

test('the gauges follow the queue, the workers and the contexts', async () => {
  const gauges = (busy, queued, contexts) => ({
    routined_workers: 1,
    routined_workers_busy: busy,
    routined_queue_length: queued,
    routined_contexts: contexts,
  });
  const [calls, context] = [ledger(server), await openContext(server)];
  await calls.hold();
  calls.act();
  await untilMetric(server, 'routined_queue_length', 1);
  expect(await metrics(server)).toMatchObject(gauges(1, 1, 1));
  calls.release();
  await Promise.all([calls.audit(), context.end()]);
  expect(await metrics(server)).toMatchObject(gauges(0, 0, 0));
});

test('restarts are counted by cause', async () => {
  expect(outcome(await ledger(server).act('abort'))).toBe('routine-crashed');
  await untilMetric(server, 'routined_workers', 1);
  expect(outcome(await call(server, 'sleep', [50]))).toBe('timed-out');
  await untilMetric(server, 'routined_workers', 1);
  const values = await metrics(server);
  expect(['crash', 'timeout', 'memory', 'start-failed'].map((cause) => values[restarts(cause)])).toEqual([1, 1, 0, 0]);
});

test('a worker that cannot start is retried ever more slowly, and the server is unready until it does', async () => {
  const failures = () => server.logs().filter(({ cause }) => cause === 'start-failed');
  fs.writeFileSync(obstacle, '');
  await ledger(server).act('abort');
  await until(() => failures().length >= 5);
  // A busy machine can only lengthen this wait.
  expect(failures()[4].time - failures()[3].time).toBeGreaterThanOrEqual(800);
  expect(failures()[0].reason).toMatch(/prepare.*SIGABRT/);
  expect([await statusOf(server, 'GET /healthz'), await statusOf(server, 'GET /readyz')]).toEqual([200, 503]);
  const refused = await call(server, 'sleep', [0]);
  expectError(refused, 503, { code: 'overloaded', ran: false, message: expect.stringContaining('--workers') });
  expectError(await send(server, 'PUT /contexts/cannot-start'), 503, { ran: false });

  const waiting = call(server, 'twice', [2]);
  fs.rmSync(obstacle);
  expect(outcome(await waiting)).toBe(4);
  expect(await statusOf(server, 'GET /readyz')).toBe(200);
  expect(await metrics(server)).toMatchObject({ [restarts('start-failed')]: failures().length, routined_contexts: 0 });
});
