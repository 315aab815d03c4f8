// A SINGLE-FLOAT is rounded once. The C library's strtof says what that gives.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { workspace } from '../support/workspace.js';

const server = await serve([
  workspace({
    'singles.c': `#include <stdlib.h>
      unsigned bits(float x) { union { float x; unsigned bits; } u = {x}; return u.bits; }
      unsigned parsed_bits(const char *text) { return bits(strtof(text, 0)); }
      unsigned first_bits(unsigned *xs) { return *xs; }`,
    'singles.rul': `(declaration-block singles) (library |./libsingles.so|)
      (external-routine bits (pure) (accepts <x> single-float) (returns unsigned-int))
      (external-routine parsed_bits (accepts asciz) (returns unsigned-int))
      (external-routine first_bits (accepts [] single-float) (returns unsigned-int))
      (external-routine corner_bits (alias-for first_bits) (accepts [][] single-float) (returns unsigned-int))
      (end-block)`,
  }),
]);

const LARGEST = 0x7f7fffff;

/** Decimals at and around the midpoint of the float with these bits and the next. */
function aroundMidpoint(bits) {
  const [exponent, fraction] = [bits >> 23, bits & 0x7fffff];
  const halves = 2n * BigInt(exponent === 0 ? fraction : fraction + 2 ** 23) + 1n;
  const scaled = (halves << BigInt(Math.max(exponent - 1, 0))) * 5n ** 150n * 10n ** 20n;
  const exact = [-1n, 0n, 1n].map((step) => `${scaled + step}e-170`);
  const double = Number(exact[1]);
  const whole = scaled / 10n ** 170n;
  const integers = whole > 2n ** 24n ? [-1n, 0n, 1n].map((step) => String(whole + step)) : [];
  return [...exact, ...[15, 16, 17, 18].map((digits) => double.toPrecision(digits)), ...integers];
}

const edges = [0, 1, 2, 0x7ffffe, 0x7fffff, 0x800000, 0x3f7fffff, 0x3f800000, LARGEST - 1, LARGEST];
const drawn = fc.sample(fc.noBias(fc.nat(LARGEST)), { seed: 1995, numRuns: 300 });
const powersOfTen = Array.from({ length: 85 }, (_, at) => [`1e${at - 46}`, `9.${'9'.repeat(20)}e${at - 47}`]);
const NUMERALS = [...[...edges, ...drawn].map(aroundMidpoint), ...powersOfTen]
  .flat()
  .flatMap((text) => [text, `-${text}`]);

async function outcomes(name, spell) {
  const { body } = await server.post(`/map/${name}`, `[${NUMERALS.map((text) => `[${spell(text)}]`)}]`);
  return body.map((row) => row.error?.code ?? row.result);
}

const parsed = await outcomes('parsed_bits', (text) => `"${text}"`);
const expected = parsed.map((bits) => ((bits & 0x7fffffff) > LARGEST ? 'out-of-range' : bits));

test.each([
  ['a scalar', 'bits', (text) => text],
  ['a tagged float', 'bits', (text) => `{"float":${text}}`],
  ['a tagged integer', 'bits', (text) => (/^-?\d+$/.test(text) ? `{"integer":"${text}"}` : text)],
  ['an element', 'first_bits', (text) => `[${text}]`],
  ['an element of a matrix', 'corner_bits', (text) => `[[${text}]]`],
])('%s has the bits that strtof gives', async (_, name, spell) => {
  const got = await outcomes(name, spell);
  expect(NUMERALS.filter((_, at) => got[at] !== expected[at])).toEqual([]);
});

test('so has a number in a query, and one whose last digit of very many decides', async () => {
  expect((await server.request.get('/call/bits?x=+.7038531e-25')).body).toEqual({ result: 363742205 });
  expect((await server.call('bits', `[16777217.${'0'.repeat(100_000)}1]`)).body).toEqual({ result: 0x4b800001 });
});
