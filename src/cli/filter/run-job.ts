import { extname } from 'node:path';
import { type ByteSource, openSource, StreamSource } from '../../formats/source.js';
import { startsLikeWav } from '../../formats/wav/riff.js';
import { codeOf, describeFailure } from '../failure.js';
import { filterAudio } from './audio.js';
import { type Details, type Job, PIPE, type Result } from './job.js';

/** By content first: recorders and people misname files. */
async function isAudio(source: ByteSource, { input, flags }: Job): Promise<boolean> {
  if (flags.raw) return true;
  return (
    startsLikeWav(await source.read(0, 4)) || /\.(wave?|bwf|rf64|amb|flac|mp3|ogg|opus|aiff?|m4a|caf|w64)$/i.test(input)
  );
}

async function filterSource(job: Job, warnings: string[]): Promise<Details> {
  const source = job.input === PIPE ? new StreamSource(process.stdin) : await openSource(job.input);
  try {
    const audio = await isAudio(source, job);
    if (extname(job.output) !== extname(job.input) && (audio ? /\.[ct]sv$/i : /\.wav$/i).test(job.output)) {
      throw new Error(`Tustin does not convert between audio and logs, so it cannot write ${job.output}.`);
    }
    if (audio) return await filterAudio(source, job, warnings);
    // Audio does not wait for the reader of logs to load.
    return await (await import('./log.js')).filterLog(source, job, warnings);
  } finally {
    await source.close();
  }
}

/** Filters one file, in this thread or as a worker. Any fault becomes part of the result. */
export default async function runJob(job: Job): Promise<Result> {
  const { input, output } = job;
  const warnings: string[] = [];
  try {
    return {
      input,
      output,
      status: job.flags.dryRun ? 'planned' : 'filtered',
      ...(await filterSource(job, warnings)),
      warnings,
    };
  } catch (error) {
    // A reader that has seen enough, such as `head`, is no fault.
    if (codeOf(error) === 'EPIPE') return { input, output: PIPE, status: 'filtered', warnings: [] };
    const isWriting = /^(write|fdatasync|rename|link)$/.test((error as NodeJS.ErrnoException).syscall ?? '');
    return { input, output, status: 'failed', error: describeFailure(error, isWriting ? output : input), warnings: [] };
  }
}
