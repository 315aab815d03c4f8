import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { cli, serve } from '../support/server.js';
import { ROOT, workspace } from '../support/workspace.js';

const block = (name, routine) => `(declaration-block ${name})
(external-routine ${routine} (accepts <x> double-float) (returns double-float))
(end-block)
`;
const folder = workspace({
  'routines.d/local.rul': block('local', 'cbrt'),
  'other.rul': block('other', 'floor'),
  'broken.rul': block('broken', 'no_such_function'),
  'unended.rul': block('unended', 'ceil').replace('(end-block)', ''),
});
const run = (...args) => cli(args, { cwd: folder, env: { ROUTINED_PORT: '0' } });
const names = async (server) => (await server.request.get('/routines')).body.routines.map(({ name }) => name).sort();

describe('serve', () => {
  test('listens on 127.0.0.1, with the bundled routines where there is no ./routines.d', async () => {
    const server = await serve([], { cwd: workspace() });
    expect(new URL(server.url).hostname).toBe('127.0.0.1');
    expect((await server.call('sqrt', [2])).text).toBe('{"result":1.4142135623730951}');
  });

  test('prefers ./routines.d', async () => {
    expect(await names(await serve([], { cwd: folder }))).toEqual(['local.cbrt']);
  });

  test('serves all its paths, with the document that `openapi` prints for them', async () => {
    const server = await serve(['other.rul', 'routines.d'], { cwd: folder });
    expect(await names(server)).toEqual(['local.cbrt', 'other.floor']);
    const { status, stdout } = run('openapi', 'other.rul', 'routines.d');
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toEqual((await server.request.get('/openapi.json')).body);
  });

  test('exits with 1 and names the port when it is taken', async () => {
    const { port } = new URL((await serve()).url);
    const { status, output } = run('serve', '--port', port);
    expect(status).toBe(1);
    expect(output).toContain(port);
    expect(output).not.toMatch(/\n\s+at /);
  });
});

describe.each(['serve', 'check', 'openapi'])('%s', (command) => {
  test.each([
    ['broken.rul', /broken\.rul:2:\d+: error: .*no_such_function/i],
    ['absent.rul', /absent\.rul/],
  ])('exits with 1 for %s, though another path is good', (file, message) => {
    const { status, output } = run(command, 'other.rul', file);
    expect(output).toMatch(message);
    expect(output).not.toMatch(/\n\s+at /);
    expect(status).toBe(1);
  });
});

test('check prints the routines and the warnings, and passes', () => {
  const { status, stdout, output } = run('check', 'other.rul', 'unended.rul');
  expect(stdout).toContain('other.floor');
  expect(stdout).toContain('unended.ceil');
  expect(output).toMatch(/unended\.rul:\d+:\d+: warning: /);
  expect(status).toBe(0);
});

test('openapi keeps warnings out of the document', () => {
  expect(Object.keys(JSON.parse(run('openapi', 'unended.rul').stdout).paths)).toContain('/call/unended.ceil');
});

test('--version and --help succeed', () => {
  const { version } = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
  expect(run('--version')).toMatchObject({ status: 0, stdout: expect.stringContaining(version) });
  const { status, stdout } = run('--help');
  for (const command of ['serve', 'check', 'openapi']) expect(stdout).toContain(command);
  expect(status).toBe(0);
});
