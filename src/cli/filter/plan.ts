// Settles every input and output, and refuses what could lose a file, before any work starts.
import { join } from 'node:path';
import { isFolder } from '../../formats/folders.js';
import { formatNamed } from '../../recordings/formats.js';
import { some } from '../details.js';
import { UsageError } from '../failure.js';
import { PIPE } from '../input-flags.js';
import { findInputs, type Inputs, isBatch } from '../inputs.js';
import { checkNothingIsLost, isPlainFile, plotPaths } from '../outputs.js';
import { type Job, type JobPaths, readOptionsOf } from './job.js';

export async function planFiles(
  args: readonly string[],
  job: Pick<Job, 'flags' | 'recipe'>,
): Promise<Omit<Inputs, 'inputs'> & { files: JobPaths[] }> {
  const { output, plot } = job.flags;
  const isMany = isBatch(args);
  const toFolder = isMany || /[/\\]$/.test(output) || (output !== PIPE && isFolder(output));
  if (toFolder && args.includes(PIPE))
    throw new UsageError('Standard input (-) has no name, so it goes alone, with -o naming a file or -.');
  const looksLikeFile = (!!formatNamed(output) || /\.jsonl$/i.test(output)) && !isFolder(output);
  if (isMany && (output === PIPE || isPlainFile(output) || looksLikeFile))
    throw new UsageError(`There may be several inputs (${some(args, 3)}), so -o must be a folder, not ${output}.`);
  const plotOf = plotPaths(plot, isMany);
  if (!toFolder && /\.(xlsx?|wma|webm|mka|wv|ape|ac3|amr)$/i.test(output))
    throw new UsageError(`Tustin does not write this format, so ${output} would not be what its name says.`);

  const { inputs, ...rest } = await findInputs(args, readOptionsOf(job), job.flags);
  const files = inputs.map(({ path, name }) => ({
    input: path,
    output: toFolder ? join(output, name) : output,
    plot: plotOf(name),
    makesFolders: toFolder,
  }));
  checkNothingIsLost(files);
  return { files, ...rest };
}
