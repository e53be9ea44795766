import { mkdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { Trace } from '../../analysis/plot/signal-plot.js';
import { readSpec } from '../../design/read-spec.js';
import { type ByteSink, openFileSink, partPath, streamSink } from '../../formats/sink.js';
import { isStep } from '../../sensors/steps/chain.js';
import { writeTextFile } from '../write-file.js';
import { PIPE } from '../input-flags.js';
import type { Job } from './job.js';

export async function openOutput({ output, part, flags, makesFolders }: Job): Promise<ByteSink> {
  if (output === PIPE) return streamSink(process.stdout);
  if (makesFolders) await mkdir(dirname(output), { recursive: true });
  return openFileSink(output, { overwrite: !!flags.force, part });
}

/** A name for a temporary file: beside a real output, since the system's own folder is often held in memory. */
export const scratchPath = ({ output }: Job, sink?: ByteSink): string =>
  partPath(sink?.rewriteStart ? output : join(tmpdir(), 'tustin'));

export interface Picture {
  before: Trace;
  after: Trace;
  save(): Promise<void>;
}

/** What --plot shows: the rate of the input and of the output, and which channel it is. */
interface Subject {
  channel: string;
  rates: [before: number, after: number];
  frames: number | undefined;
  isTimed?: boolean;
}

export async function startPicture(
  { plot, input, recipe, flags }: Job,
  { channel, rates, frames, isTimed }: Subject,
): Promise<Picture | undefined> {
  if (!plot) return undefined;
  const { plotSignals, Trace } = await import('../../analysis/plot/signal-plot.js');
  const [before, after] = rates.map(
    (rate) => new Trace(rate, frames === undefined ? undefined : (frames * rate) / rates[0]),
  );
  const titles = [recipe.filter ?? []].flat().flatMap((entry) => {
    if (!isStep(entry)) return readSpec(entry, isTimed ? 'continuous' : rates[0], ({ title }) => title);
    const { type, ...keys } = entry;
    return `${type} ${Object.entries(keys)
      .map(([key, value]) => `${key} ${String(value)}`)
      .join(', ')}`.trim();
  });
  return {
    before,
    after,
    async save() {
      await mkdir(dirname(plot), { recursive: true });
      await writeTextFile(
        plot,
        plotSignals([`${input}, ${channel}`, ...titles], before, after),
        !!flags.force || !!flags.skipExisting,
      );
    },
  };
}
