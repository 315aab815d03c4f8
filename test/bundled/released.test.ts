// test/fixtures/released-routines is routines.d as it was first released. Never edit it: users have copies too.
import path from 'node:path';
import { expect, test } from 'vitest';
import { check } from '../declarations/check.js';
import { ROOT } from '../support/workspace.js';

test('the released declarations still load, whichever OPTIONAL libraries are installed', () => {
  const { status, stdout, diagnostics } = check(path.join(ROOT, 'test/fixtures/released-routines'));
  expect(diagnostics.filter(({ message }) => !message.includes('without this OPTIONAL library'))).toEqual([]);
  expect(status).toBe(0);
  expect(stdout.match(/^libm\./gm)).toHaveLength(67);
  expect(stdout.match(/^libc\./gm)).toHaveLength(21);
  expect(stdout).toContain('libm.frexp(x: DOUBLE-FLOAT) -> DOUBLE-FLOAT, exponent: INT\n');
});
