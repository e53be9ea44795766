import { SYSTEM_FAULTS } from '../failure.js';
import type { Job, Result } from './job.js';
import { runJob } from './run-job.js';

/** Gives a job's result; or nothing if the job should be tried again, once fewer run at a time. */
export type JobRunner = (job: Job) => Promise<Result | undefined>;

const unlessOutOfHandles = (result: Result): Result | undefined =>
  result.error?.endsWith(SYSTEM_FAULTS.EMFILE) ? undefined : result;

type Work = (run: JobRunner) => Promise<void>;

/**
 * Runs `work` on a thread of its own. If the thread cannot start or dies, its job goes back to the other threads. That
 * happens only after it has exited, or a file could be filtered twice. A pool restarts its threads, and so cannot ensure this.
 */
async function inWorker(work: Work): Promise<void> {
  const { Worker } = await import('node:worker_threads');
  const thread = new Worker(new URL('./worker.js', import.meta.url));
  let hasStopped = false;
  let answer: (result?: Result) => void = () => undefined;
  thread.on('message', (result: Result) => answer(unlessOutOfHandles(result)));
  thread.on('error', () => undefined);
  thread.on('exit', () => ((hasStopped = true), answer()));
  await work(
    (job) =>
      new Promise((resolve) => {
        answer = resolve;
        if (hasStopped) answer();
        else thread.postMessage(job);
      }),
  );
  await thread.terminate();
}

/**
 * Runs `work` on some threads at once, and then on this thread alone for what they have left. This thread is one of
 * them too: it is already running, and would otherwise only wait.
 */
export async function onThreads(count: number, work: Work): Promise<void> {
  if (count > 1) {
    // Node does not retry an import that has failed, so these are loaded before the threads use up the file handles.
    await Promise.all([
      import('../../recordings/log/recording.js'),
      import('../../recordings/inspect.js'),
      import('../../analysis/plot/signal-plot.js'),
    ]);
    const workers = Array.from({ length: count - 1 }, () => inWorker(work));
    await Promise.all([work((job) => runJob(job).then(unlessOutOfHandles)), ...workers]);
  }
  await work(runJob);
}
