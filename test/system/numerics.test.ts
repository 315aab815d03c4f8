// What the sweeps leave open: that hard cases get an answer at all, and which error the others get.
import { beforeAll, expect, test } from 'vitest';
import { serve } from '../support/server.js';

let server;
beforeAll(async () => void (server = await serve(['routines.d'])));

test.each([
  ['sum', { data: [1, -2, 4] }, 3],
  ['sum', { data: [] }, 0],
  ['sum', { data: [1e300, 1, -1e300] }, 1],
  ['gsl_stats_mean', { data: [1e20, 3, -1e20] }, 1],
  ['gsl_stats_mean', { data: [1e308, 1e308] }, 1e308],
  ['gsl_stats_variance', { data: [1e16, 1e16 + 2] }, 2],
  ['gsl_stats_sd', { data: [-(2 ** -700), 0, 2 ** -700] }, 2 ** -700],
  ['gsl_stats_wmean', { w: [0.5, 0.5], data: [-1, 1] }, 0],
  ['gsl_poly_eval', { c: [-0.25, 0, 1], x: 0.5 }, 0],
  ['percentile', { data: [0.1, 0.1, 7], p: 15 }, 0.1],
  ['integrate', { f: 'sin', a: -1, b: 1 }, expect.closeTo(0, 13)],
  ['integrate', { f: 'exp', a: 0, b: -1e9 }, expect.closeTo(-1, 9)],
])('%s of %j is answered without a warning', async (name, args, result) => {
  expect((await server.call(name, args)).body).toEqual({ result });
});

test.each([
  ['sorted', { data: [1, { float: 'NaN' }] }, 'requirement-failed'],
  ['gsl_stats_skew', { data: [2, 2, 2] }, 'requirement-failed'],
  ['gsl_stats_wmean', { w: [2, -1], data: [1, 2] }, 'requirement-failed'],
  ['spline', { xs: [0, 1, 2], ys: [0, 1, 4], x: 2.5 }, 'requirement-failed'],
  ['integrate', { f: 'tan', a: 0, b: 3 }, 'routine-failed'],
])('%s refuses %j', async (name, args, code) => {
  expect((await server.call(name, args)).body.error.code).toBe(code);
});

test('a cubic that loses its small roots is doubtful', async () => {
  const { body } = await server.call('gsl_poly_solve_cubic', { a: -1e9, b: 3e9, c: -2e9 });
  expect(body.warnings).toMatchObject([{ code: 'doubtful' }]);
});

test('fft answers for a large prime length, and refuses one that is too large', async () => {
  const { result } = (await server.call('fft', { x: Array(100003).fill(1) })).body;
  expect(result[0].re).toBeCloseTo(100003, 7);
  expect(result[1].re).toBeCloseTo(0, 7);
  expect((await server.call('fft', { x: Array(524309).fill(1) })).body.error.code).toBe('requirement-failed');
});
