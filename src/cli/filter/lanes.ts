import { SYSTEM_FAULTS } from '../failure.js';
import type { Job, Result } from './job.js';
import runJob from './run-job.js';

/** Gives a job's result; or nothing if it should be tried again, once there are fewer at a time. */
export type Lane = (job: Job) => Promise<Result | undefined>;

const unlessCrowded = (result: Result): Result | undefined =>
  result.error?.endsWith(SYSTEM_FAULTS.EMFILE) ? undefined : result;

/**
 * Runs `work` on some lanes at once, and then on this thread alone for what they have left. This thread is one of the
 * lanes too: it is already running, and would otherwise only wait.
 */
export async function inLanes(count: number, work: (lane: Lane) => Promise<void>): Promise<void> {
  if (count > 1) {
    const { Tinypool } = await import('tinypool');
    // A module that could not be loaded, for want of a file handle, would stay so.
    await Promise.all([import('./log.js'), import('../../analysis/plot/signal-plot.js')]);
    const filename = new URL('./run-job.js', import.meta.url).href;
    const pool = new Tinypool({ filename, minThreads: count - 1, maxThreads: count - 1 });
    const { threads } = pool;
    // A worker that cannot start, or that dies, leaves its files to the others.
    const broken = new Promise<undefined>((resolve) => pool.on('error', () => resolve(undefined)));
    const worker: Lane = (job) =>
      Promise.race([(pool.run(job) as Promise<Result>).then(unlessCrowded, () => undefined), broken]);
    const here: Lane = (job) => runJob(job).then(unlessCrowded);
    await Promise.all([here, ...new Array<Lane>(count - 1).fill(worker)].map(work));
    // Tinypool's threads lack this. Without it, one that fails to start just now would throw where nothing can catch.
    for (const thread of pool.threads) Object.assign(thread, { removeListener: () => thread });
    threads.push(...pool.threads);
    await pool.destroy().catch(() => undefined);
    // That gives up at the first failure, while other threads may still hold their file handles.
    await Promise.allSettled(threads.map((thread) => thread.terminate()));
  }
  await work(runJob);
}
