// Each kind of type as a variable, an operand, a bound value and a result.
import { describe, expect, test } from 'vitest';
import { openContext } from '../support/contexts.js';
import { send } from '../support/wire.js';
import { failed, gives, refused, serveFixture, sets, testCalls } from '../types/routes.js';

const server = serveFixture('steps/operands');
const MATRIX = [
  [1, 2, 3],
  [4, 5, 6],
];
const LARGE = { integer: '9007199254740993' };

describe('numbers', () =>
  testCalls(server, [
    ['to_int', { x: -3 }, gives(-3)],
    ['to_int', { x: 2.5 }, refused('out-of-range', 'x', 'fraction, in the step same_int')],
    ['to_int', { x: 2 ** 31 }, refused('out-of-range', 'x')],
    ['to_int', { x: { float: 'NaN' } }, refused('out-of-range', 'x')],
    ['to_single', { x: 0.1 }, gives(Math.fround(0.1))],
    ['to_single', { x: 1e39 }, refused('out-of-range', 'x')],
    ['as_byte', { x: 127 }, gives(127)],
    ['as_byte', { x: 128 }, refused('out-of-range', 'x', 'the result = x is 128')],
    ['exactly_back', { a: LARGE, b: LARGE }, gives(LARGE)],
    ['add_two', { n: 5 }, sets({ n: 7 }, 2)],
    ['written_input', { n: 5 }, gives(7)],
    ['converted_copy', { n: 5 }, gives(5)],
    ['bound_written', {}, gives(5)],
    ['not_b', { b: false }, gives(true)],
    ['next_colour', { c: 'red' }, gives('green')],
    ['next_colour', { c: 'green' }, gives(3)],
    ['seeded', {}, gives(7)],
    ['fourth_power', { z: { re: 1, im: 2 } }, gives({ re: -7, im: -24 })],
    ['fourth_power', { z: 1e200 }, failed('requirement-failed')],
    ['real_square', { n: 3 }, gives({ re: 9, im: 0 })],
    ['conjugates', { zs: [{ re: 1, im: 2 }] }, gives([{ re: 1, im: -2 }])],
    ['after_next', { c: 'a' }, gives('c')],
  ]));

describe('a routine wins over a function at the head of a BIND only, and over a word if it is quoted', () =>
  testCalls(server, [
    ['routine_abs', { x: -1.5 }, refused('out-of-range')],
    ['function_abs', { x: -1.5 }, gives(1.5)],
    ['quoted_head', {}, gives(8)],
  ]));

describe('null', () =>
  testCalls(server, [
    ['maybe', { n: 4 }, gives(4)],
    ['maybe', {}, gives(-1)],
    ['given_nil', {}, gives(-1)],
    ['needed', {}, refused('missing-argument', 'k')],
    ['needed_back', { k: null }, refused('missing-argument', 'k')],
    ['found', { xs: [4, 5], n: 5 }, gives(5)],
    ['found', { xs: [4, 5], n: 6 }, gives(null)],
    [
      'must_find',
      { xs: [], n: 6 },
      { error: { code: 'routine-failed', message: 'r is null, but the result cannot be' } },
    ],
    ['left_out', {}, sets({ n: null })],
  ]));

describe('arrays', () =>
  testCalls(server, [
    ['reversed', { x: [1, 2, 3] }, gives([3, 2, 1])],
    ['reversed', { x: [] }, gives([])],
    ['positives', { x: [1, -2, 5, 0] }, sets({ x: [5, 1] }, 3)],
    ['first_half', { x: [1, 2, 3, 4] }, gives([1, 2])],
    ['copy_then_cut', { x: [1, -2, 3] }, sets({ y: [1, -2, 3] })],
    ['first_n', { x: [1, 2, 3], k: 2 }, sets({ x: [3, 2] }, 2)],
    ['total3', { data: [1, 2, 3] }, gives(6)],
    ['total3', { data: [1, 2] }, refused('wrong-shape', 'data', 'in the step sum3, where xs is data')],
    ['total3', { data: [1, 2, 3, 4] }, refused('wrong-shape', 'data')],
    ['padded3', { data: [1, 2] }, gives(3, 'padded')],
    ['pair', { x: [1, 2, 3] }, refused('wrong-shape')],
    [
      'transposed',
      { a: MATRIX },
      gives([
        [1, 4],
        [2, 5],
        [3, 6],
      ]),
    ],
    ['by_column', { a: MATRIX }, gives(42)],
    ['by_descriptor', { a: MATRIX }, gives(234)],
  ]));

