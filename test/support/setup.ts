// Runs before each test file. Helpers are imported once for many files, so they cannot add these hooks themselves.
import { afterAll } from 'vitest';
import { killServers } from './server.js';
import { removeWorkspaces } from './workspace.js';

afterAll(() => {
  killServers();
  removeWorkspaces();
});
