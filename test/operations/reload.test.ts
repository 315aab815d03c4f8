import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { BATCH_ROUTES } from '../support/batches.js';
import { context, openContext, outcome } from '../support/contexts.js';
import { ledger } from '../support/ledger.js';
import { range, underLoad } from '../support/load.js';
import { serve, until } from '../support/server.js';
import { fixture, workspace } from '../support/workspace.js';
import { call, metrics, reloadAfter, statusOf, untilMetric } from './observe.js';

const common = [fixture('operations'), fixture('faults'), '--timeout', '50'];
const declaration = (symbol) => `(declaration-block edition) (library |./libedition.so|)
  (external-routine edition (alias-for ${symbol}) (returns long)) (end-block edition)`;
const edition = (n) =>
  workspace({
    'edition.c': `long first(void) { return ${n}; } long second(void) { return -${n}; }`,
    'edition.rul': declaration('first'),
  });
const edit = (folder, text) => fs.writeFileSync(path.join(folder, 'edition.rul'), text);
const served = async (server) => outcome(await call(server, 'edition'));

/** Calls, maps and RPC batches go on throughout, and each must be right. */
async function withoutFailures(server, work) {
  const rows = range(50).map((x) => [x]);
  async function client(n) {
    if (n % 3 === 2) expect(outcome(await call(server, 'twice', [n]))).toBe(2 * n);
    else expect(await BATCH_ROUTES[n % 3].outcomes(server, 'twice', rows)).toEqual(rows.map(([x]) => 2 * x));
  }
  await underLoad(3, client, work);
}

test.each([
  ['SIGHUP', [], (server) => server.child.kill('SIGHUP')],
  ['--watch', ['--watch'], () => {}],
])('%s loads an edited file and a rebuilt library under load', async (_, flags, tell) => {
  const [folder, rebuilt] = [edition(1), edition(2)];
  const server = await serve([folder, ...common, ...flags]);
  const install = () => fs.renameSync(path.join(rebuilt, 'libedition.so'), path.join(folder, 'libedition.so'));
  await withoutFailures(server, async () => {
    await reloadAfter(server, () => (edit(folder, declaration('second')), tell(server)));
    expect(await served(server)).toBe(-1);
    await reloadAfter(server, () => (install(), tell(server)));
    expect(await served(server)).toBe(-2);
  });
  await until(() => server.workerPids().length === 2);
  expect((await metrics(server))['routined_reloads_total{outcome="ok"}']).toBe(2);
});

test("--watch follows a ConfigMap's link swap", async () => {
  const mount = workspace();
  const at = (name) => path.join(mount, name);
  for (const n of [1, 2]) fs.cpSync(edition(n), at(`..v${n}`), { recursive: true });
  fs.symlinkSync('..v1', at('..data'));
  for (const name of ['edition.rul', 'libedition.so']) fs.symlinkSync(`..data/${name}`, at(name));
  const server = await serve([mount, ...common, '--watch']);
  expect(await served(server)).toBe(1);
  await withoutFailures(server, () =>
    reloadAfter(server, () => {
      fs.symlinkSync('..v2', at('..next'));
      fs.renameSync(at('..next'), at('..data'));
      fs.rmSync(at('..v1'), { recursive: true });
    }),
  );
  expect(await served(server)).toBe(2);
  // What a mount keeps must go on being found, now that the old folder is gone.
  await openContext(server);
});

test('a broken reload changes nothing, and a good one ends contexts after their accepted calls', async () => {
  const folder = edition(1);
  const server = await serve([folder, ...common, '--workers', '1']);
  const [named, shared, calls] = [await openContext(server), context(server), ledger(server)];
  const tallies = async () => (await Promise.all([named.call('tally'), shared.call('tally')])).map(outcome);
  expect(await tallies()).toEqual([1, 1]);

  edit(folder, declaration('misspelled'));
  await withoutFailures(server, async () => expect((await reloadAfter(server)).msg).toMatch(/failed/));
  expect(server.output()).toMatch(/edition\.rul:\d+.*misspelled/);
  expect([await served(server), await statusOf(server, 'GET /readyz')]).toEqual([1, 200]);
  expect(await tallies()).toEqual([2, 2]);
  expect((await metrics(server))['routined_reloads_total{outcome="failed"}']).toBe(1);

  const running = named.call('act', calls.file, 3, calls.gate);
  await until(() => calls.runs().length === 1);
  const queued = named.call('tally');
  await untilMetric(server, 'routined_queue_length', 1);
  edit(folder, declaration('second'));
  await reloadAfter(server);
  expect(await served(server)).toBe(-1);
  expect(await tallies()).toEqual(['context-gone', 1]);
  calls.release();
  expect([await running, await queued].map(outcome)).toEqual([9, 3]);
  // The new pool's worker and the new default context are all that is left.
  await until(() => server.workerPids().length === 2);
});
