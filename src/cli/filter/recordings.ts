// Which files in a folder are recordings.
import { resolve } from 'node:path';
import { WAV_NAME } from '../../formats/folders.js';
import { openSource } from '../../formats/source.js';
import { startsLikeWav } from '../../formats/wav/riff.js';
import { describeFailure } from '../failure.js';
import { expandInput, type Input, isFolder } from './inputs.js';
import { type Job, logOptionsOf } from './job.js';

const LOG = /\.(csv|tsv|lvm)$/i;
const RAW = /\.(raw|pcm|bin|[suf]\d+(le|be)?)$/i;

/** Notes and programs' logs have these names too, so the content decides. */
const POSSIBLE = /\.(txt|dat|log|asc|prn|tab|rdb|trc|mot|sto|json|jsonl|ndjson)$/i;

async function isRecording(path: string, job: Pick<Job, 'flags' | 'recipe'>): Promise<boolean> {
  if (job.flags.raw) return RAW.test(path);
  if (!POSSIBLE.test(path)) return WAV_NAME.test(path) || LOG.test(path);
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

/** @returns The recordings that the arguments stand for, the places that gave none and why, and the other files there. */
export async function findInputs(
  args: readonly string[],
  job: Pick<Job, 'flags' | 'recipe'>,
  output: string,
): Promise<{ inputs: Input[]; faults: Map<string, string>; leftOut: string[] }> {
  const inputs = new Map<string, Input>();
  const faults = new Map<string, string>();
  const others = new Set<string>();
  for (const argument of args) {
    const found: Input[] = [];
    const takesAll = !isFolder(argument);
    const faultsBefore = faults.size;
    const onUnreadable = (folder: string, error: unknown): unknown =>
      faults.set(folder, describeFailure(error, folder));
    for (const input of await expandInput(argument, output, onUnreadable)) {
      if (takesAll || (await isRecording(input.path, job))) found.push(input);
      else others.add(input.path);
    }
    if (found.length === 0 && faults.size === faultsBefore)
      faults.set(argument, `${argument}: There are no recordings here.`);
    // A file that two arguments name is taken once.
    for (const input of found) if (!inputs.has(resolve(input.path))) inputs.set(resolve(input.path), input);
  }
  return { inputs: [...inputs.values()], faults, leftOut: [...others].filter((path) => !inputs.has(resolve(path))) };
}
