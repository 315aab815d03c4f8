import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { ledger } from '../support/ledger.js';
import { load } from '../support/load.js';
import { contextSwitches, cpuTicks, isAlive } from '../support/proc.js';
import { serve, until } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const faults = fixture('faults');

test('no worker outlives a killed server, whether idle, waiting or spinning with signals blocked', async () => {
  const server = await serve([faults, '--workers', '3', '--timeout', '50']);
  const calls = ledger(server);
  const busy = [await calls.hold(), await calls.hold('spin deaf')];
  const pids = server.workerPids();
  onTestFinished(() => pids.filter(isAlive).forEach((pid) => process.kill(pid, 'SIGKILL')));
  expect(pids).toEqual(expect.arrayContaining(busy.map(({ pid }) => pid)));
  server.child.kill('SIGKILL');
  await expect.poll(() => pids.filter(isAlive), { timeout: 10_000 }).toEqual([]);
});

test.each(['SIGTERM', 'SIGINT'])('on %s a running call finishes, and then everything exits', async (signal) => {
  const server = await serve([faults, '--timeout', '30']);
  const calls = ledger(server);
  await calls.hold();
  const pids = server.workerPids();
  server.child.kill(signal);
  await sleep(200);
  calls.release();
  await calls.audit();
  expect(await server.exited).toBe(0);
  await until(() => !pids.some(isAlive));
});

test('after calls and a crash, an idle server and its workers do not even wake', async () => {
  const server = await serve([faults]);
  const calls = ledger(server);
  await load(100, 8, (n) => calls.act(n === 50 ? 'segfault' : ''));
  const counters = () => [server.child.pid, ...server.workerPids()].map((pid) => [cpuTicks(pid), contextSwitches(pid)]);
  // V8 tidies its heap now and then, so one wholly quiet spell is enough. Polling would leave none.
  let before, after;
  for (let tries = 0; tries < 12; tries++) {
    before = counters();
    await sleep(1500);
    after = counters();
    if (String(after) === String(before)) break;
  }
  expect(after).toEqual(before);
  expect(after.length).toBeGreaterThanOrEqual(3);
});
