import { describe, expect, test } from 'vitest';
import { workspace } from '../support/workspace.js';
import { answered, refused, serving, warning } from './atoms.js';

const integer = (type, c, min, max) => ({ type, c, min, max, below: min - 1n, above: max + 1n, zero: 0n, one: 1n });
const float = (type, c, max, above) => ({ type, c, min: -max, max, below: -above, above, zero: 0, one: 1 });
const INTEGERS = [
  integer('byte', 'signed char', -128n, 127n),
  integer('unsigned-byte', 'unsigned char', 0n, 255n),
  integer('short', 'short', -32768n, 32767n),
  integer('unsigned-short', 'unsigned short', 0n, 65535n),
  integer('long', 'long', -(2n ** 63n), 2n ** 63n - 1n),
  integer('unsigned-long', 'unsigned long', 0n, 2n ** 64n - 1n),
];
// A value overflows from half a step above the largest one.
const FLOATS = [
  float('single-float', 'float', 3.4028235e38, 2n ** 128n - 2n ** 103n),
  float('double-float', 'double', Number.MAX_VALUE, 2n ** 1024n - 2n ** 970n),
];
const TYPES = [...INTEGERS, ...FLOATS];

const source = ({ c }, i) => `
${c} echo${i}(${c} x) { return x; }
${c} take${i}(${c} *x) { ${c} old = *x; *x = 1; return old; }
${c} swap${i}(${c} *x, ${c} y) { ${c} old = *x; *x = y; return old; }
${c} *address${i}(${c} x) { static ${c} kept; kept = x; return &kept; }
char *print${i}(${c} x) { static char text[400]; sprintf(text, "%.0Lf", (long double)x); return text; }
${c} *reverse${i}(long n, ${c} *xs) {
  static ${c} old[8];
  for (long k = 0; k < n; k++) old[k] = xs[k];
  for (long k = 0; k < n; k++) xs[k] = old[n - 1 - k];
  return old;
}`;

const declarations = ({ type }, i) => {
  const array = (size, access = '') =>
    `(alias-for reverse${i}) (accepts <n> long <amount> [${size}] ${type} ${access}) (returns [<n>] ${type})`;
  return Object.entries({
    default: `(alias-for echo${i}) (accepts <amount> ${type}) (returns ${type})`,
    value: `(alias-for echo${i}) (accepts <amount> ${type} by value) (returns ${type} by value)`,
    reference: `(alias-for take${i}) (accepts <amount> ${type} by reference) (returns ${type})`,
    'read-only': `(alias-for take${i}) (accepts <amount> ${type} by reference read-only) (returns ${type})`,
    'read-write': `(alias-for take${i}) (accepts <amount> ${type} by reference read-write) (returns ${type})`,
    swap: `(alias-for swap${i}) (accepts <amount> ${type} by reference read-write <y> ${type}) (returns ${type})`,
    address: `(alias-for address${i}) (accepts <amount> ${type}) (returns ${type} by reference)`,
    print: `(alias-for print${i}) (accepts <amount> ${type}) (returns asciz)`,
    'null-address': `(alias-for nowhere) (returns ${type} by reference)`,
    'null-array': `(alias-for nowhere) (returns [2] ${type})`,
    fixed: array(3),
    open: array(''),
    sized: array('<n>', 'by reference read-only'),
    'writable-fixed': array(3, 'by reference read-write'),
    'writable-open': array('', 'by reference read-write'),
    'writable-sized': array('<n>', 'by reference read-write'),
  }).map(([name, clauses]) => `(external-routine ${type}-${name} ${clauses})`);
};

const { call, refusal } = serving(() =>
  workspace({
    'numbers.c': ['#include <stdio.h>', 'void *nowhere(void) { return 0; }', ...TYPES.map(source)].join('\n'),
    'numbers.rul': [
      '(declaration-block numbers) (library |./libnumbers.so|)',
      ...TYPES.flatMap(declarations),
      '(end-block)',
    ].join('\n'),
  }),
);

