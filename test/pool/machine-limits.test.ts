// The memory cap and the limits of the shell that starts the server.
import { expect, test } from 'vitest';
import { context } from '../support/contexts.js';
import { expectError } from '../support/errors.js';
import { serve } from '../support/server.js';
import { fixture } from '../support/workspace.js';

const folder = fixture('process');

test.each([
  [128, undefined],
  [256, undefined],
  [256, '-s 1048576'],
])('a cap of %i MB leaves routines all but 48 MB of it (ulimit: %s)', async (cap, ulimit) => {
  const server = await serve([folder, '--workers', '1', '--worker-memory', String(cap)], { ulimit });
  const room = await context(server).value('room');
  // The worker's own heap grows a little as it sets up.
  expect(room).toBeGreaterThanOrEqual(cap - 48 - 4);
  expect(room).toBeLessThanOrEqual(cap - 48 + 2);
});

test('a limit on file sizes bounds a single reply, and not a batch', async () => {
  const server = await serve([folder], { ulimit: '-f 1024' });
  const refusal = await server.call('fill', [200_000]);
  expectError(refusal, 413, { code: 'too-large', message: expect.stringContaining('ulimit -f') });
  const { body } = await server.post('/map/fill', Array(3000).fill([200]));
  expect(body.map(({ out }) => out?.values.length)).toEqual(Array(3000).fill(200));
});

test.each([
  ['-f 100', /routined: .*ulimit -f.*\n$/],
  ['-v 2000000', /routined: .*ulimit -v.*\n$/],
])('ulimit %s stops the start with one line that names it', async (ulimit, message) => {
  const { message: output } = await serve([folder], { ulimit }).catch((error) => error);
  expect(output).toMatch(message);
  expect(output.trimEnd()).not.toContain('\n');
});
