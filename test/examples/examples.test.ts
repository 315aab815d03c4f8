import { Client } from 'routined';
import { expect, test } from 'vitest';
import { followReadme, runNode } from '../support/examples.js';
import { serve } from '../support/server.js';

test('the json-rules-engine rule delivers at 5 km, and not at √32', async () => {
  expect(runNode(await serve(['routines.d/libm.rul']), ['examples/json-rules-engine/main.js'])).toEqual([
    '3 km east, 4 km north: deliver',
    '4 km east, 4 km north: too far',
  ]);
});

test('the C library builds and answers as its README says', async () => {
  const { server, replies, shown } = await followReadme('c');
  expect(shown).toHaveLength(2);
  expect(replies).toEqual(shown);
  const client = new Client(server.url);
  // 59: 9 + (2 × 5 − 9) = 10.
  const rows = await client.map('luhn', [['59'], ['95'], ['5 9'], ['']]);
  expect(rows.map((row) => row.code ?? row.result)).toEqual([1, 0, 'routine-failed', 'requirement-failed']);
  expect((await client.call('fletcher16', [[200, 100]])).out).toEqual({ low: 300 % 255, high: 500 % 255 });
});
