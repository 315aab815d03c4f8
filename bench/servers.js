// Starts the service and the baselines on loopback, and reads their memory.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import readline from 'node:readline';

const here = (file) => path.join(import.meta.dirname, file);
const children = new Set();

export const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'routined-bench-'));
process.on('SIGINT', () => process.exit(1));
process.on('exit', () => {
  for (const child of children) child.kill('SIGKILL');
  fs.rmSync(folder, { recursive: true });
});
const library = path.join(folder, 'libroutines.so');
execFileSync('cc', ['-O2', '-shared', '-fPIC', here('routines.c'), '-o', library]);
fs.copyFileSync(here('routines.rul'), path.join(folder, 'routines.rul'));

function megabytes(pid, field) {
  return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

/** `kind` is routined, inline or piscina. The service has its default flags. */
export async function start(kind, declarations = path.join(folder, 'routines.rul')) {
  const args =
    kind === 'routined'
      ? [here('../dist/cli/main.js'), 'serve', declarations, '--port', '0']
      : [here('baseline.js'), kind];
  const child = spawn(process.execPath, args, {
    env: { ...process.env, BENCH_LIBRARY: library },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  children.add(child);
  const [line] = await once(readline.createInterface(child.stdout), 'line');
  const pids = () => [
    child.pid,
    ...fs.readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8').split(' ').filter(Boolean),
  ];
  return {
    port: Number(new URL(JSON.parse(line).url).port),
    /** Resident megabytes: the server's, then each worker's. */
    memory: () => pids().map((pid) => megabytes(pid, 'VmRSS')),
    peaks: () => pids().map((pid) => megabytes(pid, 'VmHWM')),
    resetPeaks: () => pids().forEach((pid) => fs.writeFileSync(`/proc/${pid}/clear_refs`, '5')),
    async stop() {
      children.delete(child);
      child.kill('SIGKILL');
      await once(child, 'exit');
    },
  };
}
