import fs from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { context, newGate, openContext, outcome, pipeline } from '../support/contexts.js';
import { expectError } from '../support/errors.js';
import { range } from '../support/load.js';
import { isAlive } from '../support/proc.js';
import { serve, until } from '../support/server.js';
import { send } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

const GONE = { code: 'context-gone', ran: false };
let folder, server, shared, bystander;
beforeAll(async () => {
  folder = fixture('handles');
  server = await serve([folder, '--log-level', 'trace', '--timeout', '30']);
  shared = context(server);
  bystander = await openContext(server);
});

describe('opening and ending', () => {
  test('PUT keeps the state of an open context, and DELETE ends it with its process', async () => {
    const own = context(server, 'life-cycle');
    expectError(await own.call('pid'), 410, GONE);
    expect((await Promise.all([own.put(), own.put()])).map(outcome).sort()).toEqual([200, 201]);
    const [pid, box] = [await own.value('pid'), await own.value('box', 5)];
    expect((await own.put()).status).toBe(200);
    expect(await own.value('unbox', box)).toBe(5);
    expectError(await context(server, 'LIFE-CYCLE').call('pid'), 410, GONE);
    expect([await own.end(), await own.end()].map(outcome)).toEqual([204, 204]);
    await until(() => !isAlive(pid));
    expectError(await own.call('unbox', box), 410, GONE);
    expect((await own.put()).status).toBe(201);
    expectError(await own.call('unbox', box), 410, { code: 'stale-handle' });
    expect(await own.value('runs')).toBe(0);
  });

  test.each(['aZ09_-aZ', 'x'.repeat(128), '__proto__'])('%s is an id', async (id) => {
    const own = await openContext(server, id);
    expect([await own.call('note', 1), await own.end()].map(outcome)).toEqual([0, 204]);
  });

  test.each([
    'seven77',
    'x'.repeat(129),
    'x'.repeat(2000),
    'with.a.dot',
    'with%20space',
    'with%2Fslash',
    'bad%zzescape',
    'newline-%0A',
  ])('id %# is a bad request', async (id) => {
    const own = context(server, id);
    for (const reply of [await own.call('note', 1), await own.put(), await own.end()])
      expectError(reply, 400, { code: 'bad-request', ran: false });
  });

  test('an empty header does not mean the default context', async () =>
    expectError(await context(server, '').call('note', 1), 400, { code: 'bad-request' }));

  test('calls sent before a DELETE finish, and later ones are refused', async () => {
    const [own, gate] = [await openContext(server), newGate()];
    const replies = await pipeline(server, [
      own.step('wait_for', gate),
      own.step('note', 1),
      own.request(`DELETE /contexts/${own.id}`),
      own.step('note', 2),
      shared.step('open_gate', gate),
    ]);
    expect(replies.map(outcome)).toEqual([200, 0, 204, 'context-gone', 200]);
  });
});

test('stateful and pointer routines share the default context, and a header takes any routine elsewhere', async () => {
  const pids = (where) =>
    Promise.all([where.value('stateful_pid'), where.value('pointer_pid', null), where.value('pid')]);
  const [stateful, pointer, pooled] = await pids(shared);
  const [named, ...rest] = await pids(bystander);
  expect([pointer, ...rest]).toEqual([stateful, named, named]);
  expect(new Set([stateful, pooled, named]).size).toBe(3);
});

describe.each([
  ['a named context', () => bystander],
  ['the default context', () => shared],
])('order in %s', (_, get) => {
  test.each([
    ['small calls', range(200, 1).map((n) => ['note', n])],
    [
      'large bodies before small ones',
      range(4, 1).map((n) => (n % 2 ? ['note_heavy', n, range(300_000)] : ['note', n])),
    ],
  ])('%s', async (_, calls) => {
    await get().answer('note', 0);
    const replies = await pipeline(
      server,
      calls.map((call) => get().step(...call)),
    );
    expect(replies.map(outcome)).toEqual(range(calls.length));
  });

  test('calls with a body before calls without one', async () => {
    const own = get();
    const steps = range(5, 1).flatMap((n) => [own.step('note', n), own.request('POST /call/noted')]);
    const replies = await pipeline(server, steps);
    expect(replies.filter((_, at) => at % 2).map(outcome)).toEqual(range(5, 1));
  });
});

