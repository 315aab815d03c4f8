import fs from 'node:fs';
import { expect, test } from 'vitest';
import { load } from '../support/load.js';
import { serve } from '../support/server.js';
import { connect } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

const residentMegabytes = (pid) => /VmRSS:\s+(\d+)/.exec(fs.readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024;

const REQUEST = 'POST /call/make_bulky HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n';
const BURST = 200;

/** Pipelines its calls, since an HTTP client would cost more than the service does. */
async function burst(server) {
  const socket = connect(server);
  socket.write(`${REQUEST}\r\n`.repeat(BURST - 1) + `${REQUEST}Connection: close\r\n\r\n`);
  const replies = Buffer.concat(await socket.toArray()).toString();
  expect(replies.match(/\{"result":"x"\}/g)).toHaveLength(BURST);
}

// Each call allocates 2,000 bytes, so a leak would come to 190 MB.
test("100,000 calls to a FREES-WITH routine leave the worker's memory flat", async () => {
  const server = await serve([fixture('extensions'), '--workers', '1']);
  async function run(calls) {
    await load(calls / BURST, 2, () => burst(server));
    expect((await server.call('take_free_count')).body.result).toBe(calls);
  }
  await run(10_000);
  const pids = server.workerPids();
  const resident = () => pids.reduce((sum, pid) => sum + residentMegabytes(pid), 0);
  const before = resident();
  await run(100_000);
  expect(resident() - before).toBeLessThan(40);
}, 180_000);
