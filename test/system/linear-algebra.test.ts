// The bundled BLAS and LAPACK routines, checked by residuals and identities. The matrices are neither
// symmetric nor square wherever a routine allows, so that a swapped row and column shows.
// To run these against OpenBLAS, put its folder in LD_LIBRARY_PATH.
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { ROOT } from '../support/workspace.js';

const FILES = ['blas', 'lapack'].map((name) => path.join(ROOT, `routines.d/${name}.rul`));

let server;
beforeAll(async () => {
  server = await serve(FILES);
});

const rows = (text) => text.split(';').map((row) => row.trim().split(' ').map(Number));
const each = (a, f) => a.map((row, i) => row.map((value, j) => f(value, i, j)));
const transpose = (a) => a[0].map((_, j) => a.map((row) => row[j]));
const dot = (x, y) => x.reduce((sum, value, i) => sum + value * y[i], 0);
const apply = (a, x) => a.map((row) => dot(row, x));
const times = (a, b) => a.map((row) => apply(transpose(b), row));
const combine = (p, x, q, y) => (Array.isArray(x) ? x.map((v, i) => combine(p, v, q, y[i])) : p * x + q * y);
const diagonal = (d) => d.map((value, i) => d.map((_, j) => (i === j ? value : 0)));
const identity = (n) => diagonal(Array(n).fill(1));
const lower = (a) => each(a, (value, i, j) => (j <= i ? value : 0));
const upper = (a) => each(a, (value, i, j) => (j >= i ? value : 0));
const mirror = (a) => each(a, (value, i, j) => (j <= i ? value : a[j][i]));
const deep = (value, f) => (Array.isArray(value) ? value.map((item) => deep(item, f)) : f(value));
const close = (actual, expected) => expect(actual).toEqual(deep(expected, (value) => expect.closeTo(value, 9)));
const orthonormal = (q) => close(times(transpose(q), q), identity(q[0].length));
const ascending = (w) => expect(w).toEqual([...w].sort((p, q) => p - q));

const call = async (name, args) => (await server.call(name, args).expect(200)).body;
const out = async (name, args) => (await call(name, args)).out;
const failure = async (name, args) => (await server.call(name, args).expect(422)).body.error.code;

const SQUARE = rows('2 -1 5; 7 3 1; -4 6 8');
const TALL = rows('1 2 -1; 4 -3 2; 0 5 7; -6 1 3');
const WIDE = transpose(TALL);
// Positive definite by its lower triangle. The upper one is junk that must not be read.
const DEFINITE = rows('6 91 92; 2 7 93; -1 3 9');
const TRIDIAGONAL = rows('4 1 0; 1 5 -2; 0 -2 6');
const X = [3, -12, 4];
const Y = [2, 5, -1];
const B = [1, -2, 7, 3];
const NAN = { float: 'NaN' };
const INFINITY = { float: 'Infinity' };
const I = { re: 0, im: 1 };

/** At a least-squares solution, the residual is orthogonal to every column. */
const fits = (a, b, x) => close(apply(transpose(a), combine(1, apply(a, x), -1, b)), Array(x.length).fill(0));
const solves = (matrix) => (answer) => close(apply(matrix, answer.b), Y);
const gives = (expected) => (answer) => close(answer.result, expected);

const givesComplex = (expected) => (answer) =>
  close(
    answer.result.map(({ re, im }) => [re, im]).sort((p, q) => p[1] - q[1] || p[0] - q[0]),
    rows(expected),
  );

function isLu({ a: packed, pivots }, { a }) {
  const swapped = [...a];
  pivots.forEach((pivot, i) => ([swapped[i], swapped[pivot - 1]] = [swapped[pivot - 1], swapped[i]]));
  const l = each(lower(packed), (value, i, j) => (i === j ? 1 : value)).map((row) => row.slice(0, pivots.length));
  close(times(l, upper(packed).slice(0, pivots.length)), swapped);
}

async function isQr({ a: packed, tau }, { a }) {
  const q = (await out('dorgqr', { a: packed.map((row) => row.slice(0, tau.length)), tau })).a;
  orthonormal(q);
  close(times(q, upper(packed).slice(0, tau.length)), a);
}

function isSvd({ u, s, vt }, { a }) {
  orthonormal(u);
  orthonormal(transpose(vt));
  ascending([0, ...[...s].reverse()]);
  close(times(times(u, diagonal(s)), vt), a);
}

