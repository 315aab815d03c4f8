// OpenBLAS reserves large buffers, and hangs if it cannot. The smallest default memory cap must leave room for them.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { load, range } from '../support/load.js';
import { serve } from '../support/server.js';
import { ROOT } from '../support/workspace.js';

const FILES = ['blas', 'lapack'].map((name) => path.join(ROOT, `routines.d/${name}.rul`));

let server;
beforeAll(async () => {
  const folders = fs.readdirSync('/usr/lib').map((name) => path.join('/usr/lib', name, 'openblas-pthread'));
  const folder = folders.find((each) => fs.existsSync(each));
  if (!folder) throw new Error('install libopenblas0-pthread');
  const env = { LD_LIBRARY_PATH: folder, OPENBLAS_NUM_THREADS: undefined, OMP_NUM_THREADS: undefined };
  server = await serve([...FILES, '--worker-memory', '256', '--timeout', '20', '--workers', '1'], { env });
});

const matrix = (n, f) => range(n).map((i) => range(n).map((j) => f(i, j)));
const dominant = (n) => matrix(n, (i, j) => (i === j ? 10 * n : (3 * i + 5 * j) % 7));
const out = async (name, args) => (await server.call(name, args).expect(200)).body.out;

test('the worker has loaded OpenBLAS', () => {
  expect(fs.readFileSync(`/proc/${server.workerPids()[0]}/maps`, 'utf8')).toMatch(/libopenblas/);
});

test.each([3, 400])('dgesv solves %i equations', async (n) => {
  const a = dominant(n);
  const b = a.map((row) => row.reduce((sum, value, j) => sum + value * j, 0));
  expect((await out('dgesv', { a, b })).b).toEqual(range(n).map((j) => expect.closeTo(j, 8)));
});

test.each([3, 400])('dgemm multiplies matrices of order %i', async (n) => {
  const a = dominant(n);
  const reversal = matrix(n, (i, j) => Number(i + j === n - 1));
  const { c } = await out('dgemm', { alpha: 2, a, b: reversal, beta: 3, c: a });
  expect(c).toEqual(matrix(n, (i, j) => 2 * a[i][n - 1 - j] + 3 * a[i][j]));
});

test('the routines that check their answers find nothing to doubt', async () => {
  const [a, b] = [dominant(100), range(100)];
  const calls = [
    ...['solve', 'solve_complex', 'dsysv', 'dtrsv', 'least_squares'].map((name) => [name, { a, b }]),
    ...['inverse', 'determinant', 'eigenvalues', 'condition_number'].map((name) => [name, { a: dominant(50) }]),
    ['roots', { coefficients: range(20) }],
  ];
  for (const [name, args] of calls)
    expect((await server.call(name, args).expect(200)).body.warnings, name).toBeUndefined();
});

test('one worker serves call after call', async () => {
  const workers = server.workerPids();
  await load(30, 1, () => out('dgesv', { a: dominant(100), b: range(100) }));
  expect(server.workerPids()).toEqual(workers);
  expect(server.logs().filter(({ cause }) => cause)).toEqual([]);
});
