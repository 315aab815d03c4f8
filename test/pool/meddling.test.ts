// Routines that touch what the worker itself relies on: its descriptors and its being one process.
import { expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { ledger } from '../support/ledger.js';
import { load } from '../support/load.js';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const faults = fixture('faults');

// The meddler may fail or succeed. The audit holds every other call to its result.
test.each([
  'close stdio',
  'close 3-10',
  'write 0x00 to 3-10',
  'write 0x01 to 3-10',
  'write 0xff to 3-10',
  'fork, child returns',
])('a routine that does "%s" costs no other call', async (action) => {
  const server = await serve([faults, '--timeout', '10']);
  const calls = ledger(server);
  await load(400, 16, (n) => calls.act(n === 50 || n === 200 ? action : ''));
  await calls.audit();
  expect(calls.runs()).toHaveLength(400);
  expect(await server.stop()).toBe(0);
});

test('a routine may fork and wait for its child', async () => {
  const calls = ledger(await serve([faults, '--timeout', '30']));
  await load(100, 8, (n) => calls.act(n % 25 === 10 ? 'fork, child exits' : ''));
  await calls.audit(() => false);
});

test("a crash is reported while a forked child still holds the worker's descriptors", async () => {
  const calls = ledger(await serve([faults, '--timeout', '30']));
  const reply = await calls.act('fork, parent aborts').finally(calls.release);
  expectError(reply, 500, { code: 'routine-crashed', signal: 'SIGABRT', ran: true });
  await load(20, 4, () => calls.act());
  await calls.audit();
});
