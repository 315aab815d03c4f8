import { defineConfig } from 'vitest/config';

const timeouts = { testTimeout: 60_000, hookTimeout: 60_000 };

export default defineConfig({
  test: {
    maxWorkers: 2,
    reporters: ['dot'],
    projects: [
      { test: { name: 'basic', include: ['test/**/*.test.ts'], exclude: ['test/system/**'], ...timeouts } },
      { test: { name: 'system', include: ['test/system/**/*.test.ts'], ...timeouts } },
    ],
  },
});
