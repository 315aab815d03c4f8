import { expect, test } from 'vitest';
import { post } from '../support/batches.js';
import { growthDuring } from '../support/proc.js';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const BATCH = 10_000;
const ROWS = JSON.stringify(Array(BATCH).fill([3]));

// Each call allocates 4,000 bytes, so a leak would come to 380 MB.
test("100,000 calls of a routine whose middle step fails leave the worker's memory flat", async () => {
  const server = await serve([fixture('steps/failures'), '--workers', '1']);
  async function run(calls) {
    for (let done = 0; done < calls; done += BATCH) {
      const { body } = await post(server, '/map/gauntlet', ROWS);
      expect(body.filter(({ error }) => error.code === 'routine-failed')).toHaveLength(BATCH);
    }
  }
  await run(10_000);
  expect(await growthDuring(server, () => run(100_000))).toBeLessThan(40);
  expect((await server.call('boxes_live')).body.result).toBe(0);
}, 180_000);
