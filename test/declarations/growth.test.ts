// Time and memory follow the size of a file. Each shape here would pass the cap on the heap, or the time limit on the
// command, many times over if its cost were the product of two of its counts.
import { beforeAll, describe, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { range } from '../support/load.js';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';
import { block, check, resultOf } from './check.js';

const CAPPED = { NODE_OPTIONS: '--max-old-space-size=96' };

const times = (count, make) => range(count).map(make).join('\n');
const flood = (text) => text.repeat(3_000_000 / text.length);
const routine = (name, link = 'labs') => `(external-routine ${name} (alias ${link}) (accepts long) (returns long))`;
const routines = (count) => times(count, (i) => routine(`r${i}`));
const using = (name, uses, forms = '') => `(rule-block ${name} (uses ${uses})) ${forms} (end-block)\n`;
const checkText = (text) => check(workspace({ 'a.rul': text }), ['.'], CAPPED);

test.each([
  ['closing parentheses', () => flood(')'), 'closes no list'],
  ['empty lists', () => flood('()'), 'not a known form'],
  ['unclosed quotes', () => flood('|\n'), 'does not end'],
  ['unclosed lists', () => flood('(rule '), 'never closed'],
  ['wrong clauses', () => block('a', `(external-routine labs ${flood('()')})`), 'not a clause'],
  ['wrong parameters', () => block('a', `(external-routine labs (accepts ${flood('^')}))`), 'expected a type'],
  [
    'misspelt USES',
    () => times(20_000, (i) => block(`block${i}`) + using(`user${i}`, `blokc${i}`)),
    /no block blokc0\n.*\n.*\n.*did you mean block0\?/,
  ],
  [
    'small repeats of a large routine',
    () =>
      block(
        'a',
        `(external-routine f (alias labs) (requires ${'(1 = 1)'.repeat(20_000)}))`,
        times(5000, () => routine('f')),
      ),
    'f differs',
  ],
])('a flood of %s is reported', (_, make, message) => {
  const { status, stderr } = checkText(make());
  expect(stderr).toMatch(message);
  expect(status).toBe(1);
});

test.each([
  ['a rule of 3 million tokens', () => block('a', routine('f'), `(rule ${flood('^')})`), 1],
  ['one block used a million times', () => block('b', routines(1000)) + using('u', flood('b  ')), 1000],
  [
    'many blocks that each use the same two large ones',
    () => block('a', routines(3000)) + block('b', routines(3000)) + times(3000, (i) => using(`u${i}`, 'a b')),
    6000,
  ],
  [
    'many main blocks that use a large one',
    () => block('a', routines(4000)) + block('b', routines(4000)) + times(20_000, () => using('main', 'a b')),
    8000,
  ],
  [
    'many LIBRARY forms with many routines',
    () => block('a', '(library |libc.so.6|)'.repeat(3000), routines(3000)),
    3000,
  ],
  [
    'many blocks that each use many',
    () => {
      const names = range(2000).map((i) => `b${i}`);
      const blocks = names.map((name) => block(name, routine(`${name}-f`), routine(`${name}-g`)));
      return blocks.join('') + times(100, (i) => using(`u${i}`, names.join(' ')));
    },
    4000,
  ],
])('%s loads', (_, make, count) => {
  const { status, stdout } = checkText(make());
  expect(status).toBe(0);
  expect(stdout.trimEnd().split('\n').at(-1)).toMatch(new RegExp(`^${count} routine`));
});

test('one conflict is found among more repeats than can be shown', () => {
  const { status, diagnostics } = checkText(
    block('a', routines(500), routine('odd')) +
      block('b', routines(500)) +
      block('c', routines(500), routine('odd', 'abs')) +
      times(500, (i) => using(`u${i}`, 'a b')) +
      using('last', 'a b c'),
  );
  expect(status).toBe(1);
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toMatchObject([
    { message: expect.stringMatching(/^odd, from .* differs/) },
  ]);
});

test('a message lists only some of very many blocks', () => {
  const { status, diagnostics } = checkText(
    times(2000, (i) => block(`idle${i}`, '(library |./libnone.so| optional)', routine('g'))) +
      times(2000, (i) => block(`b${i}`, routine('f', i % 2 ? 'labs' : 'abs'))),
  );
  expect(status).toBe(0);
  expect(diagnostics).toMatchObject([
    { message: expect.stringContaining('idle9 and 1990 others serve nothing') },
    { hint: expect.stringContaining('or 1990 others') },
  ]);
});

describe('3,000 blocks that each use one of 3,000 routines', () => {
  let server;
  beforeAll(async () => {
    const namesakes = times(300, (i) => block(`n${i}`, routine('f', i % 2 ? 'labs' : 'abs')));
    const text = block('big', routines(3000)) + times(3000, (i) => using(`user${i}`, 'big')) + namesakes;
    server = await serve([workspace({ 'a.rul': text }), '--workers', '1'], { env: CAPPED });
  });

  test('answer to its names', async () => expect(await resultOf(server, 'user2999.r2999', [-3])).toBe(3));

  test.each(['user2999.rr2999', 'usxer2999.r2999'])('suggest the name that %s is a slip for', async (name) => {
    expectError(await server.call(name, [1]), 404, { code: 'unknown-routine', hint: 'did you mean user2999.r2999?' });
  });

  test('and a name with very many meanings gives a short error', async () => {
    const { error } = (await server.call('f', [1])).body;
    expect(error.message).toMatch(/or 290 others$/);
    expect(error.candidates).toHaveLength(100);
  });
});
