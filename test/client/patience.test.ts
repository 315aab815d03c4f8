// Node's fetch gives up after 300 s. Here the program's own dispatcher gives up at once, and the routine outlasts it.
import { execFile } from 'node:child_process';
import path from 'node:path';
import { promisify } from 'node:util';
import { test } from 'vitest';
import { BIN, serve } from '../support/server.js';
import { ROOT, workspace } from '../support/workspace.js';

/** Node looks at these time-outs once a second, and takes two looks. */
const LONG_ENOUGH = 2_500_000;

const folder = workspace({
  'slow.rul': '(declaration-block slow) (external-routine usleep (accepts unsigned-int) (returns int)) (end-block)',
  // Like a proxy, it is the only way to the server: the programs are given an https address, which it does not serve.
  'impatient.mjs': `new Headers();
    const key = Symbol.for('undici.globalDispatcher.1');
    const agent = new globalThis[key].constructor({ headersTimeout: 1000, bodyTimeout: 1000 });
    globalThis[key] = { dispatch: (options, handler) => agent.dispatch({ ...options, origin: process.env.ORIGIN }, handler) };`,
});
const server = await serve([folder, '--workers', '5', '--timeout', '30']);
const UNSERVED = server.url.replace('http:', 'https:');

async function run(...args) {
  const options = { cwd: ROOT, env: { ...process.env, ORIGIN: server.url } };
  const preload = ['--import', path.join(folder, 'impatient.mjs')];
  return (await promisify(execFile)(process.execPath, [...preload, ...args], options)).stdout.trim();
}

test.concurrent('the client waits for headers and for rows, where fetch does not', async ({ expect }) => {
  const program = `import { Client } from 'routined';
    const client = new Client('${UNSERVED}');
    const plain = (route, body) => fetch('${UNSERVED}' + route, { method: 'POST', body }).then((reply) => reply.text());
    const waits = [
      plain('/call/usleep', '[${LONG_ENOUGH}]'),
      plain('/map/usleep', '[[${LONG_ENOUGH}]]'),
      client.call('usleep', [${LONG_ENOUGH}]).then(({ result }) => result),
      client.map('usleep', [[${LONG_ENOUGH}]]).then(([{ result }]) => result),
    ];
    console.log(...(await Promise.all(waits.map((wait) => wait.catch((error) => error.cause.code)))));`;
  expect(await run('--input-type=module', '-e', program)).toBe('UND_ERR_HEADERS_TIMEOUT UND_ERR_BODY_TIMEOUT 0 0');
});

test.concurrent('routined call --url waits too', async ({ expect }) => {
  expect(await run(BIN, 'call', '--url', UNSERVED, 'usleep', String(LONG_ENOUGH))).toBe('{"result":0}');
});
