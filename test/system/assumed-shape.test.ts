// BY DESCRIPTOR, as routines that gfortran builds see it.
import { beforeAll, describe, expect, test } from 'vitest';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { compile, workspace } from '../support/workspace.js';

const SHAPE = [2, 3, 1, 4, 2, 1, 3];
const RANKS = [1, 2, 3, 4, 5, 6, 7];
const z = (re, im) => ({ re, im });

/** Each with its Fortran type, what the routine makes of an `x`, some elements, and what it makes of those. */
const ELEMENTS = [
  ['byte', 'integer(c_int8_t)', '-x', [1, -127, 3], [-1, 127, -3]],
  ['short', 'integer(c_int16_t)', '-x', [1, -32767, 3], [-1, 32767, -3]],
  ['int', 'integer(c_int)', '-x', [1, 1 - 2 ** 31, 3], [-1, 2 ** 31 - 1, -3]],
  ['long', 'integer(c_long)', '-x', [1, -(2 ** 52), 3], [-1, 2 ** 52, -3]],
  ['single-float', 'real(c_float)', 'x / 2', [1, -2.5, 3], [0.5, -1.25, 1.5]],
  ['double-float', 'real(c_double)', 'x / 2', [0.2, -1e300, 3], [0.1, -5e299, 1.5]],
  ['single-complex', 'complex(c_float_complex)', 'x * x', [z(1, 2), z(3, -1)], [z(-3, 4), z(8, -6)]],
  ['double-complex', 'complex(c_double_complex)', 'x * x', [z(1, 2), z(3, -1)], [z(-3, 4), z(8, -6)]],
  ['bool', 'logical(c_bool)', '.not. x', [true, false, false], [false, true, true]],
  ['logical', 'logical', '.not. x', [true, false, false], [false, true, true]],
];

const changerOf = (type) => `change_${type.replace('-', '_')}`;

/** Each has its name, its dummy arguments, its body, and what it ACCEPTS. */
const ROUTINES = [
  ...RANKS.map((rank) => [
    `survey${rank}`,
    'x, facts, flat',
    `integer(c_int), intent(inout) :: x(${Array(rank).fill(':')})
     integer(c_int), intent(out) :: facts(:), flat(:)
     facts = [merge(1, 0, is_contiguous(x)), size(x), shape(x), lbound(x), ubound(x)]
     flat = reshape(x, [size(x)])
     x = -x`,
    `<x> ${'[]'.repeat(rank)} int by descriptor read-write
     <facts> [${2 + 3 * rank}] int by descriptor write-only
     <flat> [(${RANKS.slice(0, rank)
       .map((axis) => `(size <x> ${axis})`)
       .join(' * ')} * 1)] int by descriptor write-only`,
  ]),
  ...ELEMENTS.map(([type, fortran, change]) => [
    changerOf(type),
    'x',
    `${fortran}, intent(inout) :: x(:)
     x = ${change}`,
    `<x> [] ${type} by descriptor read-write`,
  ]),
  [
    'maybe',
    'x, total',
    `real(c_double), intent(in), optional :: x(:)
     real(c_double), intent(out) :: total
     total = -1
     if (present(x)) total = sum(x)`,
    '<x> [] double-float by descriptor optional <total> double-float by reference write-only',
  ],
  [
    'multiply',
    'a, b, work, c',
    `real(c_double), intent(in) :: a(:, :), b(:, :)
     real(c_double), intent(out) :: work(:, :), c(0:, -1:)
     work = matmul(a, b)
     c = work
     c(0, -1) = -c(0, -1)`,
    `<a> [][] double-float by descriptor <b> [(columns <a>)][] double-float by descriptor
     <work> [(length <a>)][(columns <b>)] double-float by descriptor scratch
     <c> [(length <a>)][(columns <b>)] double-float by descriptor write-only`,
  ],
  [
    'any_rank',
    'x, facts',
    `real(c_double), intent(in) :: x(..)
     integer(c_int), intent(out) :: facts(:)
     facts = [rank(x), shape(x)]`,
    '<x> [][][] double-float by descriptor <facts> [4] int by descriptor write-only',
  ],
];

