// Order proves these, not a clock: a held call cannot end before the test releases it.
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { ledger } from '../support/ledger.js';
import { load, range, underLoad } from '../support/load.js';
import { isAlive } from '../support/proc.js';
import { serve, until } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const faults = fixture('faults');

describe('while a worker is free, no call waits for a slow one', () => {
  let server;
  beforeAll(async () => {
    server = await serve([faults, '--timeout', '15']);
  });

  test('that is already running', async () => {
    const calls = ledger(server);
    await calls.hold();
    await load(300, 16, () => calls.act());
    calls.release();
    await calls.audit();
  });

  test.each([0, 7, 20])('that is number %i of a burst, though the routine was quick before', async (position) => {
    const calls = ledger(server);
    await load(500, 32, () => calls.act());
    const burst = range(32).map((n) => calls.act(n === position ? calls.gate : ''));
    await Promise.all(burst.toSpliced(position, 1));
    calls.release();
    await calls.audit();
  });

  test('even if it was queued when every worker was busy', async () => {
    const [first, second] = [ledger(server), ledger(server)];
    await first.hold();
    await second.hold();
    const queued = range(40).map(() => second.act());
    await sleep(200);
    expect(second.runs()).toHaveLength(1);
    first.release();
    await Promise.all(queued);
    second.release();
    await first.audit();
    await second.audit();
  });
});

test('--workers calls run at once, each in a process of its own, and one more waits', async () => {
  const server = await serve([faults, '--workers', '3', '--timeout', '30']);
  const calls = ledger(server);
  range(4).forEach(() => calls.act(calls.gate));
  await until(() => calls.runs().length >= 3);
  await sleep(200);
  const pids = calls.runs().map(({ pid }) => pid);
  expect(pids).toHaveLength(3);
  expect(new Set([server.child.pid, ...pids]).size).toBe(4);
  calls.release();
  await calls.audit();
});

describe('the time limit', () => {
  test('ends calls that hang, even with signals blocked, and no others', async () => {
    const calls = ledger(await serve([faults, '--workers', '3', '--timeout', '2']));
    const hang = async () => {
      const held = [await calls.hold('spin'), await calls.hold('spin deaf')];
      for (const { pid, reply } of held) {
        expectError(await reply, 504, { code: 'timed-out', ran: true });
        await until(() => !isAlive(pid));
      }
    };
    await underLoad(4, () => sleep(10).then(() => calls.act()), hang);
    await calls.audit();
  });

  test('refuses a call that cannot start within it, and that call never runs', async () => {
    const server = await serve([faults, '--timeout', '1']);
    const calls = ledger(server);
    const replies = await load(12, 12, () => calls.act(calls.gate));
    for (const reply of replies) {
      if (reply.status === 504) continue;
      expectError(reply, 503, { code: 'overloaded', ran: false });
      expect(reply.headers['retry-after']).toMatch(/^\d+$/);
    }
    expect(new Set(replies.map(({ status }) => status))).toEqual(new Set([503, 504]));
    calls.release();
    await until(async () => (await calls.act()).status === 200);
    await calls.audit(({ status }) => status === 503 || status === 504);
  });
});

test('calls beyond --max-queue are overloaded, and the rest wait their turn', async () => {
  const calls = ledger(await serve([faults, '--max-queue', '4', '--timeout', '30']));
  await calls.hold();
  await calls.hold();
  const answered = [];
  range(10).forEach(() => calls.act().then((reply) => answered.push(reply)));
  await until(() => answered.length >= 6);
  calls.release();
  await until(() => answered.length === 10);
  expect(answered.map(({ status }) => status)).toEqual([...Array(6).fill(503), ...Array(4).fill(200)]);
  expectError(answered[0], 503, { code: 'overloaded', ran: false });
  await calls.audit(({ status }) => status === 503);
});
