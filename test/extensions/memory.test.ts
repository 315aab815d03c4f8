import { expect, test } from 'vitest';
import { load } from '../support/load.js';
import { growthDuring } from '../support/proc.js';
import { serve } from '../support/server.js';
import { postAll } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

const BURST = 200;

async function burst(server) {
  const replies = await postAll(server, '/call/make_bulky', Array(BURST).fill(''));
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
  expect(await growthDuring(server, () => run(100_000))).toBeLessThan(40);
}, 180_000);
