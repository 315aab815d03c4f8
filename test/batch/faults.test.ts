// The workers' promises, for each row of a batch. The routine's own ledger tells what ran.
import http from 'node:http';
import { beforeAll, describe, expect, test } from 'vitest';
import { BATCH_ROUTES, post, rowOutcome } from '../support/batches.js';
import { openContext } from '../support/contexts.js';
import { ledger } from '../support/ledger.js';
import { load, range, underLoad } from '../support/load.js';
import { serve, until } from '../support/server.js';
import { fixture } from '../support/workspace.js';

let server, hasty, brief;
beforeAll(async () => {
  const folders = [fixture('faults'), fixture('batch')];
  [server, hasty, brief] = await Promise.all([
    serve([...folders, '--timeout', '30']),
    serve([...folders, '--timeout', '0.4']),
    serve([...folders, '--timeout', '30', '--batch-timeout', '0.3']),
  ]);
});

/** Rows for `act`, which does nothing special in those that `actions` leaves out. */
const rowsOf = (book, count, actions = {}) => range(count).map((n) => [book.file, n, actions[n] ?? '']);
const ranRows = (book) => book.runs().map(({ n }) => n);
const squaresBut = (count, exceptions) => range(count).map((n) => exceptions[n] ?? n * n);
const inContext = async (host) => ({ 'routine-context': (await openContext(host)).id });

function expectEachRanOnce(book, replies) {
  const ran = range(replies.length).filter((n) => replies[n].error?.ran !== false);
  expect(ranRows(book).sort((a, b) => a - b)).toEqual(ran);
}

/** Returns once both workers are up and free. */
async function bothWorkers(host) {
  const book = ledger(host);
  await Promise.all([book.hold(), book.hold()]);
  book.release();
  await book.audit();
}

/** A call to the default context, by the end of which the server has seen what was sent before it. */
const roundTrip = () => post(server, '/call/take_heard', []);

describe.each(BATCH_ROUTES)('$name', ({ run, outcomes, encode }) => {
  test.each([
    [{ 0: 'segfault', 1999: 'exit 0' }, 'routine-crashed'],
    [{ 700: 'abort', 701: 'exit 3' }, 'routine-crashed'],
    [{ 3: 'spin', 1500: 'spin deaf' }, 'timed-out'],
  ])('rows %j cost only themselves', async (actions, code) => {
    const host = code === 'timed-out' ? hasty : server;
    const book = ledger(host);
    const replies = await run(host, 'act', rowsOf(book, 2000, actions));
    expect(replies.map(rowOutcome)).toEqual(range(2000).map((n) => (actions[n] ? code : n * n)));
    expectEachRanOnce(book, replies);
  });

  test('no row runs twice or is lost among other batches and single calls', async () => {
    const singles = ledger(server);
    const batch = async (k) => {
      const [book, fatal] = [ledger(server), 1 + 411 * k];
      const replies = await run(server, 'act', rowsOf(book, 2000, { [fatal]: 'segfault' }));
      expect(replies.map(rowOutcome)).toEqual(squaresBut(2000, { [fatal]: 'routine-crashed' }));
      expectEachRanOnce(book, replies);
    };
    await underLoad(
      4,
      (n) => singles.act(n === 9 ? 'abort' : ''),
      () => load(4, 4, batch),
    );
    await singles.audit();
  });

  test.each([
    ['abort', 'routine-crashed'],
    ['spin', 'timed-out'],
  ])('after three rows that %s, the rest are not-run', async (action, code) => {
    const host = code === 'timed-out' ? hasty : server;
    const book = ledger(host);
    const replies = await run(host, 'act', rowsOf(book, 50, Array(50).fill(action)));
    const started = replies.map(rowOutcome).filter((outcome) => outcome !== 'not-run');
    // The other worker may have started a fourth.
    expect([Array(3).fill(code), Array(4).fill(code)]).toContainEqual(started);
    expectEachRanOnce(book, replies);
  });

  test('after --batch-timeout, running rows finish and the rest are not-run', async () => {
    await bothWorkers(brief);
    const book = ledger(brief);
    const pending = run(brief, 'act', rowsOf(book, 20, Array(20).fill(book.gate)));
    await until(() => book.runs().length === 2);
    // A later batch has a later deadline.
    expect(await outcomes(brief, 'next', [[1]])).toEqual(['not-run']);
    book.release();
    const replies = await pending;
    expect(replies.map(rowOutcome)).toEqual(range(20).map((n) => (ranRows(book).includes(n) ? n * n : 'not-run')));
    expect(book.runs()).toHaveLength(2);
    expectEachRanOnce(book, replies);
  });

  test('--batch-timeout holds for a worker that has only just started', async () => {
    expect(await outcomes(brief, 'usleep', [[500_000], [0]], await inContext(brief))).toEqual([0, 'not-run']);
  });

  test('a slow row holds up no other while a worker is free', async () => {
    const book = ledger(server);
    const pending = outcomes(server, 'act', rowsOf(book, 2000, { 5: book.gate }));
    await until(() => book.runs().length === 2000);
    book.release();
    expect(await pending).toEqual(squaresBut(2000, {}));
  });

  test('a large batch uses both workers, leaves room for single calls, and stops when its client has gone', async () => {
    const [book, last] = [ledger(server), ledger(server)];
    // Every row waits at a gate, so the batch goes only as far as the test lets it.
    const gates = range(200).map(() => last.gate);
    gates[0] = gates[1] = gates[100] = book.gate;
    const [route, body] = encode('act', rowsOf(book, 200, gates));
    const request = http.request(server.url + route, { method: 'POST' }).on('error', () => {});
    request.end(body);
    await until(() => new Set(book.runs().map(({ pid }) => pid)).size === 2);

    const single = post(server, '/call/next', [1]);
    await roundTrip();
    book.release();
    expect((await single).body).toEqual({ result: 2 });

    await until(() => ranRows(book).filter((n) => gates[n] === last.gate).length === 2);
    const before = ranRows(book);
    request.destroy();
    await roundTrip();
    last.release();
    await bothWorkers(server);
    expect(ranRows(book)).toEqual(before);
  });

  test.each([
    ['segfault', 'routine-crashed'],
    ['spin', 'timed-out'],
  ])('in a named context, rows after a %s are context-gone', async (action, code) => {
    const host = code === 'timed-out' ? hasty : server;
    const [book, headers] = [ledger(host), await inContext(host)];
    const replies = await run(host, 'act', rowsOf(book, 1000, { 400: action }), headers);
    expect(replies.map(rowOutcome)).toEqual([...squaresBut(400, {}), code, ...Array(599).fill('context-gone')]);
    expect(ranRows(book)).toEqual(range(401));
    expectEachRanOnce(book, replies);
    expect((await host.call('next', [1], headers)).status).toBe(410);
  });
});
