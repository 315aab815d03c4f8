import { beforeAll, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { send } from '../support/wire.js';
import { workspace } from '../support/workspace.js';

const OWN = `
#include <unistd.h>
long TALLY(long step) { static long total; return total += step; }
long TALLY_TWICE(long step) { TALLY(step); return TALLY(step); }
long factorial(long n) { return n ? n * factorial(n - 1) : 1; }
long IS_ODD(long n);
long IS_EVEN(long n) { return n ? IS_ODD(n - 1) : 1; }
long IS_ODD(long n) { return n ? IS_EVEN(n - 1) : 0; }
long RANDOM(void) { return getpid() ? 4 : 0; }
long nrand48(void) { return 48; }`;

const entry = (name, clauses = '(accepts <n> long)', library = '(library |./libown.so|)') =>
  `(entry-block ${name} ${clauses} (returns long)) ${library} (end-block ${name})`;

const DECLARATIONS = [
  ...['tally', 'tally_twice', 'factorial', 'is_even', 'is_odd'].map((name) => entry(name)),
  ...['random', 'nrand48', 'getpid', 'missing'].map((name) => entry(name, '')),
  entry('total', '(accepts <n> long <xs> [<n>] long)', ''),
  ...['labs', 'lround', 'getppid'].map((name) => entry(name, '', '')),
  '(declaration-block callers) (library |./libown.so|)',
  '(external-routine tally (accepts <amount> long) (returns long))',
  '(external-routine add (alias-for tally) (accepts long) (returns long))',
  '(end-block callers)',
  '(declaration-block others) (external-routine total (accepts long [2] long) (returns long)) (end-block others)',
];

let server;
beforeAll(async () => {
  const folder = workspace({
    'own.c': OWN,
    'given.c':
      '#include <stdlib.h>\nlong TOTAL(long n, long *xs) { if (n < 0) abort(); return n ? *xs + TOTAL(n - 1, xs + 1) : 0; }',
    'program.rul': DECLARATIONS.join('\n'),
  });
  server = await serve([folder, '--library', `${folder}/libgiven.so`]);
});

test.each([
  ['calls itself', 'factorial.factorial', [10], 3628800],
  ['calls one that calls it back', 'is_even', [1001], 0],
  ['is called back', 'IS_ODD', { n: 1001 }, 1],
  ['comes from --library', 'total.total', [3, [1, 2, 4]], 7],
  ['wins the bare name from its callers', 'total', { n: 3, xs: [1, 2, 4] }, 7],
  ['has the upper-case name of a C library function', 'random', [], 4],
  ['has the very name of a C library function', 'nrand48', [], 48],
])('an entry block that %s', async (_, name, body, result) => {
  expect((await server.call(name, body)).body).toEqual({ result });
});

test.each(['missing', 'getpid', 'getpid.getpid', 'getppid', 'labs', 'lround'])('%s is only a scope', async (name) => {
  expectError(await server.call(name), 404, { code: 'unknown-routine' });
});

test('every way into an entry block shares the state of one context', async () => {
  const named = { 'Routine-Context': 'another-context' };
  await send(server, 'PUT /contexts/another-context');
  for (const [name, body, result, headers] of [
    ['tally', { n: 1 }, 1],
    ['callers.tally', { amount: 2 }, 3],
    ['add', [4], 7],
    ['tally_twice', [10], 27],
    ['add', [5], 5, named],
    ['tally.tally', [0], 27],
  ]) {
    expect((await server.call(name, body, headers)).body, name).toEqual({ result });
  }
});
