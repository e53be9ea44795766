import { extname } from 'node:path';
import { KeptOutputError } from '../../formats/publish.js';
import type { ByteSource } from '../../formats/source.js';
import { codeOf, describeFailure } from '../failure.js';
import { PIPE } from '../input-flags.js';
import { isAudio, withRewinding, withSource } from '../recording.js';
import { filterAudio } from './audio.js';
import type { Details } from '../details.js';
import type { Job, Result } from './job.js';
import { scratchPath } from './output.js';

async function filterSource(source: ByteSource, job: Job, warnings: string[]): Promise<Details> {
  const audio = await isAudio(source, job.input, job.flags);
  if (extname(job.output) !== extname(job.input) && (audio ? /\.[ct]sv$/i : /\.wav$/i).test(job.output)) {
    throw new Error(`Tustin does not convert between audio and logs, so it cannot write ${job.output}.`);
  }
  if (audio && !job.flags.auto) return filterAudio(source, job, warnings);
  // Plain audio does not wait for the rest to load.
  const filter = audio ? (await import('./auto.js')).filterHum : (await import('./log.js')).filterLog;
  return withRewinding(source, scratchPath(job), (file) => filter(file, job, warnings));
}

/** Filters one file, in this thread or as a worker. Any fault becomes part of the result. */
export async function runJob(job: Job): Promise<Result> {
  const { input, output } = job;
  const warnings: string[] = [];
  try {
    return {
      input,
      output,
      status: job.flags.dryRun ? 'planned' : 'filtered',
      ...(await withSource(input, (source) => filterSource(source, job, warnings))),
      warnings,
    };
  } catch (error) {
    // A reader that has seen enough, such as `head`, is no fault.
    if (codeOf(error) === 'EPIPE') return { input, output: PIPE, status: 'filtered', warnings: [] };
    const isWriting = /^(write|fdatasync|rename|link)$/.test((error as NodeJS.ErrnoException).syscall ?? '');
    const reason = describeFailure(error, isWriting ? output : input);
    const kept = error instanceof KeptOutputError ? { keptAs: error.keptAs } : {};
    return { input, output, status: 'failed', error: reason, ...kept, warnings: [] };
  }
}