describe('text and bytes', () =>
  testCalls(server, [
    ['shout', { s: 'abc' }, gives('ABC')],
    ['shout', { s: 'far too long' }, refused('too-long', 's')],
    ['shout_all', { all: ['a', 'bc'] }, sets({ all: ['A', 'BC'] })],
    ['shout_text', { s: 'abc' }, sets({ s: 'ABC' }, 'ABC')],
    ['digits', { n: -1234, room: 12 }, gives(5)],
    ['digits', { n: 1, room: 13 }, refused('too-long')],
    ['lengths', { s: 'a', t: 'é', d: 'abc' }, gives(1234)],
    ['lengths', { s: 'a'.repeat(65536), t: '', d: '' }, refused('too-long', 's')],
    ['from_dot', { s: 'a.b' }, gives('.b')],
    ['from_dot', { s: 'ab' }, gives(null)],
    ['tail_length', { s: 'a.bc' }, gives(3)],
    ['tail_length', { s: 'ab' }, failed('routine-failed')],
    ['greeting', {}, gives('hello')],
    ['squeezed', { from: { hex: '68000069' } }, sets({ total: 1 }, { base64: btoa('hi') })],
  ]));

describe('structs', () =>
  testCalls(server, [
    ['halfway_mirrored', { a: { x: 1, y: 0 }, x: 3 }, gives({ x: 3, y: 2 })],
    ['mirrored_x', { p: { x: 1, y: 2 } }, sets({ p: { x: 2, y: 1 } }, 2)],
    // The second call would show it if the library's own struct had been written.
    ['mirrored_unit', { axis: 0 }, gives({ x: 0, y: 1 })],
    ['mirrored_unit', { axis: 2 }, failed('routine-failed')],
    ['shifted', { label: 'ab', x: [1, 2] }, gives({ name: 'ab', values: [13, 14], origin: { x: 10, y: 0 } })],
    ['shifted', { label: 'eight ch', x: [1] }, refused('too-long', 'label', 'in the step series')],
  ]));

describe('callbacks', () =>
  testCalls(server, [
    ['twice_applied', { f: 'sqrt', x: 16 }, gives(2)],
    ['twice_applied', { x: 16 }, gives(16)],
    ['twice_applied', { f: 'cube', x: 16 }, refused('type-mismatch', 'f', 'no routine has that name')],
    ['twice_applied', { f: 'cube_of', x: 16 }, refused('type-mismatch', 'f', 'made of steps')],
    ['cube_of', { x: 2 }, gives(8)],
    ['scaled_by', { f: 'sqrt', x: 4 }, gives(10 * 2 + 2 * 64)],
  ]));

describe('in a context', () => {
  testCalls(server, [
    ['atom_times_four', [3], gives(12)],
    ['number_as_atom', [4], gives(8)],
    ['atom_through', ['Word'], gives('Word')],
  ]);

  test('a KEPT struct keeps the variables that it points to', async () => {
    const context = await openContext(server);
    await context.answer('remember', [1, 2, 4]);
    await context.answer('reversed', [100, 200, 400]);
    expect(await context.value('held_sum')).toBe(7);
  });
});

test('a ROUTINE is described as any routine is', async () => {
  const { routines } = (await send(server, 'GET /routines')).body;
  const described = (name) => routines.find((each) => each.name === `operands.${name}`);
  expect(described('transposed')).toMatchObject({
    parameters: [{ name: 'a', direction: 'in' }],
    result: { sizes: [null, null] },
    traits: { pure: true, stateful: false },
  });
  expect(described('remember').traits.stateful).toBe(true);
  const { paths } = (await send(server, 'GET /openapi.json')).body;
  expect(Object.keys(paths)).toContainEqual(expect.stringMatching(/^\/call\/.*transposed$/));
});
