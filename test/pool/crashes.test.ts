import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { ledger } from '../support/ledger.js';
import { load, range, underLoad } from '../support/load.js';
import { isAlive } from '../support/proc.js';
import { serve, until } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const faults = fixture('faults');
let server;
beforeAll(async () => {
  server = await serve([faults, '--timeout', '30']);
});

/** Only a pool at full strength can run two calls at once. */
async function expectTwoWorkers() {
  const calls = ledger(server);
  const held = [await calls.hold(), await calls.hold()];
  calls.release();
  await calls.audit();
  expect(held[0].pid).not.toBe(held[1].pid);
}

describe('a routine that ends its worker', () => {
  test.each([
    ['segfault', { signal: 'SIGSEGV' }],
    ['abort', { signal: 'SIGABRT' }],
    ['trap', { signal: 'SIGILL' }],
    ['recurse', { signal: 'SIGSEGV' }],
    ['exit 0', { exitCode: 0 }],
    ['exit 3', { exitCode: 3 }],
  ])('by %s costs its own call and no other', async (action, cause) => {
    const calls = ledger(server);
    const replies = await load(200, 16, (n) => calls.act(n % 100 === 40 ? action : ''));
    for (const n of [40, 140]) expectError(replies[n], 500, { code: 'routine-crashed', ran: true, ...cause });
    await calls.audit();
    await expectTwoWorkers();
  });

  test('leaves finished calls their results, and waiting calls their turn', async () => {
    const calls = ledger(server);
    await calls.hold();
    await calls.hold();
    // These pile up, so a worker is handed several at once with a crash among them.
    range(100).forEach((n) => calls.act(n % 25 === 10 ? 'segfault' : ''));
    await sleep(200);
    calls.release();
    await calls.audit();
    expect(calls.runs()).toHaveLength(102);
  });

  test('does not disturb a call that is running in another worker', async () => {
    const calls = ledger(server);
    await calls.hold();
    // Enough in a row to trip a guard against respawning in a loop.
    for (const reply of await load(8, 1, () => calls.act('abort'))) {
      expectError(reply, 500, { code: 'routine-crashed', ran: true });
    }
    calls.release();
    await calls.audit();
  });

  test('in one of every 200 calls leaves the rest of 10,000 right, and each runs once', async () => {
    const calls = ledger(server);
    const replies = await load(10_000, 32, (n) => calls.act(n % 200 === 100 ? 'segfault' : ''));
    const crashed = replies.filter(({ body }) => body.error?.signal === 'SIGSEGV').map(({ n }) => n);
    expect(crashed).toEqual(range(50).map((i) => 200 * i + 100));
    await calls.audit();
    expect(calls.runs()).toHaveLength(10_000);
    await expectTwoWorkers();
  });
});

describe('a worker that is killed from outside', () => {
  test('while running costs that call alone', async () => {
    const calls = ledger(server);
    const { pid, reply } = await calls.hold();
    const kill = async () => (process.kill(pid, 'SIGKILL'), reply);
    const { value } = await underLoad(8, () => calls.act(), kill);
    expectError(value, 500, { code: 'routine-crashed', signal: 'SIGKILL', ran: true });
    await calls.audit(({ n }) => n === value.n);
    await expectTwoWorkers();
  });

  test('while idle costs no call', async () => {
    await expectTwoWorkers();
    const pids = server.workerPids();
    pids.forEach((pid) => process.kill(pid, 'SIGKILL'));
    await until(() => !pids.some(isAlive));
    const calls = ledger(server);
    await load(50, 8, () => calls.act());
    await calls.audit();
    await expectTwoWorkers();
  });

  test('with calls that it has not started leaves them to run elsewhere', async () => {
    await expectTwoWorkers();
    const pids = server.workerPids();
    pids.forEach((pid) => process.kill(pid, 'SIGSTOP'));
    const calls = ledger(server);
    range(20).forEach(() => calls.act());
    await sleep(200);
    pids.filter(isAlive).forEach((pid) => process.kill(pid, 'SIGKILL'));
    await calls.audit();
    expect(calls.runs().filter(({ pid }) => pids.includes(pid))).toEqual([]);
  });
});
