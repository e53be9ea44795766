import fc from 'fast-check';

// Seeded, so that a failure repeats. TEST_SEED=7 npm test tries other cases.
fc.configureGlobal({ seed: Number(process.env.TEST_SEED ?? 1) });