/** Under -fcheck=all, gfortran's code checks a CFI_cdesc_t's rank, type and attribute, and every bound. */
function library(block, binding, clausesOf) {
  const procedures = ROUTINES.map(
    ([name, dummies, body]) => `subroutine ${name}(${dummies}) ${binding}\n${body}\nend subroutine`,
  );
  const routines = ROUTINES.map(
    ([name, , , accepts]) => `(external-routine ${name} ${clausesOf(name)} (accepts ${accepts}))`,
  );
  const folder = workspace({
    [`${block}.f90`]: `module shapes\nuse iso_c_binding\ncontains\n${procedures.join('\n')}\nend module\n`,
    [`${block}.rul`]: `(declaration-block ${block}) (library |./lib${block}.so|)\n${routines.join('\n')}\n(end-block)`,
  });
  compile(`${folder}/${block}.f90`, ['-fcheck=all']);
  return folder;
}

let server;
beforeAll(async () => {
  server = await serve([
    library('gfortran', '', (name) => `(language fortran) (alias-for |__shapes_MOD_${name}|)`),
    library('cfi', 'bind(c)', () => ''),
  ]);
});

/** Nested lists, whose elements are worked out from their Fortran subscripts. */
const nested = ([size, ...rest], element, subscripts = []) =>
  size === undefined
    ? element(subscripts)
    : Array.from({ length: size }, (_, index) => nested(rest, element, [...subscripts, index + 1]));

/** In Fortran's array element order, where the first subscript runs fastest. */
const subscriptsOf = (shape) =>
  shape.reduce((all, size) => nested([size], ([last]) => all.map((first) => [...first, last])).flat(), [[]]);

const label = (subscripts) => Number(subscripts.join(''));

describe.each(['gfortran', 'cfi'])('the %s descriptor', (block) => {
  async function out(name, args) {
    const reply = await server.call(`${block}.${name}`, args);
    expect(reply.status, reply.text).toBe(200);
    return reply.body.out;
  }

  test.each(RANKS)('gives the shape, bounds and order of rank %i', async (rank) => {
    const shape = SHAPE.slice(0, rank);
    const flat = subscriptsOf(shape).map(label);
    expect(await out(`survey${rank}`, [nested(shape, label)])).toEqual({
      x: nested(shape, (subscripts) => -label(subscripts)),
      facts: [1, flat.length, ...shape, ...shape.map(() => 1), ...shape],
      flat,
    });
  });

  test.each([[[0]], [[0, 0]], [[2, 0]], [[2, 3, 0]]])('describes an empty array of shape %j', async (shape) => {
    const x = nested(shape, label);
    const reply = await out(`survey${shape.length}`, [x]);
    // The standard leaves it open whether an empty array is contiguous.
    expect(reply).toEqual({ x, facts: [expect.any(Number), 0, ...shape, ...shape.map(() => 1), ...shape], flat: [] });
  });

  test.each(ELEMENTS)('carries %s', async (type, _fortran, _change, sent, changed) => {
    expect((await out(changerOf(type), [sent])).x).toEqual(changed);
  });

  test.each([
    [{ x: [1, 2] }, 3],
    [{ x: [] }, 0],
    [{ x: null }, -1],
    [{}, -1],
  ])('is PRESENT only if it is sent: %j', async (args, total) => {
    expect(await out('maybe', args)).toEqual({ total });
  });

  test('suits MATMUL, workspace, and lower bounds of the routine’s own', async () => {
    const a = [
      [1, 2],
      [3, 4],
      [5, 6],
    ];
    const b = [
      [1, 10],
      [100, 1000],
    ];
    expect((await out('multiply', { a, b })).c).toEqual([
      [-201, 2010],
      [403, 4030],
      [605, 6050],
    ]);
    expectError(await server.call(`${block}.multiply`, { a, b: a }), 422, { code: 'wrong-shape', argument: 'b' });
  });

  test('tells an assumed-rank argument its rank', async () => {
    expect((await out('any_rank', [nested([4, 2, 3], label)])).facts).toEqual([3, 4, 2, 3]);
  });
});
