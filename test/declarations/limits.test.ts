import { describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';
import { block, check, namesOf, resultOf, testDiagnostics, unary } from './check.js';

const range = (n) => Array.from({ length: n }, (_, i) => i);

describe('nesting and parameters', () => {
  const nested = (depth) => `(rule deep ${'('.repeat(depth - 1)}${')'.repeat(depth)}`;
  const accepting = (n) => `(external-routine labs${n} (alias-for labs) (accepts ${'long '.repeat(n)}))`;
  testDiagnostics([
    ['lists may nest 200 deep', `(rule-block BLOCK)\n${nested(200)}\n(end-block)`],
    ['but not 201', `(rule-block BLOCK) (end-block)\n${nested(201)} ; error`, '200'],
    ['nor so deep that a stack would overflow', `${nested(100_000)} ; error`, '200'],
    [
      'nor may an example',
      block('BLOCK', `(external-routine labs (doc |Example: {"x": ${'['.repeat(1e5)}${']'.repeat(1e5)}}|)) ; error`),
      'too deep',
    ],
    ['a routine may have 64 parameters', block('BLOCK', accepting(64))],
    ['but not 65', block('BLOCK', `${accepting(65)} ; error`), '64'],
  ]);
});

describe('terms', () => {
  const sum = (n, term = '<x>') => Array(n).fill(term).join(' + ');
  const routine = (name, condition) =>
    `(external-routine ${name} (alias labs) (accepts <x> long <s> asciz) (returns long) (requires (${condition})))`;
  const marked = (condition) => block('BLOCK', `${routine('f', condition)} ; error`);
  testDiagnostics([
    ['each side of a condition may have 500', block('BLOCK', routine('sides', `${sum(500)} = ${sum(500)}`))],
    ['parentheses are not terms', block('BLOCK', routine('nested', `(${sum(250, '(min 1 (<x>))')}) > 0`))],
    ['a LENGTH is one', block('BLOCK', routine('lengths', `${sum(500, '(length <s>)')} > 0`))],
    ['501 are too many on the left', marked(`${sum(501)} > 0`), '500 terms'],
    ['on the right', marked(`0 < (${sum(501, '1')})`), '500 terms'],
    ['and as lengths', marked(`${sum(501, '(length <s>)')} > 0`), '500 terms'],
  ]);

  test('the deepest expression is worked out', async () => {
    const deepest = `${'('.repeat(197)}${sum(500)}${')'.repeat(197)}`;
    const server = await serve([workspace({ 'a.rul': block('a', routine('f', `${deepest} = -1500`)) })]);
    expect(await resultOf(server, 'f', [-3, ''])).toBe(3);
    expect((await server.call('f', [-2, ''])).body.error.code).toBe('requirement-failed');
  });
});

test('a file may have 8 MB and no more', () => {
  const padded = (name, size) => `${block(name, unary('sqrt'))};`.padEnd(size, 'x');
  const folder = workspace({ 'fits.rul': padded('a', 8_000_000), 'huge.rul': padded('b', 8 * 2 ** 20 + 1) });
  const { status, output } = check(folder);
  expect(status).toBe(1);
  expect(output).toMatch(/huge\.rul.*error.*8 MB/);
  expect(output).not.toContain('fits.rul');
  expect(output.length).toBeLessThan(10_000);
});

test('64 arguments arrive in order', async () => {
  const types = range(64).map((i) => (i % 2 ? ['double', 'double-float'] : ['long', 'long']));
  const folder = workspace({
    'wide.c': `double weigh(${types.map(([c], i) => `${c} x${i}`)}) {
      return ${range(64)
        .map((i) => `${i} * x${i}`)
        .join(' + ')};
    }`,
    'wide.rul': block(
      'wide',
      '(library |./libwide.so|)',
      `(external-routine weigh (accepts ${types.map(([, type]) => type).join(' ')}) (returns double-float))`,
    ),
  });
  // Only the sorted order reaches the sum of the squares.
  expect(await resultOf(await serve([folder]), 'weigh', range(64))).toBe((63 * 64 * 127) / 6);
});

test('1,000 routines load, and each answers as itself', async () => {
  const ids = range(1000);
  const folder = workspace({
    'many.c': ids.map((i) => `long plus${i}(long x) { return x + ${i}; }`).join('\n'),
    'many.rul': block(
      'many',
      '(library |./libmany.so|)',
      ...ids.map((i) => `(external-routine plus${i} (accepts long) (returns long))`),
    ),
  });
  const server = await serve([folder]);
  expect(await namesOf(server)).toEqual(ids.map((i) => `many.plus${i}`).sort());
  for (let start = 0; start < ids.length; start += 20) {
    const some = ids.slice(start, start + 20);
    expect(await Promise.all(some.map((i) => resultOf(server, `plus${i}`, [5])))).toEqual(some.map((i) => i + 5));
  }
});
