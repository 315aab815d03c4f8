// What a routine finds around it: its streams, its environment and its limits.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ledger } from '../support/ledger.js';
import { underLoad } from '../support/load.js';
import { serve, until } from '../support/server.js';
import { fixture, workspace } from '../support/workspace.js';

const faults = fixture('faults');

// Preloaded into the server, because most shells turn core dumps off already.
const ALLOW_CORES = `
#include <sys/resource.h>
__attribute__((constructor)) static void allow(void) {
  struct rlimit limit;
  getrlimit(RLIMIT_CORE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_CORE, &limit);
}`;

let server;
beforeAll(async () => {
  const env = {
    LD_PRELOAD: path.join(workspace({ 'cores.c': ALLOW_CORES }), 'libcores.so'),
    FAVOURITE_COLOUR: 'teal',
    ROUTINED_CACHE_SECONDS: '5',
    OPENBLAS_NUM_THREADS: undefined,
    OMP_NUM_THREADS: '3',
  };
  server = await serve([faults, '--timeout', '30'], { env, cwd: workspace() });
});

const logged = (text) => until(() => server.logs().some((line) => JSON.stringify(line).includes(text)), 10);

describe('what a routine prints', () => {
  test.each([
    ['standard output', 1, 1],
    ['standard output, unflushed', 1, 0],
    ['standard error', 2, 0],
  ])('on %s goes to the log and not into the reply', async (stream, fd, flush) => {
    const text = `greetings (${stream})`;
    expect((await server.call('say', [`${text}\n`, 1, fd, flush])).body).toEqual({ result: 1 });
    await logged(text);
  });

  test('just before it crashes goes to the log and not into the error', async () => {
    const reply = await server.call('last_words', ['farewell']);
    expect(reply.body.error.code).toBe('routine-crashed');
    expect(reply.text).not.toContain('farewell');
    await logged('farewell');
  });

  test.each([
    ['lines', '{"result":666}\n'.repeat(1000)],
    ['one endless line', '{"result":666} '.repeat(1000)],
  ])('as 30 MB of %s is mostly dropped, and spoils no reply', async (_, text) => {
    const flooded = await serve([faults, '--timeout', '30']);
    const calls = ledger(flooded);
    const flood = async () => flooded.call('say', [text, 2000, 1, 1]);
    const { value } = await underLoad(4, () => calls.act(), flood);
    expect(value.body).toEqual({ result: 2000 });
    await calls.audit();
    await flooded.stop();
    expect(flooded.output()).toContain('666');
    expect(flooded.output().length).toBeLessThan(3_000_000);
    expect(flooded.logs().filter((line) => !('level' in line))).toEqual([]);
  });
});

test("standard input is empty, whatever the server's holds", async () => {
  server.child.stdin.write('typed at the server\n');
  const calls = ledger(server);
  const ask = async () => server.call('ask');
  const { value } = await underLoad(8, () => calls.act(), ask);
  expect(value.body).toEqual({ result: -1 });
  await calls.audit();
});

test.each([
  ["the server's variables are passed on", 'getenv', 'FAVOURITE_COLOUR', 'teal'],
  ['ROUTINED_* is withheld', 'count_variables', 'ROUTINED_', 0],
  ['a thread count is 1 when not set', 'getenv', 'OPENBLAS_NUM_THREADS', '1'],
  ['a thread count that is set is kept', 'getenv', 'OMP_NUM_THREADS', '3'],
])('%s', async (_, name, argument, result) => {
  expect((await server.call(name, [argument])).body).toEqual({ result });
});

test('a worker is a batch process, and the server is not', async () => {
  const calls = ledger(server);
  await calls.act();
  const policyOf = (pid) => Number(fs.readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ')[38]);
  expect([calls.runs()[0].pid, server.child.pid].map(policyOf)).toEqual([3, 0]);
});

test('a worker cannot dump core, though the server may', async () => {
  expect((await server.call('may_dump_core')).body).toEqual({ result: 0 });
});
