// Rows of megabytes, which are read, packed and written a slice at a time.
import { once } from 'node:events';
import http from 'node:http';
import { beforeAll, describe, expect, test } from 'vitest';
import { batch, column, int32s, int64s, NONE, postForJson, repeated, STREAM, types } from '../support/arrow.js';
import { openContext } from '../support/contexts.js';
import { range, underLoad } from '../support/load.js';
import { codesOf, mapFrame, nestedOf, valuesOf } from '../support/polars.js';
import { serve } from '../support/server.js';
import { cellsOf, postCsv } from '../support/tables.js';
import { send } from '../support/wire.js';
import { fixture, workspace } from '../support/workspace.js';

const SLICE = 32 * 1024;

const TICKS = `(declaration-block ticks)
(library |./libticks.so|)
(external-routine tick (returns long))
(external-routine tick_row (alias-for tick) (accepts <x> [] double-float) (returns long))
(external-routine fails (alias-for tick)
  (accepts <x> [] long by reference read-write) (returns <ticks> long) (ensures (<ticks> < 0)))
(end-block ticks)`;

let server;
beforeAll(async () => {
  const ticks = workspace({ 'ticks.rul': TICKS, 'ticks.c': 'long tick(void) { static long ticks; return ++ticks; }' });
  server = await serve([fixture('arrow'), ticks, '--workers', '1', '--timeout', '30']);
});

const inQuotes = (text) => `"${text.replaceAll('"', '""')}"`;

/** Each row is a view of so many decimals that are all 0.25, the slowest thing to pack. */
function decimals(...sizes) {
  const most = Math.max(...sizes);
  const buffers = [NONE, int32s(sizes.map(() => 0)), int32s(sizes), NONE, repeated(int64s([25, 0]), most)];
  return column(types.listView(types.decimal(128, 2)), batch({ nodes: [sizes.length, most], buffers }));
}

describe('while a long row is packed', () => {
  const DECIMALS = Array(6).fill(100_000);

  test.each([
    ['Arrow', () => postForJson(server, 'tick_row', decimals(...DECIMALS))],
    [
      'CSV',
      () =>
        postCsv(server, 'tick_row', `x,other\n${`[1],${'"'.repeat(2e6)}\n`.repeat(6)}`, { accept: 'application/json' }),
    ],
  ])('from %s, calls keep being answered', async (_, map) => {
    let ticks;
    await underLoad(
      1,
      () => send(server, 'POST /call/tick', '[]'),
      async () => (ticks = (await map()).body.map(({ result }) => result)),
    );
    expect(ticks).toHaveLength(6);
    // Calls and rows take turns at the worker, so one client gets further only in the midst of a row.
    expect(Math.max(...ticks.slice(1).map((tick, row) => tick - ticks[row] - 1))).toBeGreaterThan(1);
  });

  test('other tables get their own answers', async () => {
    const tables = range(4).map((n) => [3, 20_000 + n, 1, 30_000 + n, 2]);
    const replies = await Promise.all(tables.map((sizes) => postForJson(server, 'total', decimals(...sizes))));
    expect(replies.map(({ body }) => body.map(({ result }) => 4 * result))).toEqual(tables);
  });

  test('a context keeps its order', async () => {
    const { id } = await openContext(server);
    const reply = await mapFrame(server, 'tick_row', decimals(1, 50_000, 1, 50_000, 1), { 'routine-context': id });
    expect(valuesOf(reply)).toEqual([1, 2, 3, 4, 5]);
  });

  test('its client may go', async () => {
    const request = http.request(`${server.url}/map/total`, { method: 'POST', headers: { 'content-type': STREAM } });
    await once(request.end(decimals(...DECIMALS)), 'response');
    request.on('error', () => undefined).destroy();
    expect((await postForJson(server, 'total', decimals(40_000))).body).toEqual([{ result: 10_000 }]);
  });
});

