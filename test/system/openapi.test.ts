import fs from 'node:fs';
import { expect, test } from 'vitest';
import { cli } from '../support/server.js';
import { ROOT } from '../support/workspace.js';

test('openapi/openapi.json is current; `npm run openapi` renews it', () => {
  const { stdout, stderr } = cli(['openapi', 'routines.d']);
  // A warning means that an optional library is missing, and its routines with it.
  expect(stderr).toBe('');
  expect(stdout === fs.readFileSync(`${ROOT}/openapi/openapi.json`, 'utf8')).toBe(true);
});