function isEigensystem(a, vectors, w, b = identity(w.length)) {
  ascending(w);
  close(times(a, vectors), times(times(b, vectors), diagonal(w)));
  close(times(transpose(vectors), times(b, vectors)), identity(w.length));
}

/** A V = V D, where D has a 2 by 2 block for each complex pair. */
function isRealEigensystem({ wr, wi, vr }, { a }) {
  const d = each(diagonal(wr), (value, i, j) => (wi[i] !== 0 && j === i + Math.sign(wi[i]) ? wi[i] : value));
  close(times(a, vr), times(vr, d));
  close(dot(vr.flat(), vr.flat()), wi.filter((value) => value >= 0).length);
}

const CASES = [
  ['ddot', { x: X, y: Y }, gives(-58)],
  ['dnrm2', { x: X }, gives(13)],
  ['dasum', { x: X }, gives(19)],
  ['idamax', { x: [3, -12, 12] }, gives(2)],
  ['daxpy', { alpha: 2, x: X, y: Y }, ({ y }) => close(y, [8, -19, 7])],
  ['dscal', { alpha: -2, x: X }, ({ x }) => close(x, [-6, 24, -8])],
  [
    'drot',
    { x: X, y: Y, c: 0.6, s: 0.8 },
    ({ x, y }) => close([x, y], [combine(0.6, X, 0.8, Y), combine(0.6, Y, -0.8, X)]),
  ],
  ['dgemv', { alpha: 2, a: TALL, x: X, beta: 3, y: B }, ({ y }) => close(y, combine(2, apply(TALL, X), 3, B))],
  ['matvec', { a: WIDE, x: B }, ({ y }) => close(y, apply(WIDE, B))],
  ['dger', { alpha: 2, x: B, y: Y, a: TALL }, ({ a }) => close(a, combine(1, TALL, 2, times(transpose([B]), [Y])))],
  [
    'dsymv',
    { alpha: 2, a: SQUARE, x: X, beta: 3, y: Y },
    ({ y }) => close(y, combine(2, apply(mirror(SQUARE), X), 3, Y)),
  ],
  ['dtrmv', { a: SQUARE, x: X }, ({ x }) => close(x, apply(lower(SQUARE), X))],
  ['dtrsv', { a: SQUARE, b: Y }, solves(lower(SQUARE))],
  [
    'dgemm',
    { alpha: 2, a: TALL, b: SQUARE, beta: 3, c: TALL },
    ({ c }) => close(c, combine(2, times(TALL, SQUARE), 3, TALL)),
  ],
  ['matmul', { a: [X, Y], b: WIDE }, ({ c }) => close(c, times([X, Y], WIDE))],
  [
    'dsymm',
    { alpha: 2, a: SQUARE, b: WIDE, beta: 3, c: WIDE },
    ({ c }) => close(c, combine(2, times(mirror(SQUARE), WIDE), 3, WIDE)),
  ],
  ['dtrmm', { alpha: 2, a: SQUARE, b: WIDE }, ({ b }) => close(b, combine(2, times(lower(SQUARE), WIDE), 0, WIDE))],

  ['dgesv', { a: SQUARE, b: Y }, solves(SQUARE)],
  ['dgesv_matrix', { a: SQUARE, b: WIDE }, ({ b }) => close(times(SQUARE, b), WIDE)],
  ['dgesv_matrix', { a: SQUARE, b: identity(3) }, ({ b }) => close(times(b, SQUARE), identity(3))],
  ['dposv', { a: DEFINITE, b: Y }, solves(mirror(DEFINITE))],
  ['dsysv', { a: SQUARE, b: Y }, solves(mirror(SQUARE))],
  ['dtrtrs', { a: SQUARE, b: Y }, solves(lower(SQUARE))],
  ['dtrtrs_upper', { a: SQUARE, b: Y }, solves(upper(SQUARE))],
  ['dgtsv', { dl: [7, 2], d: [4, 5, 6], du: [1, -3], b: Y }, solves(rows('4 1 0; 7 5 -3; 0 2 6'))],
  ['dptsv', { d: [4, 5, 6], e: [1, -2], b: Y }, solves(TRIDIAGONAL)],

  [
    'dgels',
    { a: TALL, b: B },
    ({ b }) => {
      fits(TALL, B, b.slice(0, 3));
      close(Math.abs(b[3]), Math.hypot(...combine(1, apply(TALL, b), -1, B)));
    },
  ],
  ['dgelsy', { a: TALL, b: B, rcond: 1e-12 }, ({ b }) => fits(TALL, B, b.slice(0, 3))],
  // Every x with x1 + 2 x2 = 5 fits, and (1, 2) is the shortest.
  [
    'dgelsy',
    { a: rows('1 2; 2 4; 3 6'), b: [5, 10, 15], rcond: 1e-12 },
    ({ b, rank }) => close([rank, b.slice(0, 2)], [1, [1, 2]]),
  ],
  ['least_squares', { a: TALL, b: B }, ({ x }) => fits(TALL, B, x)],
  // The shortest solution is the one that is a combination of the rows.
  ['min_norm_solution', { a: WIDE, b: apply(WIDE, apply(TALL, Y)) }, ({ x }) => close(x, apply(TALL, Y))],
  [
    'dgglse',
    { a: TALL, b: [[1, 2, 3]], c: B, d: [5] },
    ({ x }) => {
      const gradient = apply(WIDE, combine(1, apply(TALL, x), -1, B));
      close(dot([1, 2, 3], x), 5);
      close(gradient, [gradient[0], 2 * gradient[0], 3 * gradient[0]]);
    },
  ],

  ...[TALL, WIDE].flatMap((a) => [
    ['dgetrf', { a }, isLu],
    ['dgeqrf', { a }, isQr],
    ['dgesvd', { a }, isSvd],
  ]),
  // One reflector: I - tau v v^T, with v = (1, 0.5).
  ['dorgqr', { a: [[9], [0.5]], tau: [1.6] }, ({ a }) => close(a, [[-0.6], [-0.8]])],
  [
    'dpotrf',
    { a: DEFINITE },
    ({ a }) => {
      close(times(lower(a), transpose(lower(a))), mirror(DEFINITE));
      expect([a[0][1], a[0][2], a[1][2]]).toEqual([91, 92, 93]);
    },
  ],
  ['dpotrs', { l: SQUARE, b: Y }, solves(times(lower(SQUARE), transpose(lower(SQUARE))))],
  [
    'dpotri',
    { l: SQUARE },
    ({ l }) => close(times(mirror(l), times(lower(SQUARE), transpose(lower(SQUARE)))), identity(3)),
  ],
  ['dtrtri', { a: SQUARE }, ({ a }) => close(times(lower(a), lower(SQUARE)), identity(3))],

  ['dsyev', { a: SQUARE }, ({ a, w }) => isEigensystem(mirror(SQUARE), a, w)],
  ['dsyev_values', { a: rows('2 9 9; -1 2 9; 0 -1 2') }, ({ w }) => close(w, [2 - Math.SQRT2, 2, 2 + Math.SQRT2])],
  ['dsygv', { a: SQUARE, b: DEFINITE }, ({ a, w }) => isEigensystem(mirror(SQUARE), a, w, mirror(DEFINITE))],
  ['dstev', { d: [4, 5, 6], e: [1, -2] }, ({ d, z }) => isEigensystem(TRIDIAGONAL, z, d)],
  ['dgeevx', { a: SQUARE }, isRealEigensystem],
  ['dgeevx', { a: rows('1 -4 3; 1 1 5; 0 0 7') }, isRealEigensystem],

  ['dlange_frobenius', { a: TALL }, gives(Math.hypot(...TALL.flat()))],
  ['dlange_one', { a: TALL }, gives(13)],
  ['dlange_infinity', { a: TALL }, gives(12)],
  ['dlange_max', { a: TALL }, gives(7)],

  ['solve', { a: SQUARE, b: Y }, ({ result }) => close(apply(SQUARE, result), Y)],
  ['solve_complex', { a: rows('2 1; 0 4'), b: [2, I] }, givesComplex('1 -0.125; 0 0.25')],
  ['inverse', { a: SQUARE }, ({ result }) => close(times(result, SQUARE), identity(3))],
  ['determinant', { a: SQUARE }, ({ result }) => expect(result).toBe(366)],
  ['determinant', { a: rows('1 2 3; 4 5 6; 7 8 9') }, ({ result }) => expect(result).toBe(0)],
  ['determinant', { a: rows('0 0.5; 0.25 0') }, gives(-0.125)],
  ['eigenvalues', { a: rows('1 -4 3; 1 1 5; 0 0 7') }, givesComplex('1 -2; 7 0; 1 2')],
  [
    'hermitian_eigenvalues',
    {
      a: [
        [2, I],
        [{ re: 0, im: -1 }, 2],
      ],
    },
    gives([1, 3]),
  ],
  ['condition_number', { a: rows('0 8; 2 0; 0 0') }, gives(4)],
  ['roots', { coefficients: [0, -10, 9, -4, 1] }, givesComplex('1 -2; 0 0; 2 0; 1 2')],
];
const SAMPLES = [...new Map(CASES.map(([name, args]) => [name, args]))];