describe.each(TYPES)('$type', ({ type, min, max, below, above, zero, one }) => {
  const [low, high] = [answered(min), answered(max)];

  test.each(['default', 'value', 'reference', 'read-only', 'address'])('both bounds pass: %s', async (mechanism) => {
    expect(await call(`${type}-${mechanism}`, [min])).toEqual({ result: low });
    expect(await call(`${type}-${mechanism}`, [max])).toEqual({ result: high });
  });

  test('both bounds go in and come out of a read-write reference', async () => {
    expect(await call(`${type}-swap`, [min, max])).toEqual({ result: low, out: { amount: high } });
    expect(await call(`${type}-swap`, [max, min])).toEqual({ result: high, out: { amount: low } });
  });

  test('a read-write reference that is left out starts at zero', async () => {
    expect(await call(`${type}-read-write`)).toEqual({ result: zero, out: { amount: one } });
  });

  test.each(['value', 'read-only', 'read-write'])('one past a bound is refused: %s', async (mechanism) => {
    for (const value of [below, above]) {
      expect(await refusal(`${type}-${mechanism}`, [value])).toMatchObject(refused('out-of-range', 'amount'));
    }
  });

  test.each(['fixed', 'open', 'sized'])('a %s array holds both bounds and nothing past them', async (size) => {
    const result = [low, high, one];
    expect(await call(`${type}-${size}`, [3n, [min, max, one]])).toEqual({ result });
    expect(await call(`${type}-writable-${size}`, [3n, [min, max, one]])).toEqual({
      result,
      out: { amount: [one, high, low] },
    });
    for (const name of [`${type}-${size}`, `${type}-writable-${size}`]) {
      expect(await refusal(name, [3n, [below, one, one]])).toMatchObject(refused('out-of-range', 'amount', 0));
      expect(await refusal(name, [3n, [one, one, above]])).toMatchObject(refused('out-of-range', 'amount', 2));
    }
  });

  test('a short array is padded with zeros', async () => {
    expect(await call(`${type}-fixed`, [3n, [max]])).toEqual({
      result: [high, zero, zero],
      warnings: [warning('padded', 'amount')],
    });
  });

  test('a returned null pointer is null', async () => {
    expect(await call(`${type}-null-address`)).toEqual({ result: null });
    expect(await call(`${type}-null-array`)).toEqual({ result: null });
  });

  test('only a number will do', async () => {
    for (const value of ['2', true, null, [2n], { instance: 2n }]) {
      expect(await refusal(`${type}-value`, [value])).toMatchObject(refused('type-mismatch', 'amount'));
    }
  });
});

describe.each(INTEGERS)('the integer type $type', ({ type, min, max, above }) => {
  // An echo alone would hide a mistake that is made going out and undone coming back.
  test('C sees the bounds that were sent', async () => {
    for (const bound of [min, max]) expect(await call(`${type}-print`, [bound])).toEqual({ result: String(bound) });
  });

  test('the refusal names the argument, the value and the range', async () => {
    const { message } = await refusal(`${type}-value`, [above]);
    for (const fact of ['amount', above, min, max]) expect(message).toContain(String(fact));
  });

  test('no value that is not finite fits', async () => {
    for (const value of [NaN, Infinity, -Infinity]) {
      expect(await refusal(`${type}-value`, [value])).toMatchObject(refused('out-of-range', 'amount'));
    }
  });
});

describe.each(FLOATS)('the float type $type', ({ type, max, above }) => {
  test.each([-0, NaN, Infinity, -Infinity])('%d survives every mechanism', async (value) => {
    const atom = answered(value);
    const warnings = Number.isFinite(value) ? undefined : [warning('not-finite')];
    expect(await call(`${type}-address`, [value])).toEqual({ result: atom, warnings });
    expect(await call(`${type}-swap`, [value, value])).toEqual({ result: atom, out: { amount: atom }, warnings });
    expect(await call(`${type}-writable-open`, [2n, [value, 1]])).toEqual({
      result: [atom, 1],
      out: { amount: [1, atom] },
      warnings,
    });
  });

  test('an integer comes back as a float', async () => {
    expect(await call(`${type}-swap`, [2n, 3n])).toEqual({ result: 2, out: { amount: 3 } });
  });

  test('the last integer before overflow is the largest value', async () => {
    expect(await call(`${type}-value`, [above - 1n])).toEqual({ result: max });
  });
});

