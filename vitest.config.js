import { defineConfig } from 'vitest/config';

// Generous, so that a busy machine fails no test: speed is measured in test/bench.
const patience = { testTimeout: 600_000, hookTimeout: 600_000 };

export default defineConfig({
  test: {
    globalSetup: 'test/support/build.ts',
    maxWorkers: '100%',
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/system/**'],
          isolate: false,
          ...patience,
        },
      },
      { test: { name: 'system', include: ['test/system/**/*.test.ts'], ...patience } },
    ],
  },
});
