import { beforeAll, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { ledger } from '../support/ledger.js';
import { load, range } from '../support/load.js';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const faults = fixture('faults');
let server;
beforeAll(async () => {
  server = await serve([faults, '--timeout', '30']);
});

async function expectCrashAmongOthers(name, args) {
  const others = ledger(server);
  const replies = await load(24, 8, (n) => (n === 12 ? server.call(name, args) : others.act()));
  expectError(replies[12], 500, { code: 'routine-crashed', signal: 'SIGSEGV', ran: true });
  await others.audit();
}

// Each routine takes an index last. Columns: the other arguments, the last good index, its result, a bad index.
test.each([
  ['reading an array', 'peek', [[5, 6, 7]], 2, 7, 3],
  ['reading a page past an array', 'peek', [[5, 6, 7]], 2, 7, 515],
  ['reading 80 MB past an array', 'peek', [[5, 6, 7]], 2, 7, 10_000_000],
  ['reading an array of exactly a page', 'peek', [range(512)], 511, 511, 512],
  ['reading a large array', 'peek', [range(200_000)], 199_999, 199_999, 200_000],
  ['reading a padded array', 'peek_sized', [5, [1]], 4, 0, 5],
  ['reading an odd number of bytes', 'peek_byte', [[5, 6, 7]], 2, 7, 3],
  ['reading a scalar by reference', 'peek_scalar', [9], 0, 9, 1],
  ['reading a string', 'peek_string', ['abc'], 3, 0, 4],
  ['reading an ASCID', 'peek_descriptor', ['abc'], 2, 99, 4],
  ['reading a string of an array', 'peek_strings', [['ab', 'cd'], 1], 1, 100, 6],
  ['writing an array', 'poke', [[5, 6, 7]], 2, 1, 3],
  ['writing 800 KB past an array', 'poke', [[5, 6, 7]], 2, 1, 100_000],
  ['writing the first of two arrays', 'poke_first', [range(2), range(2)], 1, 1, 2],
  ['writing a string', 'poke_string', ['abc'], 256, 0, 257],
])('%s: the end is in reach, and beyond it is a crash', async (_, name, args, last, result, beyond) => {
  expect((await server.call(name, [...args, last])).body.result).toBe(result);
  await expectCrashAmongOthers(name, [...args, beyond]);
});

test.each([
  ['reading an empty array', 'peek', [[], 0]],
  ['returning a wild string', 'wild', []],
  ['using 20 MiB of stack', 'use_stack', [20]],
])('%s is a crash', (_, name, args) => expectCrashAmongOthers(name, args));

test('a routine can use nearly 16 MiB of stack', async () => {
  expect((await server.call('use_stack', [15])).body).toEqual({ result: 15 * 256 });
});

test('a short buffer ends where it should after a long one', async () => {
  await load(8, 4, () => server.call('peek', [range(5000), 0]));
  await expectCrashAmongOthers('peek', [[1], 1]);
});

test('a buffer holds nothing from earlier calls', async () => {
  const strings = await load(40, 8, () => server.call('soil', ['ab']));
  expect(strings.map(({ body }) => body.result)).toEqual(Array(40).fill(2));
  const arrays = await load(40, 8, (n) => server.call('peek_sized', [50, n % 2 ? [] : Array(50).fill(-1), n]));
  expect(arrays.map(({ body }) => body.result)).toEqual(range(40).map((n) => (n % 2 ? 0 : -1)));
});
