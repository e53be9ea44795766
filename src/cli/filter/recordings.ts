// Which files in a folder are recordings.
import { openSource } from '../../formats/source.js';
import { startsLikeWav } from '../../formats/wav/riff.js';
import { type Job, logOptionsOf } from './job.js';

const SURE = /\.(wav|wave|bwf|rf64|amb|csv|tsv|lvm)$/i;
const RAW = /\.(raw|pcm|bin|[suf]\d+(le|be)?)$/i;

/** Notes and programs' logs have these names too, so the content decides. */
const POSSIBLE = /\.(txt|dat|log|asc|prn|tab|rdb|trc|mot|sto|json|jsonl|ndjson)$/i;

export async function isRecording(path: string, job: Pick<Job, 'flags' | 'recipe'>): Promise<boolean> {
  if (job.flags.raw) return RAW.test(path);
  if (!POSSIBLE.test(path)) return SURE.test(path);
  const source = await openSource(path).catch(() => undefined);
  // Why it cannot be opened is told when its turn comes.
  if (!source) return true;
  try {
    if (startsLikeWav(await source.read(0, 4))) return true;
    const { isPlainlyALog } = await import('../../formats/logs/layout.js');
    return await isPlainlyALog(source, logOptionsOf(job));
  } finally {
    await source.close();
  }
}