describe('lost state', () => {
  test.each([
    ['abort_after', 'routine-crashed'],
    ['exit_after', 'routine-crashed'],
    ['hang', 'timed-out'],
  ])('%s ends its context and no other', async (name, code) => {
    const [own, gate] = [await openContext(server), newGate()];
    const [lost, kept, keptShared] = await Promise.all([own, bystander, shared].map((where) => where.value('box', 8)));
    const steps = [own.step('unbox', lost), own.step(name, gate), own.step('unbox', lost), own.step('pid')];
    const replies = await pipeline(server, [...steps, bystander.step('unbox', kept), shared.step('open_gate', gate)]);
    expect(replies.map(outcome)).toEqual([8, code, 'context-gone', 'context-gone', 8, 200]);
    expect(replies.slice(1, 4).map(({ body }) => body.error.ran)).toEqual([true, false, false]);
    expectError(await own.call('pid'), 410, GONE);
    expect([await bystander.value('unbox', kept), await shared.value('unbox', keptShared)]).toEqual([8, 8]);
    expect((await own.put()).status).toBe(201);
    expectError(await own.call('unbox', lost), 410, { code: 'stale-handle', ran: false });
    await own.end();
  });

  test('a context whose worker dies between calls is gone', async () => {
    const own = await openContext(server);
    const pid = await own.value('pid');
    process.kill(pid, 'SIGKILL');
    await until(() => !server.workerPids().includes(pid));
    expectError(await own.call('pid'), 410, GONE);
  });

  test('the default context starts afresh, logs that, and refuses its old handles', async () => {
    const [box, gate] = [await shared.value('box', 1), newGate()];
    await shared.answer('note', 9);
    const steps = [['abort_after', gate], ['unbox', box], ['note', 1], ['runs'], ['open_gate', gate]];
    const replies = await pipeline(
      server,
      steps.map((step) => shared.step(...step)),
    );
    expect(replies.map(outcome)).toEqual(['routine-crashed', 'stale-handle', 0, 0, 200]);
    await until(() => server.logs().some(({ msg }) => /default context.*afresh/.test(msg)));
  });
});

test('handles and context ids stay out of the log', async () => {
  const own = await openContext(server, 'private-context-id');
  const crate = await own.value('crate', 1);
  await own.call('unbox', crate);
  await own.call('unbox', { [crate.opaque]: 1 });
  await own.call('box', crate.opaque);
  await shared.call('unbox', crate);
  await send(server, `GET /call/unbox?b=${encodeURIComponent(JSON.stringify(crate))}`);
  for (const line of [
    'GET /contexts/ID',
    'PUT /contexts/ID.',
    'PUT /contexts/ID/',
    'PUT /context/ID',
    'PUT /contexts/ID%zz',
  ])
    await send(server, line.replace('ID', own.id));
  await own.call('abort_after', folder);
  await own.call('pid');
  await own.end();
  await send(server, 'POST /call/unbox', '[]', { 'x-request-id': 'last-request' });
  await until(() => server.output().includes('last-request'));
  const lines = server.output().split('\n');
  expect(lines.filter((line) => line.includes(own.id) || line.includes(crate.opaque))).toEqual([]);
});

test('--max-contexts counts named contexts, and an end or a crash makes room', async () => {
  const small = await serve([folder, '--max-contexts', '2']);
  await context(small).answer('note', 1);
  const all = range(4).map((n) => context(small, `context-${n}`));
  const replies = await Promise.all(all.map((each) => each.put()));
  expect(replies.map(outcome).sort()).toEqual([201, 201, 'too-many-contexts', 'too-many-contexts']);
  const [[a, b], [c, d]] = [201, 429].map((status) => all.filter((_, n) => replies[n].status === status));
  expectError(await c.call('pid'), 410, GONE);
  expect([await a.put(), await a.end(), await c.put()].map(outcome)).toEqual([200, 204, 201]);
  expect([await b.call('abort_after', folder), await d.put()].map(outcome)).toEqual(['routine-crashed', 201]);
  expect([await d.call('hang', folder), await d.put()].map(outcome)).toEqual(['timed-out', 201]);
  expectError(await a.put(), 429, { code: 'too-many-contexts', ran: false });
});

test('--context-idle ends an unused context, but not a busy one or the default one', async () => {
  const brief = await serve([folder, '--context-idle', '1']);
  const gate = newGate();
  await context(brief).answer('note', 7);
  const busy = await openContext(brief);
  const waiting = pipeline(brief, [busy.step('wait_for', gate), busy.request(`PUT /contexts/${busy.id}`)]);
  const unused = await openContext(brief);
  const pid = await unused.value('pid');
  await until(() => !isAlive(pid));
  expectError(await unused.call('pid'), 410, GONE);
  fs.writeFileSync(gate, '');
  expect((await waiting).map(({ status }) => status)).toEqual([200, 200]);
  expect([await busy.value('note', 1), await context(brief).value('note', 1)]).toEqual([0, 7]);
});
