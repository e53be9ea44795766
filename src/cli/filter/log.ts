import { open, rm } from 'node:fs/promises';
import { TustinError } from '../../base/error.js';
import { runnableSections } from '../../cascade/filter.js';
import { designerOf, FollowingFilter } from '../../cascade/following.js';
import { settingsFor } from '../../cascade/options.js';
import { createTimedFilter } from '../../cascade/timed/timed-filter.js';
import { checkSettles } from '../../cascade/zero-phase.js';
import { type Batch, Log } from '../../formats/csv/log.js';
import { badLog } from '../../formats/csv/log-error.js';
import type { ByteSink } from '../../formats/sink.js';
import { type ByteSource, FileSource } from '../../formats/source.js';
import type { Details, Job } from './job.js';
import { openOutput, scratchPath, startPicture } from './output.js';
import { withZeroPhase } from './zero-phase.js';

/** Gives the filtered samples of each batch in turn. */
type BatchFilter = (batch: Batch, seconds: number[] | undefined) => Float64Array;

/** Lends a batch filter to `use`. Zero phase has to read the whole log before it can. */
type Processor = (use: (filter: BatchFilter) => Promise<void>, sink: ByteSink) => Promise<void>;

function createProcessor(log: Log, sampleRate: number | undefined, job: Job, warnings: string[]): Processor {
  const { start = 'steady', gaps, between, zeroPhase } = job.flags;
  const channels = log.columnNames.length;
  if (sampleRate === undefined) {
    if (zeroPhase) {
      const rate = Number(log.timing!.meanRate.toPrecision(4));
      throw badLog(
        `--zero-phase needs evenly spaced rows, and these are not. To treat them as even, add --rate ${rate}.`,
      );
    }
    const filters = log.columnNames.map(() => createTimedFilter(job.spec, { start, gaps, between }));
    return (use) =>
      use(({ samples }, seconds) =>
        samples.map((value, at) => filters[at % channels].next(value, 1000 * seconds![Math.floor(at / channels)])),
      );
  }

  const filter = new FollowingFilter(designerOf(job.spec), { start, gaps }).at(sampleRate, channels);
  warnings.push(...filter.design.warnings.map(({ message }) => message));
  if (!zeroPhase) {
    return (use) => use(({ samples }) => filter.process(samples));
  }
  const sos = runnableSections(filter.design);
  checkSettles(sos);
  async function* input(): AsyncGenerator<Float64Array> {
    for await (const batch of log.batches()) {
      countGaps(log, batch, job);
      yield batch.samples;
    }
  }
  return (use, sink) =>
    withZeroPhase(
      input(),
      sos,
      settingsFor({ channels, gaps }),
      () => scratchPath(job, sink),
      (result) => {
        let position = 0;
        return use(({ samples }) => {
          const output = new Float64Array(samples.length);
          result.read(position, output);
          position += output.length;
          return output;
        });
      },
    );
}

/** With --gaps error, names the line of the first. */
function countGaps({ columnNames }: Log, { samples, rows }: Batch, { flags }: Job): number {
  const at = flags.gaps === 'error' ? samples.findIndex((value) => !Number.isFinite(value)) : -1;
  if (at < 0) return samples.reduce((total, value) => total + (Number.isFinite(value) ? 0 : 1), 0);
  const { length } = columnNames;
  throw new TustinError(
    'GAP',
    'gaps',
    `Line ${rows[Math.floor(at / length)].line}: ${columnNames[at % length]} has no value, and --gaps is error.`,
  );
}

/** A log is read more than once, so one from a pipe is first kept in a file that has no name. */
async function keepOnDisk(pipe: ByteSource, job: Job): Promise<ByteSource> {
  const path = scratchPath(job);
  const handle = await open(path, 'wx+', 0o600);
  await rm(path);
  for await (const piece of pipe.pieces(0, Infinity, 2 ** 16)) await handle.appendFile(piece);
  return new FileSource(handle, (await handle.stat()).size);
}

export async function filterLog(source: ByteSource, job: Job, warnings: string[]): Promise<Details> {
  if (source.size === undefined) {
    const kept = await keepOnDisk(source, job);
    return filterLog(kept, job, warnings).finally(() => kept.close());
  }
  const { rate, decimal, decimate, dryRun, ...flags } = job.flags;
  if (decimate) throw badLog('--decimate is for audio, and this is a log.');
  const mark = decimal && (decimal === 'point' ? '.' : ',');
  const { size } = source;
  const log = await Log.open(
    source,
    { ...flags, mark, sampleRate: rate },
    (bytes) => (job.progress[0] += bytes / size / 3),
  );
  const { timing, frames, columnNames: columns } = log;
  warnings.push(...log.warnings);
  const sampleRate = rate ?? timing!.sampleRate;
  const run = createProcessor(log, sampleRate, job, warnings);
  const details = {
    kind: 'log',
    sampleRate: sampleRate ?? null,
    channels: columns.length,
    frames,
    columns,
    timeColumn: timing?.source,
  } as const;
  if (dryRun) return details;

  const shownRate = sampleRate ?? timing!.meanRate;
  const picture = await startPicture(job, {
    channel: columns[0],
    rates: [shownRate, shownRate],
    frames,
    isTimed: !sampleRate,
  });
  const clock = sampleRate === undefined ? timing!.startClock() : undefined;
  const sink = await openOutput(job);
  let gaps = 0;
  try {
    await run(async (filter) => {
      await sink.write(log.preamble);
      for await (const batch of log.batches()) {
        gaps += countGaps(log, batch, job);
        const seconds = clock && batch.rows.map(clock);
        const output = filter(batch, seconds);
        picture?.before.add(batch.samples, columns.length, seconds);
        picture?.after.add(output, columns.length, seconds);
        await sink.write(batch.rewrite(output));
        job.progress[0] += (2 * batch.rows.length) / frames / 3;
      }
    }, sink);
    await picture?.save();
    await sink.commit();
  } catch (error) {
    await sink.abort();
    throw error;
  }
  return { ...details, gaps };
}