test.each([
  ['long', '9007199254740991', 9007199254740991n],
  ['long', '-9007199254740991', -9007199254740991n],
  ['long', '9007199254740992', { integer: '9007199254740992' }],
  ['long', '-9007199254740992', { integer: '-9007199254740992' }],
  ['long', '{"integer":"9007199254740993"}', { integer: '9007199254740993' }],
  ['long', '{"integer":"42"}', 42n],
  ['long', '2.0', 2n],
  ['long', '2e3', 2000n],
  ['long', '{"float":2}', 2n],
  ['long', '-0', 0n],
  ['unsigned-long', '-0.0', 0n],
  ['long', '4503599627370497.0', 4503599627370497n],
  ['long', '-9223372036854775808.0', { integer: '-9223372036854775808' }],
  ['unsigned-long', '1e19', { integer: '10000000000000000000' }],
  ['double-float', '{"float":2}', 2],
  ['double-float', '{"integer":"2"}', 2],
  ['double-float', '9007199254740993', 2 ** 53],
  ['double-float', '9007199254740995', 2 ** 53 + 4],
  ['double-float', '1e21', 1e21],
  ['double-float', '1e20', 1e20],
  ['double-float', '5e-324', Number.MIN_VALUE],
  ['double-float', '-1e-999', -0],
  ['single-float', '0.1', 0.1],
  ['single-float', '1e-7', 1e-7],
  ['single-float', '0.3333333333333333', 0.33333334],
  ['single-float', '3.141592653589793', 3.1415927],
  ['single-float', '16777217', 16777216],
  ['single-float', '16777219', 16777220],
  ['single-float', '1.401298464324817e-45', 1e-45],
  ['single-float', '-1e-46', -0],
])('%s takes %s without a warning', async (type, json, result) => {
  expect(await call(`${type}-value`, `[${json}]`)).toEqual({ result });
});

test('an integer is rounded to a single float once, not by way of a double', async () => {
  const justOverHalfway = 2n ** 60n + 2n ** 36n + 1n;
  expect(await call('single-float-print', [justOverHalfway])).toEqual({ result: String(2n ** 60n + 2n ** 37n) });
});

test.each([
  ['long', 2.5, 3n],
  ['long', 3.5, 4n],
  ['long', -2.4, -2n],
  ['long', -2.5, -2n],
  ['long', -2.6, -3n],
  ['long', 0.49999999999999994, 0n],
  ['byte', 127.4, 127n],
  ['byte', -128.5, -128n],
  ['unsigned-byte', -0.5, 0n],
  ['unsigned-long', -0.4, 0n],
])('%s rounds %d to the nearest, halves upward', async (type, value, result) => {
  expect(await call(`${type}-value`, [value])).toEqual({ result, warnings: [warning('rounded', 'amount')] });
});

test.each([
  ['byte', '127.5'],
  ['byte', '-128.6'],
  ['unsigned-byte', '-0.6'],
  ['long', '9223372036854775808.0'],
  ['long', '{"integer":"9223372036854775808"}'],
  ['long', '1e999'],
  ['unsigned-long', '18446744073709551616.0'],
  ['single-float', '3.4028236e38'],
  ['single-float', '-3.4028236e38'],
  ['double-float', '1.7976931348623159e308'],
  ['double-float', '{"float":-1e999}'],
])('%s cannot hold %s', async (type, json) => {
  expect(await refusal(`${type}-value`, `[${json}]`)).toMatchObject(refused('out-of-range', 'amount'));
});
