// With BLAS, LAPACK and GSL installed, all that was first released in routines.d still loads.
import { expect, test } from 'vitest';
import { namesOf, resultOf } from '../declarations/check.js';
import { serve } from '../support/server.js';

test('the 320 released routines load, and answer', async () => {
  const server = await serve(['test/fixtures/released-routines']);
  expect(await namesOf(server)).toHaveLength(320);
  expect(server.output()).not.toContain('warning');
  expect(await resultOf(server, 'ddot', '[[1, 2, 3], [4, 5, 6]]')).toBe(32);
  expect(await resultOf(server, 'gsl_cdf_ugaussian_P', [0])).toBe(0.5);
  expect((await server.call('dgesv', '{"a": [[2, 1], [0, 4]], "b": [4, 8]}')).body.out.b).toEqual([1, 2]);
});

test('each is still bundled, with the same arguments and outputs', async () => {
  const faces = async (folder) => {
    const { routines } = (await (await serve([folder])).request.get('/routines')).body;
    const face = ({ name, type, direction, optional, sizes }) => [name, type, direction, optional, sizes?.length];
    return routines.map(({ name, parameters, result, traits: { pure, stateful, setsErrno } }) => [
      name,
      { parameters: parameters.map(face), result: result?.type, pure, stateful, setsErrno },
    ]);
  };
  const [released, bundled] = await Promise.all(['test/fixtures/released-routines', 'routines.d'].map(faces));
  expect(Object.fromEntries(bundled)).toMatchObject(Object.fromEntries(released));
});
