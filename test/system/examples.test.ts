import { Client } from 'routined';
import { expect, test } from 'vitest';
import { followReadme, runNode } from '../support/examples.js';
import { serve } from '../support/server.js';

test('the ZEN decision acts on a binomial tail', async () => {
  // With n = 10 and p = 0.9, at most 9, 7 and 5 pass with chances of 0.651, 0.0702 and 0.00163.
  expect(runNode(await serve(['routines.d/gsl-distributions.rul']), ['examples/zen-engine/main.js'])).toEqual([
    '9 of 10 passed: accept',
    '7 of 10 passed: inspect',
    '5 of 10 passed: reject',
  ]);
});

test('the Fortran library builds and answers as its README says', async () => {
  const { server, replies, shown } = await followReadme('fortran');
  expect(shown).toHaveLength(2);
  expect(replies).toEqual(shown);
  const client = new Client(server.url);
  expect((await client.call('entropy', [[0.5, 0.25, 0.25, 0]])).result).toBeCloseTo(1.5, 14);
  await expect(client.call('advance', [[[1]], -1, [1]])).rejects.toMatchObject({ code: 'requirement-failed' });
});
