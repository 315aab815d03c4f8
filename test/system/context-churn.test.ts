// The variable CONTEXTS sets how many contexts are opened and ended after the warm-up.
import fs from 'node:fs';
import { expect, test } from 'vitest';
import { openContext, outcome } from '../support/contexts.js';
import { load } from '../support/load.js';
import { serve, until } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const CONTEXTS = Number(process.env.CONTEXTS || 100);
const WARM_UP = 20;
/** Room for the garbage that a JavaScript heap holds between collections. It does not grow with the count. */
const SLACK_MB = 32;

test(
  `${CONTEXTS} contexts leave memory, processes and file descriptors flat`,
  { timeout: 60_000 + CONTEXTS * 1000 },
  async () => {
    const folder = fixture('handles');
    const server = await serve([folder]);
    const proc = `/proc/${server.child.pid}`;
    const measure = () => ({
      megabytes: Number(/VmRSS:\s+(\d+)/.exec(fs.readFileSync(`${proc}/status`, 'utf8'))[1]) / 1024,
      processes: server.workerPids().length,
      descriptors: fs.readdirSync(`${proc}/fd`).length,
    });
    const CLIENTS = 2;
    const churn = (count) =>
      load(count, CLIENTS, async (n) => {
        const own = await openContext(server);
        expect(await own.value('unbox', await own.value('box', n))).toBe(n);
        if (n % 5 === 0) expect(outcome(await own.call('abort_after', folder))).toBe('routine-crashed');
        else expect(outcome(await own.end())).toBe(204);
      });
    const { processes } = measure();
    const settled = () => until(() => measure().processes <= processes).then(measure);

    await churn(WARM_UP);
    const before = await settled();
    await churn(CONTEXTS);
    const after = await settled();
    console.info({ before, after });
    expect(after.processes).toBe(before.processes);
    await until(() => measure().descriptors <= before.descriptors);
    expect(after.megabytes - before.megabytes).toBeLessThan(SLACK_MB);
  },
);
