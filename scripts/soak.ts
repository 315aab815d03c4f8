// Calls, crashes, hangs, reloads and vanishing clients, all at once. No answer may be wrong, and nothing may grow.
// Usage: npm run soak [-- minutes]
import assert from 'node:assert/strict';
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Headers, randomFrom, startServer } from './server.js';

interface Answer {
  result?: number;
  error?: { code: string };
}

/** The result, or the code of the error. */
type Outcome = number | string | undefined;
type Sample = Record<'megabytes' | 'workers' | 'descriptors' | 'connections', number>;

const PHASES = 10;
const MOST_GROWTH_MB = 40;
const minutes = Number(process.argv[2] ?? 10);
const random = randomFrom(1);
const { child, port, send } = await startServer(['--workers', '2', '--context-idle', '2']);
const done: Record<string, number> = {};

const outcome = ({ error, result }: Answer): Outcome => error?.code ?? result;

/** On a busy machine, a hang in one worker and crashes in the other can keep a call waiting past its time limit. */
async function call(name: string, body: unknown[], headers?: Headers): Promise<Outcome> {
  const { json } = await send('POST', `/call/${name}`, JSON.stringify(body), headers);
  const answer = outcome(json as Answer);
  if (answer !== 'overloaded') return answer;
  done.overloaded = (done.overloaded ?? 0) + 1;
  return call(name, body, headers);
}

/** Each with the pause that follows it, in ms. */
const ACTIVITIES: Record<string, [pause: number, act: () => Promise<void> | void]> = {
  calls: [
    5,
    async (): Promise<void> => {
      const numbers = Array.from({ length: 16 }, () => random(1e9));
      const replies = await Promise.all(numbers.map((x) => call('twice', [x])));
      assert.deepEqual(
        replies,
        numbers.map((x) => 2 * x),
      );
    },
  ],
  arrays: [
    200,
    async (): Promise<void> => {
      const n = random(300_000);
      assert.equal(await call('total', [Array.from({ length: n }, (_, i) => i + 1)]), (n * (n + 1)) / 2);
    },
  ],
  crashes: [1000, async (): Promise<void> => assert.equal(await call('twice', [-1]), 'routine-crashed')],
  hangs: [6000, async (): Promise<void> => assert.equal(await call('twice', [-2]), 'timed-out')],
  maps: [
    1000,
    async (): Promise<void> => {
      const rows = Array.from({ length: 20_000 }, (): [number] => [random(1e9)]).with(random(20_000), [-1]);
      const { json } = await send('POST', '/map/twice', JSON.stringify(rows));
      assert.deepEqual(
        (json as Answer[]).map(outcome),
        rows.map(([x]) => (x < 0 ? 'routine-crashed' : 2 * x)),
      );
    },
  ],
  contexts: [
    1500,
    async (): Promise<void> => {
      const id = `context-${random(1e9)}`;
      assert.equal((await send('PUT', `/contexts/${id}`)).status, 201);
      for (let count = 1; count <= 20; count++) {
        const answer = await call('next', [], { 'routine-context': id });
        if (answer === 'context-gone') return; // A reload ended it.
        assert.equal(answer, count);
      }
      if (random(2)) await send('DELETE', `/contexts/${id}`);
    },
  ],
  vanishings: [
    100,
    async (): Promise<void> => {
      const body = JSON.stringify(Array(30_000).fill([21]));
      const request = `POST /map/twice HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
      const socket = net.connect(port, '127.0.0.1').on('error', () => {});
      socket.write(random(2) ? request : request.slice(0, random(request.length)));
      await sleep(random(20));
      socket[random(2) ? 'destroy' : 'resetAndDestroy']();
    },
  ],
  reloads: [15_000, (): void => assert(child.kill('SIGHUP'))],
};

function residentMegabytes(pid: string): number {
  return Number(/VmRSS:\s*(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))![1]) / 1024;
}

function measure(): Sample {
  const workers = fs.readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8').split(' ').filter(Boolean);
  const megabytes = Math.round([String(child.pid), ...workers].reduce((sum, pid) => sum + residentMegabytes(pid), 0));
  const sockets = fs
    .readFileSync('/proc/net/tcp', 'utf8')
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  // The client's idle connections vary in number, and are no leak.
  const connections = sockets.filter(
    ([, local, , state]) => state === '01' && parseInt(local!.split(':')[1]!, 16) === port,
  );
  return {
    megabytes,
    workers: workers.length,
    descriptors: fs.readdirSync(`/proc/${child.pid}/fd`).length - connections.length,
    connections: connections.length,
  };
}

const samples: Sample[] = [];
for (let phase = 1; phase <= PHASES; phase++) {
  const end = Date.now() + (minutes * 60_000) / PHASES;
  await Promise.all(
    Object.entries(ACTIVITIES).map(async ([name, [pause, act]]) => {
      for (; Date.now() < end; await sleep(Math.min(pause, Math.max(0, end - Date.now())))) {
        await act();
        done[name] = (done[name] ?? 0) + 1;
      }
    }),
  );
  await sleep(4000); // Idle contexts and retired workers end meanwhile.
  samples.push(measure());
  console.log(`phase ${phase}:`, samples.at(-1));
}

console.log('rounds:', done);
const [early, late] = [samples.slice(1, 4), samples.slice(-3)];
const least = (some: Sample[], field: keyof Sample): number => Math.min(...some.map((sample) => sample[field]));
assert(least(late, 'megabytes') <= least(early, 'megabytes') + MOST_GROWTH_MB, 'memory grew');
assert(least(late, 'connections') <= 32, 'connections were left open');
for (const field of ['workers', 'descriptors'] as const)
  assert(least(late, field) <= least(early, field), `${field} grew`);
console.log('no wrong answer, and nothing grew');
process.exit(0);
