import { beforeAll, expect, test } from 'vitest';
import { serve } from '../support/server.js';

const { PI, E, LN2, exp, sqrt, sin, cos, log, atan } = Math;
let server;
beforeAll(async () => void (server = await serve(['routines.d'])));
const value = async (name, args) => (await server.call(`gsl_${name}`, args)).body.result;

test('at least 250 routines are bundled, each pure and with a one-line description', async () => {
  const { routines } = (await server.request.get('/routines')).body;
  expect(routines.length).toBeGreaterThanOrEqual(250);
  expect(routines.filter(({ description, traits }) => !/^.+$/.test(description) || !traits.pure)).toEqual([]);
});

test.each([
  ['sf_zeta', { s: 2 }, PI ** 2 / 6],
  ['sf_hzeta', { s: 2, q: 0.5 }, PI ** 2 / 2],
  ['sf_eta', { s: 1 }, LN2],
  ['sf_choose', { n: 5, k: 2 }, 10],
  ['sf_poch', { a: 3, x: 2 }, 12],
  ['sf_psi_n', { n: 1, x: 0.5 }, PI ** 2 / 2],
  ['sf_beta_inc', { a: 3, b: 1, x: 0.5 }, 1 / 8],
  ['sf_gamma_inc_Q', { a: 1, x: 2 }, exp(-2)],
  ['sf_lambert_W0', { x: E }, 1],
  ['sf_ellint_F', { phi: 0.5, k: 0 }, 0.5],
  ['sf_ellint_Kcomp', { k: 0 }, PI / 2],
  ['sf_bessel_spherical_j0', { x: 2 }, sin(2) / 2],
  ['sf_bessel_spherical_y0', { x: 2 }, -cos(2) / 2],
  ['sf_bessel_Knu', { nu: 0.5, x: 2 }, sqrt(PI / 4) * exp(-2)],
  ['sf_legendre_Plm', { l: 2, m: 1, x: 0.6 }, -3 * 0.6 * 0.8],
  ['sf_laguerre_n', { n: 1, a: 2, x: 0.5 }, 2.5],
  ['sf_gegenpoly_n', { n: 2, lambda: 1, x: 0.25 }, -0.75],
  ['sf_hermite', { n: 2, x: 3 }, 34],
  ['ran_binomial_pdf', { k: 1, p: 0.25, n: 3 }, 27 / 64],
  ['cdf_poisson_P', { k: 1, mean: 2 }, 3 * exp(-2)],
  ['cdf_geometric_Q', { k: 2, p: 0.25 }, 9 / 16],
  ['ran_negative_binomial_pdf', { k: 1, p: 0.25, n: 2 }, 3 / 32],
  ['ran_hypergeometric_pdf', { k: 2, good: 3, bad: 4, draws: 2 }, 1 / 7],
  ['stats_variance', { data: [1, 2, 6] }, 7],
  ['stats_median', { data: [9, 1, 4, 2] }, 3],
  ['stats_select', { data: [9, 1, 4, 2], k: 2 }, 4],
  ['stats_correlation', { x: [1, 2, 3], y: [6, 4, 2] }, -1],
  ['stats_ttest', { x: [4, 6], y: [1, 3] }, 3 / sqrt(2)],
  ['poly_eval', { c: [1, 2, 3], x: 10 }, 321],
])('gsl_%s of %j', async (name, args, expected) => {
  expect(await value(name, args)).toBeCloseTo(expected, 11);
});

test.each(['j0', 'j1', 'y0', 'y1'])('the cylindrical %s agrees with libm', async (name) => {
  const { body } = await server.call(name, [2]);
  expect(await value(`sf_bessel_cylindrical_${name}`, [2])).toBeCloseTo(body.result, 12);
});

// The probability of at most x, in closed form.
test.each([
  ['ugaussian', 0, {}, 0.5],
  ['gaussian', 0, { sigma: 2 }, 0.5],
  ['lognormal', E, { mu: 1, sigma: 2 }, 0.5],
  ['exponential', 1, { mean: 2 }, 1 - exp(-0.5)],
  ['flat', 2, { a: 1, b: 5 }, 0.25],
  ['tdist', 1, { nu: 2 }, 0.5 + 0.5 / sqrt(3)],
  ['chisq', 3, { nu: 2 }, 1 - exp(-1.5)],
  ['fdist', 2, { nu1: 2, nu2: 4 }, 0.75],
  ['gamma', 3, { shape: 2, scale: 3 }, 1 - 2 / E],
  ['beta', 0.5, { a: 3, b: 1 }, 1 / 8],
  ['weibull', 1, { scale: 2, shape: 3 }, 1 - exp(-1 / 8)],
  ['logistic', 2 * log(3), { scale: 2 }, 0.75],
  ['cauchy', 1, { scale: 2 }, 0.5 + atan(0.5) / PI],
  ['laplace', 1, { scale: 2 }, 1 - exp(-0.5) / 2],
  ['pareto', 4, { shape: 3, minimum: 2 }, 7 / 8],
])('the %s distribution: both tails, their inverses and the density', async (name, x, rest, p) => {
  const below = (at) => value(`cdf_${name}_P`, { x: at, ...rest });
  expect(await below(x)).toBeCloseTo(p, 10);
  expect(await value(`cdf_${name}_Q`, { x, ...rest })).toBeCloseTo(1 - p, 10);
  expect(await value(`cdf_${name}_Pinv`, { p, ...rest })).toBeCloseTo(x, 8);
  expect(await value(`cdf_${name}_Qinv`, { q: 1 - p, ...rest })).toBeCloseTo(x, 8);
  const slope = ((await below(x + 1e-5)) - (await below(x - 1e-5))) / 2e-5;
  expect(await value(`ran_${name}_pdf`, { x, ...rest })).toBeCloseTo(slope, 6);
});

test.each([
  ['poly_solve_quadratic', { a: 2, b: -10, c: 12 }, { x0: 2, x1: 3 }],
  ['poly_eval_derivs', { c: [1, 2, 3], x: 1 }, { derivatives: [6, 8, 6] }],
  ['poly_dd_init', { xs: [1, 2, 3], ys: [1, 4, 9] }, { dd: [1, 3, 1] }],
  ['fit_linear', { x: [0, 2], y: [1, 7] }, { intercept: 1, slope: 3 }],
])('gsl_%s of %j names its outputs', async (name, args, out) => {
  expect((await server.call(`gsl_${name}`, args)).body.out).toMatchObject(out);
});

test.each([
  ['cdf_gaussian_P', { x: 1, sigma: -1 }],
  ['cdf_ugaussian_Pinv', { p: 2 }],
  ['sf_lambert_W0', { x: -1 }],
  ['stats_mean', { data: [] }],
  ['stats_select', { data: [1], k: 1 }],
])('gsl_%s refuses %j', async (name, args) => {
  expect((await server.call(`gsl_${name}`, args)).body.error.code).toBe('requirement-failed');
});
