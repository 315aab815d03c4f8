import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { ROOT, workspace } from '../support/workspace.js';

const { PI, E, LN2, SQRT2 } = Math;
let server;

// The bundled files as they load where BLAS, LAPACK and GSL are not installed.
beforeAll(async () => {
  const folder = path.join(ROOT, 'routines.d');
  const hide = (file) =>
    fs.readFileSync(path.join(folder, file), 'utf8').replace(/(lib\w*(?:blas|lapack|gsl)\.so\.)/g, '$199');
  server = await serve([workspace(Object.fromEntries(fs.readdirSync(folder).map((file) => [file, hide(file)])))]);
});

test.each(['libblas3', 'liblapack3', 'libgsl27'])('the missing package %s is named once', (name) => {
  expect(server.output().split(name)).toHaveLength(2);
});

test.each([
  ['sqrt', { x: 2 }, SQRT2],
  ['exp', { x: 1 }, E],
  ['log1p', { x: 1 }, LN2],
  ['pow', { x: 2, y: 5 }, 32],
  ['atan2', { y: 1, x: 0 }, PI / 2],
  ['fmod', { x: 8, y: 3 }, 2],
  ['remainder', { x: 8, y: 3 }, -1],
  ['copysign', { x: 2, y: -3 }, -2],
  ['fdim', { x: 5, y: 3 }, 2],
  ['fma', { x: 2, y: 3, z: 4 }, 10],
  ['ldexp', { x: 3, exponent: 4 }, 48],
  ['tgamma', { x: 0.5 }, Math.sqrt(PI)],
  ['jn', { n: 2, x: 0 }, 0],
  ['lround', { x: 2.5 }, 3],
  ['lrint', { x: 2.5 }, 2],
  ['frexp', { x: 8 }, 0.5, { exponent: 4 }],
  ['modf', { x: -2.25 }, -0.25, { whole: -2 }],
  ['remquo', { x: 7, y: 3 }, 1, { quotient: 2 }],
  ['lgamma', { x: -0.5 }, Math.log(2 * Math.sqrt(PI)), { sign: -1 }],
  ['cabs', { z: { re: 3, im: 4 } }, 5],
  ['payment', { rate: 0.005, periods: 360, principal: 200000 }, 1199.1010503055047],
  ['payment', { rate: 0, periods: 12, principal: 1200 }, 100],
  ['payment', { rate: 1e-17, periods: 12, principal: 1200 }, 100],
  ['great_circle', { lat1: 0, lon1: 179.5, lat2: 0, lon2: -179.5 }, (6371.0088 * PI) / 180],
  ['great_circle', { lat1: 90, lon1: 0, lat2: 90, lon2: 120 }, 0],
  ['strlen', { s: 'é!' }, 3],
  ['strspn', { s: 'aabc', accept: 'ab' }, 3],
  ['strcasecmp', { a: 'Pear', b: 'pEAR' }, 0],
  ['toupper', { c: 97 }, 65],
  ['ffs', { n: 12 }, 3],
])('%s of %j', async (name, args, result, out = undefined) => {
  const { body } = await server.call(name, args);
  expect(body).toEqual({ result: expect.closeTo(result, 12), out });
});

test.each([
  [2.567, 2, 2.57],
  [2.5, 0, 3],
  [-0.125, 2, -0.13],
  [2.675, 2, 2.67],
  [1250, -2, 1300],
  [1.5e300, 10, 1.5e300],
  [123, -400, 0],
])('round_to of %d and %d is exactly %d', async (x, digits, result) => {
  expect((await server.call('round_to', { x, digits })).body).toEqual({ result });
});

test('a complex power warns when rounding has taken its angle', async () => {
  const { body } = await server.call('cpow', { z: -1, w: 1e18 });
  expect(body.warnings.map(({ code }) => code)).toEqual(['doubtful']);
});

test('a search gives the rest of the text, or null', async () => {
  expect((await server.call('strstr', { haystack: 'orchard', needle: 'ch' })).body.result).toBe('chard');
  expect((await server.call('strstr', { haystack: 'orchard', needle: 'x' })).body.result).toBeNull();
});

test.each([
  ['abs', [-(2 ** 31)]],
  ['labs', [{ integer: '-9223372036854775808' }]],
  ['lround', [1e19]],
  ['lround', [{ float: 'NaN' }]],
  ['ilogb', [0]],
  ['ilogb', [{ float: 'Infinity' }]],
  ['toupper', [100000]],
  ['cpow', [0, -1]],
  ['round_to', [1.234e-30, 32]],
  ['payment', [-1, 12, 1200]],
  ['great_circle', [91, 0, 0, 0]],
])('%s refuses %j, for which it has no right answer', async (name, args) => {
  expect((await server.call(name, args)).body.error.code).toBe('requirement-failed');
});