describe('results', () => {
  test('every declared routine has a case', async () => {
    const { routines } = (await server.request.get('/routines')).body;
    const declared = routines.map(({ name }) => name.split('.')[1]);
    expect(SAMPLES.map(([name]) => name).sort()).toEqual(declared.sort());
  });

  test.each(CASES)('%s %j', async (name, args, check) => {
    const answer = await call(name, args);
    expect(answer.warnings).toBeUndefined();
    await check({ result: answer.result, ...answer.out }, args);
  });

  test('dgesv answers with the solution and its status alone', async () => {
    expect(await call('dgesv', { a: rows('2 1; 1 3'), b: [3, 5] })).toEqual({
      result: null,
      out: { b: [expect.closeTo(0.8, 14), expect.closeTo(1.4, 14)], info: 0 },
    });
  });

  test('the workspaces suffice at sizes where LAPACK works in blocks', async () => {
    const matrix = (m, n) =>
      Array.from({ length: m }, (_, i) => Array.from({ length: n }, (_, j) => Math.sin((i + 1) * (j + 2) ** 2)));
    const [tall, square] = [matrix(140, 40), matrix(80, 80)];
    const b = tall.map((_, i) => Math.cos(i));
    fits(tall, b, (await out('least_squares', { a: tall, b })).x);
    fits(tall, b, (await out('dgels', { a: tall, b })).b.slice(0, 40));
    fits(tall, b, (await out('dgelsy', { a: tall, b, rcond: 1e-12 })).b.slice(0, 40));
    isSvd(await out('dgesvd', { a: tall }), { a: tall });
    isRealEigensystem(await out('dgeevx', { a: square }), { a: square });
  });
});

