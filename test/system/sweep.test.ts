// Calls every bundled routine with edge values. SWEEP_CALLS and SWEEP_SEED give a longer or another sweep.
import { expect, test } from 'vitest';
import { load, range } from '../support/load.js';
import { serve } from '../support/server.js';

const CALLS = Number(process.env.SWEEP_CALLS ?? 24);
let state = Number(process.env.SWEEP_SEED ?? 1);
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const pick = (values) => values[Math.floor(random() * values.length)];

const NOT_FINITE = ['NaN', 'Infinity', '-Infinity'].map((float) => ({ float }));
const FLOATS = [0, -1, -0.5, 5e-324, 1e-300, 1e-10, 1 - 1e-10, 700, 1e4, -1e4, 1e6, 1e15, 1e100, 1.7e308, -1.7e308];
const INTEGERS = [0, -1, 50, 1e4, 1e6, 2 ** 31 - 1, -(2 ** 31), 2 ** 32 - 1, { integer: '9223372036854775807' }];

function scalar(type, edgy) {
  const edge = random() < edgy;
  if (type === 'LOGICAL') return pick([true, false]);
  if (type === 'DOUBLE-COMPLEX') return { re: scalar('DOUBLE-FLOAT', edgy), im: scalar('DOUBLE-FLOAT', edgy) };
  if (type === 'numerics-integrand') return pick(['sin', 'exp', 'log', 'tgamma', 'tan']);
  if (type === 'ASCIZ') return pick(edge ? ['', 'é', 'x'.repeat(5000)] : ['a', 'N', 'T', 'U', 'L']);
  if (type.endsWith('FLOAT')) return pick(edge ? [...FLOATS, ...NOT_FINITE] : [0.25, 0.5, 1, 2, 3]);
  return pick(edge ? INTEGERS : [1, 2, 3]);
}

function argumentsFor({ parameters }, edgy) {
  const shared = edgy ? pick([0, 1, 2, 3, 9]) : 3;
  const agreeing = !edgy || random() < 0.6;
  const value = (type, sizes) => {
    if (sizes.length === 0) return scalar(type, edgy);
    const length = typeof sizes[0] === 'number' ? sizes[0] : agreeing ? shared : pick([0, 1, 2, 3]);
    if (sizes.length === 1) return range(length).map(() => scalar(type, edgy));
    const columns = agreeing ? shared : pick([0, 1, 2, 3]);
    return range(length).map(() => value(type, [columns]));
  };
  return parameters.filter(({ direction }) => direction !== 'out').map(({ type, sizes = [] }) => value(type, sizes));
}

test('no edge value crashes or hangs a bundled routine', { timeout: CALLS * 5000 }, async () => {
  const server = await serve(['routines.d', '--timeout', '5']);
  const { routines } = (await server.request.get('/routines')).body;
  expect(routines.length).toBeGreaterThanOrEqual(400);
  const calls = routines.flatMap((routine) =>
    range(CALLS).map((n) => [routine.name, JSON.stringify(argumentsFor(routine, [0, 0.3, 0.6, 1][n % 4]))]),
  );
  const failures = [];
  await load(calls.length, 8, async (n) => {
    const [name, body] = calls[n];
    const { status, text } = await server.call(name, body);
    if (status !== 200 && status !== 422) failures.push(`${name} ${body.slice(0, 300)}: ${text.slice(0, 100)}`);
  });
  expect(failures).toEqual([]);
});
