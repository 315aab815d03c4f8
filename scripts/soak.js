// Calls, crashes, hangs, reloads and vanishing clients, all at once. No answer may be wrong, and nothing may grow.
// Usage: npm run soak [-- minutes]
import assert from 'node:assert/strict';
import fs from 'node:fs';
import net from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { randomFrom, startServer } from './server.js';

const PHASES = 10;
const MOST_GROWTH_MB = 40;
const minutes = Number(process.argv[2] ?? 10);
const random = randomFrom(1);
const { child, port, send } = await startServer(['--workers', '2', '--context-idle', '2']);
const done = {};

/** On a busy machine, a hang in one worker and crashes in the other can keep a call waiting past its time limit. */
async function call(name, body, headers) {
  const reply = await send('POST', `/call/${name}`, JSON.stringify(body), headers);
  if (reply.json.error?.code !== 'overloaded') return reply;
  done.overloaded = (done.overloaded ?? 0) + 1;
  return call(name, body, headers);
}
const outcome = ({ error, result }) => error?.code ?? result;

/** Each with the pause that follows it, in ms. */
const ACTIVITIES = {
  calls: [
    5,
    async () => {
      const numbers = Array.from({ length: 16 }, () => random(1e9));
      const replies = await Promise.all(numbers.map((x) => call('twice', [x])));
      assert.deepEqual(
        replies.map(({ json }) => outcome(json)),
        numbers.map((x) => 2 * x),
      );
    },
  ],
  arrays: [
    200,
    async () => {
      const n = random(300_000);
      assert.equal(
        outcome((await call('total', [Array.from({ length: n }, (_, i) => i + 1)])).json),
        (n * (n + 1)) / 2,
      );
    },
  ],
  crashes: [1000, async () => assert.equal(outcome((await call('twice', [-1])).json), 'routine-crashed')],
  hangs: [6000, async () => assert.equal(outcome((await call('twice', [-2])).json), 'timed-out')],
  maps: [
    1000,
    async () => {
      const rows = Array.from({ length: 20_000 }, () => [random(1e9)]).with(random(20_000), [-1]);
      const { json } = await send('POST', '/map/twice', JSON.stringify(rows));
      assert.deepEqual(
        json.map(outcome),
        rows.map(([x]) => (x < 0 ? 'routine-crashed' : 2 * x)),
      );
    },
  ],
  contexts: [
    1500,
    async () => {
      const id = `context-${random(1e9)}`;
      assert.equal((await send('PUT', `/contexts/${id}`)).status, 201);
      for (let count = 1; count <= 20; count++) {
        const answer = outcome((await call('next', [], { 'routine-context': id })).json);
        if (answer === 'context-gone') return; // A reload ended it.
        assert.equal(answer, count);
      }
      if (random(2)) await send('DELETE', `/contexts/${id}`);
    },
  ],
  vanishings: [
    100,
    async () => {
      const body = JSON.stringify(Array(30_000).fill([21]));
      const request = `POST /map/twice HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
      const socket = net.connect(port, '127.0.0.1').on('error', () => {});
      socket.write(random(2) ? request : request.slice(0, random(request.length)));
      await sleep(random(20));
      socket[random(2) ? 'destroy' : 'resetAndDestroy']();
    },
  ],
  reloads: [15_000, async () => assert(child.kill('SIGHUP'))],
};

function measure() {
  const status = (pid) => fs.readFileSync(`/proc/${pid}/status`, 'utf8');
  const workers = fs.readFileSync(`/proc/${child.pid}/task/${child.pid}/children`, 'utf8').split(' ').filter(Boolean);
  const megabytes = Math.round(
    [child.pid, ...workers].reduce((sum, pid) => sum + /VmRSS:\s*(\d+)/.exec(status(pid))[1] / 1024, 0),
  );
  const sockets = fs
    .readFileSync('/proc/net/tcp', 'utf8')
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  // The client's idle connections vary in number, and are no leak.
  const connections = sockets.filter(
    ([, local, , state]) => state === '01' && parseInt(local.split(':')[1], 16) === Number(port),
  );
  return {
    megabytes,
    workers: workers.length,
    descriptors: fs.readdirSync(`/proc/${child.pid}/fd`).length - connections.length,
    connections: connections.length,
  };
}

const samples = [];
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
const least = (some, field) => Math.min(...some.map((sample) => sample[field]));
assert(least(late, 'megabytes') <= least(early, 'megabytes') + MOST_GROWTH_MB, 'memory grew');
assert(least(late, 'connections') <= 32, 'connections were left open');
for (const field of ['workers', 'descriptors']) assert(least(late, field) <= least(early, field), `${field} grew`);
console.log('no wrong answer, and nothing grew');
process.exit(0);
