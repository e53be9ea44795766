import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    setupFiles: ['test/support/setup.js'],
    testTimeout: 60_000,
    // Tests run the built package as Node itself loads it, with no transform in between.
    server: { deps: { external: [/\/dist\//] } },
  },
});
