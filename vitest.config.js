import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    setupFiles: ['test/support/setup.js'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000, interval: 20 } },
    // Tests run the built package as Node itself loads it, with no transform in between.
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/**/*.test.js'], exclude: ['test/system/**'] } },
      // These need system packages or the npm registry.
      {
        extends: true,
        test: { name: 'system', include: ['test/system/**/*.test.js'], testTimeout: 120_000, hookTimeout: 900_000 },
      },
    ],
  },
});
