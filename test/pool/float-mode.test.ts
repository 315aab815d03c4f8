import { beforeAll, expect, test } from 'vitest';
import { serve } from '../support/server.js';
import { compile, workspace } from '../support/workspace.js';

const DECLARATIONS = `(declaration-block own) (library |./libmode.so|)
  (external-routine round_up) (external-routine third (accepts double-float) (returns double-float)) (end-block)`;
const SOURCE = `#include <fenv.h>
  void round_up(void) { fesetround(FE_UPWARD); }
  double third(double x) { volatile double three = 3; return x / three; }`;

let server;
beforeAll(async () => {
  const folder = workspace({ 'mode.rul': DECLARATIONS, 'mode.c': SOURCE });
  // Before GCC 13, this makes the library flush subnormal numbers to zero in any process that loads it.
  compile(`${folder}/mode.c`, ['-ffast-math', '-lm']);
  server = await serve([folder, '--workers', '1']);
});

const third = async (x, headers) => (await server.call('third', [x], headers)).body.result;

test('loading a fast-math library leaves subnormal numbers alone', async () => {
  expect(await third(3 * Number.MIN_VALUE)).toBe(Number.MIN_VALUE);
});

test("one call's rounding mode does not reach the next call on its worker", async () => {
  await server.call('round_up');
  expect(await third(1)).toBe(1 / 3);
});

test('in a context the mode lasts for routines, but not for reading and printing numbers', async () => {
  const context = { 'routine-context': 'rounds-upward' };
  await server.request.put('/contexts/rounds-upward').expect(201);
  await server.call('round_up', [], context);
  // The double nearest to a third lies below it, and doubles there are 2^-54 apart.
  expect(await third(1, context)).toBe(1 / 3 + 2 ** -54);
  // The double nearest to 0.3 lies below it too, so reading it with upward rounding would give the next one.
  expect(await third(0.3, context)).toBeLessThanOrEqual(0.1);
});
