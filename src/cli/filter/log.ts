import { rounded } from '../../base/text.js';
import { settingsFor } from '../../cascade/options.js';
import { piecesOf } from '../../cascade/zero-phase.js';
import { DROPPED, type Readings } from '../../formats/logs/batch.js';
import { Log } from '../../formats/logs/log.js';
import type { ByteSink } from '../../formats/sink.js';
import type { ByteSource } from '../../formats/source.js';
import { Spool } from '../../formats/spool.js';
import { roundTo } from '../../sensors/steps/round.js';
import { type Details, detailsOfLog } from '../details.js';
import { inspectChannels, logChannels, reportOf } from '../inspect/channels.js';
import { type Job, logOptionsOf } from './job.js';
import { inFileOrder, inTimeOrder } from './log-order.js';
import { type LogPicture, startLogPicture } from './log-picture.js';
import { type LogPlan, planLog } from './log-plan.js';
import { LogRunner } from './log-runner.js';
import { openOutput, scratchPath } from './output.js';
import { withZeroPhase } from './zero-phase.js';

/** Gives the results of each batch in turn. */
type Results = (readings: Readings) => Float64Array;

interface Work {
  log: Log;
  plan: LogPlan;
  runner: LogRunner;
  picture: LogPicture | undefined;
}

/** Lends the results to `use`. For zero phase, or if the newest row is first, all of the log is read before that. */
async function withResults(
  { log, plan: { recipe, sos }, runner, picture }: Work,
  job: Job,
  sink: ByteSink,
  use: (results: Results) => Promise<void>,
): Promise<void> {
  const run: Results = (readings) => {
    const results = runner.run(readings);
    picture?.add(readings, results, runner.rejections);
    return results;
  };
  if (!sos && !log.timing.isNewestFirst) return use(run);
  const scratch = (): string => scratchPath(job, sink);
  async function* results(): AsyncGenerator<Float64Array> {
    for await (const readings of inTimeOrder(log, !recipe.sampleRate, scratch)) yield run(readings);
  }
  if (sos) {
    const { gaps, round } = job.recipe;
    const settings = settingsFor({ channels: log.columnNames.length, gaps: gaps === 'fill' ? gaps : 'mark' });
    const { padding, padLength } = job.flags;
    return withZeroPhase(results(), sos, { ...settings, padding, padLength }, scratch, (store) => {
      const { channels } = settings;
      if (picture) for (const [, samples] of piecesOf(store, channels)) picture.after.add(samples, channels);
      const next = inFileOrder(log, store, runner.width);
      return use((readings) =>
        round === undefined ? next(readings) : next(readings).map((value) => roundTo(value, round)),
      );
    });
  }
  const store = new Spool(scratch());
  try {
    for await (const some of results()) store.write(store.length, some);
    await use(inFileOrder(log, store, runner.width));
  } finally {
    store.close();
  }
}

/** Marks all but every `factor`th row of each sensor to be dropped. */
function rowDropper(
  { sensorNames, columnNames }: Log,
  factor: number,
): (readings: Readings, results: Float64Array) => void {
  const counts = sensorNames.map(() => 0);
  return ({ sensors }, results) =>
    sensors.forEach((sensor, row) => {
      if (counts[sensor]++ % factor !== 0) results[row * columnNames.length] = DROPPED;
    });
}

export async function filterLog(source: ByteSource, job: Job, warnings: string[]): Promise<Details> {
  const size = source.size!;
  const { decimate = 1, dryRun, auto } = job.flags;
  const log = await Log.open(source, logOptionsOf(job), (bytes) => (job.progress[0] += bytes / size / 3));
  warnings.push(...log.warnings);
  const inspected = auto ? inspectChannels(await logChannels(log), false).map(reportOf) : undefined;
  const plan = planLog(log, job, warnings);
  const runner = new LogRunner(
    log,
    plan,
    warnings,
    inspected?.map(({ recipe }) => recipe),
  );
  if (decimate > 1 && !log.timing.timeColumn)
    warnings.push(
      `No time in the output tells its new rate, ${rounded(log.timing.meanRate / decimate, 7)} Hz. A header still has the old one.`,
    );
  if (dryRun) return { ...detailsOfLog(log), inspected };

  const picture = await startLogPicture(log, plan, job, runner);
  const dropRows = decimate > 1 ? rowDropper(log, decimate) : undefined;
  const rewrite = log.startRewriting(runner.added);
  const sink = await openOutput(job);
  try {
    await withResults({ log, plan, runner, picture }, job, sink, async (resultsOf) => {
      await sink.write(log.byteOrderMark);
      let writing = Promise.resolve();
      for await (const batch of log.batches(!plan.recipe.sampleRate)) {
        const { readings } = batch;
        const results = resultsOf(readings);
        dropRows?.(readings, results);
        const text = rewrite(batch, results);
        await writing;
        // A failure surfaces when it is awaited.
        (writing = sink.write(text)).catch(() => undefined);
        job.progress[0] += (2 * readings.lines.length) / log.frames / 3;
      }
      await writing;
    });
    await picture?.save();
    await sink.commit();
  } catch (error) {
    await sink.abort();
    throw error;
  }
  return { ...detailsOfLog(log), ...runner.counts, inspected };
}
