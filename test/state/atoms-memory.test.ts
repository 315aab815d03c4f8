import { expect, test } from 'vitest';
import { load, range } from '../support/load.js';
import { growthDuring } from '../support/proc.js';
import { serve } from '../support/server.js';
import { postAll } from '../support/wire.js';
import { fixture } from '../support/workspace.js';

const BURST = 200;

// Each call passes a new symbol of 1,000 bytes, so a leak would come to 100 MB.
test("100,000 calls that pass different atoms leave the worker's memory flat", async () => {
  const server = await serve([fixture('atoms'), '--workers', '1']);
  const run = (calls, first) =>
    load(calls / BURST, 2, async (burst) => {
      const bodies = range(BURST, first + burst * BURST).map((n) => `["${`${n}`.padEnd(1000, 'x')}",${n}]`);
      expect((await postAll(server, '/call/same', bodies)).match(/\{"result":0\}/g)).toHaveLength(BURST);
    });
  await run(10_000, 0);
  expect(await growthDuring(server, () => run(100_000, 10_000))).toBeLessThan(40);
}, 180_000);
