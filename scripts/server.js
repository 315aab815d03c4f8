// A real server on loopback for the soak and the fuzzer, with a small client.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';

/** Builds and serves scripts/subjects.c and subjects.rul. */
export async function startServer(flags) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'routined-script-'));
  const here = (file) => path.join(import.meta.dirname, file);
  execFileSync('cc', [
    '-shared',
    '-fPIC',
    `-I${here('../include')}`,
    here('subjects.c'),
    '-o',
    `${folder}/libsubjects.so`,
  ]);
  fs.copyFileSync(here('subjects.rul'), `${folder}/subjects.rul`);
  const args = [here('../dist/cli/main.js'), 'serve', folder, '--port', '0', ...flags];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  process.on('SIGINT', () => process.exit(1));
  process.on('exit', () => {
    child.kill('SIGKILL');
    fs.rmSync(folder, { recursive: true });
  });
  const [line] = await once(readline.createInterface(child.stdout), 'line');
  const { port } = new URL(JSON.parse(line).url);
  const agent = new http.Agent({ keepAlive: true });
  async function send(method, route, body = '', headers = {}) {
    const request = http.request({ host: '127.0.0.1', port, method, path: route, headers, agent }).end(body);
    const [response] = await once(request, 'response');
    const text = Buffer.concat(await response.toArray()).toString();
    return { status: response.statusCode, text, json: text && JSON.parse(text) };
  }
  return { child, port, send };
}

/** A seeded generator of whole numbers below a limit. */
export function randomFrom(seed) {
  let state = seed;
  return (limit) => (state = (state * 48271) % 2147483647) % limit;
}