describe('failures', () => {
  const singular = rows('1 2; 2 4');
  const indefinite = rows('1 2; 2 1');
  const hollow = rows('1 0; 2 0');
  const b = [1, 1];

  test.each([
    ['dgesv', { a: singular, b }],
    ['dgesv_matrix', { a: singular, b: identity(2) }],
    ['dgetrf', { a: singular }],
    ['dsysv', { a: singular, b }],
    ['dgtsv', { dl: [2], d: [1, 4], du: [2], b }],
    ['dposv', { a: indefinite, b }],
    ['dpotrf', { a: indefinite }],
    ['dptsv', { d: [1, 1], e: [2], b }],
    ['dsygv', { a: singular, b: indefinite }],
    ['dtrtrs', { a: hollow, b }],
    ['dtrtrs_upper', { a: hollow, b }],
    ['dtrtri', { a: hollow }],
    ['dpotri', { l: hollow }],
    ['dgels', { a: hollow, b }],
    ['least_squares', { a: hollow, b }],
    ['min_norm_solution', { a: transpose(hollow), b }],
    ['dgglse', { a: singular, b: [[0, 0]], c: b, d: [1] }],
  ])('%s reports a singular or indefinite matrix', async (name, args) => {
    expect(await failure(name, args)).toBe('routine-failed');
  });

  test.each([
    ['ddot', { x: X, y: B }, 'wrong-shape'],
    ['matvec', { a: TALL, x: B }, 'wrong-shape'],
    ['matmul', { a: TALL, b: TALL }, 'wrong-shape'],
    ['dgesv', { a: WIDE, b: Y }, 'wrong-shape'],
    ['dgesv', { a: SQUARE, b }, 'wrong-shape'],
    ['dgesv', { a: rows('1 2; 3'), b }, 'wrong-shape'],
    ['dgtsv', { dl: [1], d: X, du: b, b: Y }, 'wrong-shape'],
    ['dorgqr', { a: TALL, tau: b }, 'wrong-shape'],
    ['least_squares', { a: TALL, b: Y }, 'wrong-shape'],
    ['idamax', { x: [] }, 'requirement-failed'],
    ['dgemv', { alpha: 1, a: [[], []], x: [], beta: 2, y: b }, 'requirement-failed'],
    ['dgels', { a: WIDE, b: Y }, 'requirement-failed'],
    ['dgelsy', { a: TALL, b: B, rcond: { float: 'NaN' } }, 'requirement-failed'],
    ['min_norm_solution', { a: TALL, b: B }, 'requirement-failed'],
    ['dorgqr', { a: WIDE, tau: B }, 'requirement-failed'],
  ])('%s refuses %j', async (name, args, code) => {
    expect(await failure(name, args)).toBe(code);
  });
});

