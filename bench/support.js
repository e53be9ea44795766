import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import Benchmark from 'benchmark';

/** Seconds for one call, in the best of the samples: on a shared machine, noise only ever adds time. */
export function timeOf(work, { defer = false, maxTime = 0.1 } = {}) {
  return new Promise((resolve, reject) => {
    const fn = defer ? (deferred) => void work().then(() => deferred.resolve()) : work;
    new Benchmark({ fn, defer, maxTime, minSamples: 3, minTime: 0.01, delay: 0 })
      .on('error', ({ target }) => reject(target.error))
      .on('complete', ({ target }) => resolve(Math.min(...target.stats.sample)))
      .run();
  });
}

/** Runs a file of workers/ in a process of its own, so that no contender spoils another's compiled code. */
export function inProcess(file, task, flags = []) {
  const program = file.endsWith('.py') ? 'python3' : process.execPath;
  const output = execFileSync(program, [...flags, join(import.meta.dirname, 'workers', file)], {
    input: JSON.stringify(task),
    maxBuffer: 2 ** 26,
  });
  return JSON.parse(output);
}

/** The least time for each name. They take turns, since a shared machine's speed drifts from second to second. */
export function bestOf(rounds, names, measure) {
  const times = Array.from({ length: rounds }, () => names.map(measure));
  return Object.fromEntries(names.map((name, at) => [name, Math.min(...times.map((round) => round[at]))]));
}

/** The same within one process, for work whose time depends on the state of the heap. */
export async function bestInTurns(rounds, works, options) {
  const best = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, work] of Object.entries(works))
      best[name] = Math.min(best[name] ?? Infinity, await timeOf(work, options));
  }
  return best;
}

/**
 * The mean seconds of works that take a few milliseconds each. Turns that short meet the same noise, so their ratios
 * are steady; and a mean, unlike a best, includes the collection of each one's garbage.
 */
export async function meanInTurns(works, seconds = 6) {
  const entries = Object.entries(works).map(([name, work]) => ({ name, work, totalMs: 0 }));
  let rounds = 0;
  for (const endMs = performance.now() + 1000 * seconds; performance.now() < endMs; rounds++) {
    // In a fixed order, a collection that is due every few turns would always hit the same one.
    for (const entry of entries.toSorted(() => Math.random() - 0.5)) {
      const startMs = performance.now();
      await entry.work();
      entry.totalMs += performance.now() - startMs;
    }
  }
  return Object.fromEntries(entries.map(({ name, totalMs }) => [name, totalMs / 1000 / rounds]));
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export const canRun = (program, ...args) => spawnSync(program, args).status === 0;

/** Seeded, uniform in ±0.5. */
export function noise(length) {
  let state = 1;
  return Float64Array.from({ length }, () => (state = (state * 48271) % 2147483647) / 2147483647 - 0.5);
}

export function checkAgreement(name, actual, wanted, tolerance) {
  const worst = wanted.reduce((most, value, at) => Math.max(most, Math.abs(value - actual[at])), 0);
  if (!(worst <= tolerance)) throw new Error(`${name} differs from Tustin by ${worst}.`);
}
