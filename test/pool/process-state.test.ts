// What a routine does to its process ends with its turn in the pool, and is state in a context.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, describe, expect, test } from 'vitest';
import { context, openContext } from '../support/contexts.js';
import { serve } from '../support/server.js';
import { compile, fixture, workspace } from '../support/workspace.js';

const X86 = process.arch === 'x64';
// Most arm64 processors cannot trap, and none has a precision to set.
const CHANGES = [
  ...['rounding', 'flags', ...(X86 ? ['traps', 'precision'] : []), 'locale', 'thread locale', 'folder', 'umask'],
  ...['alarm', 'user timer', 'profile timer', 'created timer', 'new variable', 'lost variable', 'time zone'],
];

const folder = fixture('process');
const start = (...paths) => serve([...paths, '--workers', '1'], { env: { TZ: 'UTC0' } });

let server, pool;
beforeAll(async () => {
  server = await start(folder);
  pool = context(server);
});

describe.each(CHANGES)('a change of the %s', (what) => {
  test("does not reach the worker's next call", async () => {
    const workers = server.workerPids();
    await pool.answer('change', what);
    expect(await pool.value('is_changed', what)).toBe(0);
    expect(server.workerPids()).toEqual(workers);
  });

  test('does not reach the next row of a batch', async () => {
    const rows = Array.from({ length: 200 }, (_, id) => {
      return { jsonrpc: '2.0', id, method: id % 2 ? 'is_changed' : 'change', params: [what] };
    });
    const { body } = await server.post('/rpc', rows);
    expect(body.map(({ result }) => result.result)).toEqual(rows.map(({ id }) => (id % 2 ? 0 : null)));
  });

  test('lasts in a context', async () => {
    const own = await openContext(server);
    expect(await own.value('is_changed', what)).toBe(0);
    await own.answer('change', what);
    expect(await own.value('is_changed', what)).toBe(1);
    await own.end();
  });
});

test('an alarm ends neither the next call nor an idle worker', async () => {
  const workers = server.workerPids();
  await pool.answer('ualarm', 200_000, 0);
  expect(await pool.value('usleep', 300_000)).toBe(0);
  await pool.answer('ualarm', 200_000, 0);
  await sleep(300);
  expect(server.workerPids()).toEqual(workers);
});

test('a result that is left on the x87 stack does not spoil later arithmetic', async () => {
  for (let calls = 0; calls < 9; calls++) await pool.answer('litter');
  expect(await pool.value('is_changed', 'precision')).toBe(0);
});

test.each([0.1, 1e300, 5e-324, { float: 'NaN' }])('traps do not catch the worker as it handles %j', async (value) => {
  expect(await pool.value('trap_and_return', value)).toEqual(value);
  const own = await openContext(server);
  expect(await own.value('trap_and_return', value)).toEqual(value);
  const { body } = await server.post('/map/same', Array(20_000).fill([value]), { 'routine-context': own.id });
  expect(body.map(({ result }) => result)).toEqual(Array(20_000).fill(value));
  await own.end();
});

test("traps that a library's constructor enables catch no call", async () => {
  const eager = workspace({
    'eager.rul': '(declaration-block eager) (library |./libeager.so|) (end-block)',
    'eager.c': '__attribute__((constructor)) static void arm(void) { feenableexcept(-1); }',
  });
  compile(`${eager}/eager.c`, ['-D_GNU_SOURCE', '-include', 'fenv.h', '-lm']);
  expect(await context(await start(folder, eager)).value('log', 0)).toEqual({ float: '-Infinity' });
});

test('the pool goes back to what ON-LOAD left, but for floating point', async () => {
  const loaded = fixture('process');
  fs.writeFileSync(
    `${loaded}/load.rul`,
    '(declaration-block load) (library |./libprocess.so|) (on-load change_all) (end-block)',
  );
  const calls = context(await start(loaded));
  await calls.answer('undo_all');
  for (const what of ['locale', 'folder', 'umask', 'alarm', 'created timer', 'new variable']) {
    expect([what, await calls.value('is_changed', what)]).toEqual([what, 1]);
  }
  expect(await calls.value('is_changed', 'rounding')).toBe(0);
});