describe('what LAPACK and BLAS would pass over', () => {
  const nearly = rows('1 2 3; 4 5 6; 7 8 9.00000000001');
  const hilbert = each(identity(11), (_, i, j) => 1 / (i + j + 1));
  const b = [1, 1];

  test.each([
    ['dgesv', { a: nearly, b: Y }],
    ['dposv', { a: hilbert, b: Array(11).fill(1) }],
    ['dsysv', { a: hilbert, b: Array(11).fill(1) }],
    ['least_squares', { a: nearly, b: Y }],
    ['dtrsv', { a: rows('3 0; 3 1e-15'), b }],
    ['dscal', { alpha: 0, x: [NAN] }],
    ['dtrmv', { a: [[NAN]], x: [0] }],
    ['eigenvalues', { a: rows('0 1 0; 0 0 1; 1 -3 3') }],
    ['roots', { coefficients: [-1, 3, -3, 1] }],
  ])('%s doubts its answer', async (name, args) => {
    expect((await call(name, args)).warnings).toContainEqual(expect.objectContaining({ code: 'doubtful' }));
  });

  test.each([
    ['solve', { a: rows('1 2 3; 4 5 6; 7 8 9'), b: [0, 0, 0] }, 'routine-failed'],
    ['inverse', { a: hilbert }, 'routine-failed'],
    ['determinant', { a: diagonal([1e-200, 1e-200]) }, 'routine-failed'],
    ['dpotrs', { l: rows('1 0; 1 0'), b: [1, 1] }, 'routine-failed'],
    ['dsysv', { a: [[NAN]], b: [1] }, 'routine-failed'],
    ['dtrsv', { a: rows('1 0; 1 0'), b }, 'requirement-failed'],
    ['dgesvd', { a: [[INFINITY]] }, 'requirement-failed'],
    ['hermitian_eigenvalues', { a: [[I]] }, 'requirement-failed'],
    ['roots', { coefficients: [1, 2, 0] }, 'requirement-failed'],
  ])('%s refuses', async (name, args, code) => {
    expect(await failure(name, args)).toBe(code);
  });

  test('dgelsy takes a matrix of zeros, for which LAPACK sets no pivots', async () => {
    expect(await out('dgelsy', { a: rows('0 0; 0 0'), b, rcond: 1e-12 })).toEqual({ b: [0, 0], rank: 0, info: 0 });
  });
});

describe('edge values never crash', () => {
  const change = (args, f) =>
    Object.fromEntries(Object.entries(args).map(([key, value]) => [key, Array.isArray(value) ? f(value) : value]));
  const first = ([head, ...rest], value) => [Array.isArray(head) ? first(head, value) : value, ...rest];

  test.each(SAMPLES)('%s', async (name, args) => {
    const variants = [
      () => [],
      (array) => (Array.isArray(array[0]) ? array.map(() => []) : array),
      (array) => (Array.isArray(array[0]) ? array.map(() => []) : []),
      ...[0, 1e308, 5e-324, NAN, INFINITY].flatMap((value) => [
        (array) => first(array, value),
        (array) => deep(array, () => value),
      ]),
    ];
    for (const variant of variants) {
      const sent = change(args, variant);
      const { status, text } = await server.call(name, sent);
      expect([200, 422], `${JSON.stringify(sent)} gave ${text}`).toContain(status);
    }
  });
});
