// Flags and their variables.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cli, serve } from '../support/server.js';
import { send } from '../support/wire.js';
import { workspace } from '../support/workspace.js';

// Commands that must be refused get a port that is taken, so they could not listen even if they tried.
const squatter = net.createServer();
beforeAll(() => once(squatter.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void squatter.close());
const refused = (args, env) => cli(args, { env: { ROUTINED_PORT: String(squatter.address().port), ...env } });

// A writable string takes 256 bytes, which count against --max-elements.
const statusOfStringBuffer = async (server) => (await send(server, 'POST /call/strlen', '["x"]')).status;
const statusOfForeignHost = async (server) =>
  (await send(server, 'GET /routines', undefined, { Host: 'elsewhere.example' })).status;

const folder = workspace({
  'one.c': 'long one(void) { return 1; }',
  'two.c': 'long two(void) { return 2; }',
  'numbers.rul': '(declaration-block numbers) (external-routine one) (external-routine two) (end-block)',
  'text.rul': `(declaration-block text)
    (external-routine strlen (accepts asciz by reference read-write) (returns long))
    (end-block)`,
});
const [one, two, numbers, text] = ['libone.so', 'libtwo.so', 'numbers.rul', 'text.rul'].map((file) =>
  path.join(folder, file),
);

test.each([
  ['a variable sets its flag', [], '10', 413],
  ['the flag wins', ['--max-elements', '1000'], '10', 200],
  ['an empty variable is no value', [], '', 200],
])('%s', async (_, flags, value, status) => {
  const server = await serve([text, ...flags], { env: { ROUTINED_MAX_ELEMENTS: value } });
  expect(await statusOfStringBuffer(server)).toBe(status);
});

test.each([
  ['true', [], 200],
  ['1', [], 200],
  ['false', [], 403],
  ['0', [], 403],
  ['', [], 403],
  ['false', ['--no-auth'], 200],
])('with ROUTINED_NO_AUTH=%s and flags %j, a foreign Host gets %i', async (value, flags, status) => {
  const server = await serve([text, ...flags], { env: { ROUTINED_NO_AUTH: value, ROUTINED_WORKERS: '1' } });
  expect(await statusOfForeignHost(server)).toBe(status);
});

test.each([
  ['is a repeated flag', ['--library', one, '--library', two], undefined, 0],
  ['is separated by colons in a variable', [], `${one}:${two}`, 0],
  ['in flags replaces the one in the variable', ['--library', one], two, 1],
])('a list %s', (_, flags, value, status) => {
  expect(cli(['check', ...flags, numbers], { env: { ROUTINED_LIBRARY: value } }).status).toBe(status);
});

test('the ROUTINED_PORT that Kubernetes sets is ignored', async () => {
  // A loopback address of its own keeps this clear of any other server on the default port.
  const host = `127.70.${randomInt(256)}.${randomInt(1, 255)}`;
  const server = await serve([text], { env: { ROUTINED_HOST: host, ROUTINED_PORT: 'tcp://127.0.0.1:8080' } });
  expect(new URL(server.url).host).toBe(`${host}:7070`);
  expect((await server.call('strlen', ['four'])).body.result).toBe(4);
});

describe('a usage error exits with 2 and names the culprit', () => {
  test.each([
    ['frobnicate', 'frobnicate'],
    ['serve --wrokers 2', '--wrokers'],
    ['check --library', '--library'],
    ['serve --port 65536', '--port'],
    ['serve --port 80x', '--port'],
    ['serve --workers 0', '--workers'],
    ['serve --workers 1.5', '--workers'],
    ['serve --timeout 0', '--timeout'],
    ['serve --max-body -1', '--max-body'],
    ['serve --log-level loud', '--log-level'],
  ])('routined %s', (line, culprit) => {
    expect(refused(line.split(' '))).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(culprit) });
  });

  test.each([
    ['ROUTINED_TIMEOUT', 'soon'],
    ['ROUTINED_NO_AUTH', 'maybe'],
  ])('%s=%s', (name, value) => {
    expect(refused(['serve'], { [name]: value })).toMatchObject({ status: 2, stderr: expect.stringContaining(name) });
  });
});

test.each([
  [['--host', '0.0.0.0'], {}],
  [['--host', '::'], {}],
  [[], { ROUTINED_HOST: '0.0.0.0', ROUTINED_NO_AUTH: 'false' }],
])('listening beyond loopback is refused with %j and %j', (flags, env) => {
  const { status, output } = refused(['serve', ...flags], env);
  expect(output).toContain('--no-auth');
  expect([1, 2]).toContain(status);
});
