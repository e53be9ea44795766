// Settles every input and output, and refuses what could lose a file, before any work starts.
import { realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { resolveLinks } from '../../formats/links.js';
import { UsageError } from '../failure.js';
import { isFolder, standsForMany } from './inputs.js';
import { PIPE } from '../input-flags.js';
import type { Job, Paths } from './job.js';
import { findInputs } from './recordings.js';

/** The same text for two paths to one file, whether it exists yet or not. */
function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return ino === 0n ? realpathSync(path) : `${dev}:${ino}`;
  } catch {
    const target = resolve(resolveLinks(path));
    const parent = dirname(target);
    // Windows and macOS do not tell A.wav from a.wav.
    const name = process.platform === 'linux' ? basename(target) : basename(target).toLowerCase();
    return parent === target ? parent : `${identityOf(parent)}/${name}`;
  }
}

export function isPlainFile(path: string): boolean {
  try {
    return path !== PIPE && statSync(path).isFile();
  } catch {
    return false;
  }
}

export function checkNothingIsLost(files: readonly Paths[]): void {
  const readers = new Map(
    files.filter(({ input }) => isPlainFile(input)).map(({ input }) => [identityOf(input), input]),
  );
  const writers = new Map<string, string>();
  for (const { input, output, plot } of files) {
    for (const target of [output, plot ?? PIPE].filter((path) => path !== PIPE)) {
      const identity = identityOf(target);
      if (readers.has(identity))
        throw new UsageError(`${target} would replace the input ${readers.get(identity)}. Write somewhere else.`);
      if (writers.has(identity)) {
        throw new UsageError(
          `${writers.get(identity)} and ${input} would both be written to ${target}. Give the folder above them, or filter them one at a time.`,
        );
      }
      writers.set(identity, input);
    }
  }
}

/** @returns The files to filter, the places that gave none and why, and the other files in the folders. */
export async function planFiles(
  args: readonly string[],
  job: Pick<Job, 'flags' | 'recipe'>,
): Promise<{ files: Paths[]; faults: Map<string, string>; leftOut: string[] }> {
  const { output, plot } = job.flags;
  const isBatch = args.length > 1 || standsForMany(args[0]);
  const toFolder = isBatch || /[/\\]$/.test(output) || (output !== PIPE && isFolder(output));
  if (toFolder && args.includes(PIPE))
    throw new UsageError('Standard input (-) has no name, so it goes alone, with -o naming a file or -.');
  if (
    isBatch &&
    (output === PIPE || isPlainFile(output) || (/\.(wav|csv|tsv|jsonl)$/i.test(output) && !isFolder(output)))
  ) {
    throw new UsageError(`There may be several inputs, so -o must be a folder, not ${output}.`);
  }
  if (isBatch && plot && /\.svg$/i.test(plot))
    throw new UsageError(`There may be several inputs, so --plot must be a folder, not ${plot}.`);
  if (!isBatch && plot && !/(\.svg|[/\\])$/i.test(plot) && !isFolder(plot))
    throw new UsageError('--plot draws SVG, so its file must end in .svg.');

  if (!toFolder && /\.(mp3|flac|ogg|opus|aiff?|m4a|aac|xlsx?)$/i.test(output)) {
    throw new UsageError(`Tustin writes WAV, raw samples and text, so ${output} would not be what its name says.`);
  }

  const { inputs, faults, leftOut } = await findInputs(args, job, output);
  const files = inputs.map(({ path, name }) => ({
    input: path,
    output: toFolder ? join(output, name) : output,
    plot: plot && (/\.svg$/i.test(plot) ? plot : join(plot, `${name}.svg`)),
    makesFolders: toFolder,
  }));
  checkNothingIsLost(files);
  return { files, faults, leftOut };
}