describe('a long CSV cell', () => {
  test.each(['"', 'é"', '€\\\n', '😀\u0001,', 'a'])('of %j loses nothing, wherever its slices end', async (unit) => {
    const texts = range(7).map((shift) => 'b'.repeat(shift) + unit.repeat(2 * SLICE));
    const { text } = await postCsv(
      server,
      'text',
      `x,id\n${texts.map((each, id) => `${inQuotes(each)},${id}\n`).join('')}`,
    );
    expect(cellsOf(text).slice(1)).toEqual(texts.map((each, id) => [each, String(id), each, '', '']));
  });

  test('whose only doubled quote ends a slice is read as one', async () => {
    const texts = range(5, SLICE - 2).map((length) => `${'a'.repeat(length)}"b`);
    const { text } = await postCsv(server, 'text', `x\n${texts.map(inQuotes).join('\n')}`);
    expect(cellsOf(text).slice(1)).toEqual(texts.map((each) => [each, each, '', '']));
  });

  test('is kept from a spreadsheet, wherever its first letter lies', async () => {
    const harmless = `-${'€'.repeat(SLICE)}`;
    const texts = [...range(6, SLICE - 4).map((length) => `-${' '.repeat(length)}𐐀`), `${harmless}a`];
    const { text } = await postCsv(server, 'text', `x\n${[harmless, ...texts].join('\n')}`);
    const disarmed = [harmless, ...texts.map((each) => `'${each}`)];
    expect(cellsOf(text).slice(1)).toEqual(disarmed.map((each) => [each, each, '', '']));
  });

  test('of JSON comes back whole, and a fault at its end fails its row alone', async () => {
    const json = JSON.stringify(range(5000).map((n) => `]"${n}`.repeat(10)));
    const { text } = await postCsv(server, 'texts', `x\n${[json, `${json}]`, '["a"]'].map(inQuotes).join('\n')}`);
    expect(cellsOf(text).map(([, out, error]) => out || error.split(':')[0])).toEqual([
      'out.x',
      json,
      'type-mismatch',
      '["a"]',
    ]);
  });

  test('shows the error of a row that failed with its outputs', async () => {
    const { text } = await postCsv(server, 'fails', `x\n"[${range(20_000)}]"`);
    expect(cellsOf(text)[1].slice(1)).toEqual(['', '', expect.stringMatching(/^routine-failed: .*ticks/), '']);
  });
});

test('a CSV row of many cells is read to its last', async () => {
  const names = range(30_000).map((n) => `c${n}`);
  const { text } = await postCsv(server, 'twice', `${names},x\n${names.map(inQuotes)},21\n${names},4`);
  expect(cellsOf(text).slice(1)).toEqual([
    [...names, '21', '42', '', ''],
    [...names, '4', '8', '', ''],
  ]);
});

describe('a long Arrow list', () => {
  const route = (length) => ({
    name: 'a',
    stops: range(length).map((n) => ({ x: n + 0.5, y: -n - 1 })),
    weights: range(length).map((n) => n + 0.25),
    open: true,
  });

  test.each([
    ['longs', (length) => range(length, -5)],
    ['booleans', (length) => range(length).map((n) => n % 3 === 0)],
    ['texts', (length) => range(Math.ceil(length / 10)).map((n) => `é${n}`)],
    ['matrix', (length) => range(3).map((row) => range(length, row + 0.5))],
    ['route', route],
  ])('of %s comes back as it went, between short ones', async (name, valueOf) => {
    const values = [2, 70_000, 1, 16_385, 3].map(valueOf);
    expect(valuesOf(await mapFrame(server, name, nestedOf(values)))).toEqual(values);
  });

  test('is converted to its end', async () => {
    const reply = await mapFrame(server, 'total', nestedOf([range(40_001), range(16_384)]));
    expect(valuesOf(reply)).toEqual([20_000 * 40_001, 8192 * 16_383]);
  });

  test('with a fault at its end fails its row alone', async () => {
    const reply = await mapFrame(server, 'atoms', nestedOf([['1'], [...range(50_000).map(String), 'no JSON'], ['2']]));
    expect(valuesOf(reply)).toEqual([['1'], null, ['2']]);
    expect(codesOf(reply)).toEqual([null, 'type-mismatch', null]);
  });
});
