// Compares every bundled routine with SciPy, NumPy or mpmath. oracles/sweep.py says how.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, expect, test } from 'vitest';
import { load } from '../support/load.js';
import { serve } from '../support/server.js';

const FOLDER = path.join(import.meta.dirname, 'oracles');
// Debian's own, which has its packages.
const PYTHON = '/usr/bin/python3';
const MODULES = fs.readdirSync(FOLDER).flatMap((file) => /^(sweep_\w+)\.py$/.exec(file)?.[1] ?? []);
const FEWEST_ORDINARY = 100;

const reports = [];
let server;

beforeAll(async () => {
  server = await serve(['routines.d', '--timeout', '20', '--batch-timeout', '300', '--max-body', '64']);
  await load(MODULES.length, 2, async (index) => {
    const args = [path.join(FOLDER, 'sweep.py'), server.url, MODULES[index]];
    const { stdout } = await promisify(execFile)(PYTHON, args, { maxBuffer: 1 << 28 });
    reports.push(...stdout.trim().split('\n').map(JSON.parse));
  });
}, 900_000);

const samples = (kind, isAtFault) =>
  reports.filter(isAtFault).map((report) => [report.name, report[kind], ...report.samples[kind]]);

test('every bundled routine has a sweep', async () => {
  const { routines } = (await server.request.get('/routines')).body;
  const swept = reports.filter(({ ordinary }) => ordinary >= FEWEST_ORDINARY).map(({ name }) => name);
  expect(swept.sort()).toEqual(routines.map(({ name }) => name.split('.')[1]).sort());
});

test('none answers wrongly without an error or a warning', () => {
  expect(samples('wrong', ({ wrong }) => wrong > 0)).toEqual([]);
});

test('none crashes or hangs', () => {
  expect(samples('broken', ({ broken }) => broken > 0)).toEqual([]);
});

test('few ordinary arguments are refused or warned of', () => {
  expect(samples('refused', ({ refused, ordinary, allowance }) => refused > allowance * ordinary)).toEqual([]);
});
