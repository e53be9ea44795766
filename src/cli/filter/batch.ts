import { statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { createDecimator } from '../../cascade/decimator.js';
import type { Spec } from '../../design/spec.js';
import { descriptorAt, resolveLinks } from '../../formats/links.js';
import { existsError } from '../../formats/publish.js';
import { partPath, setUnfinished } from '../../formats/sink.js';
import { WAV_ENCODINGS } from '../../formats/wav/encodings.js';
import { keysForLogs } from '../../recordings/flags.js';
import { readRecipe } from '../../sensors/recipe.js';
import { CompiledRecipe } from '../../sensors/compiled-recipe.js';
import { describeFailure, UsageError } from '../failure.js';
import { NO_FILTER } from '../filter-flags.js';
import { checkInputFlags, PIPE } from '../input-flags.js';
import { isPlainFile, type Paths } from '../outputs.js';
import type { Flags, Job, Result } from './job.js';
import { planFiles } from './plan.js';
import { recipeOf } from './recipe-flags.js';
import { Reporter } from './reporter.js';
import { type JobRunner, onThreads } from './threads.js';

/** Refuses flags that are wrong for any input. */
function checkUsage(
  spec: Spec | undefined,
  { recipe, speakers }: Pick<Job, 'recipe' | 'speakers'>,
  flags: Flags,
): void {
  const { raw, encoding, decimate, output, json, auto, normalize } = flags;
  const asked = spec ?? flags.recipe ?? keysForLogs(recipe).find((key) => key !== 'round');
  if (auto && asked)
    throw new UsageError(
      '--auto chooses the filter and the guards itself. To change its choice, start from the command that tustin inspect gives.',
    );
  if (!(auto ?? asked ?? encoding ?? decimate ?? normalize ?? raw) && recipe.round === undefined)
    throw new UsageError(NO_FILTER);
  checkInputFlags({ ...flags, rate: recipe.sampleRate });
  if (encoding && !raw && !(WAV_ENCODINGS as readonly string[]).includes(encoding)) {
    throw new UsageError(`A WAV file cannot be written as ${encoding}. Use one of ${WAV_ENCODINGS.join(', ')}.`);
  }
  if (output === PIPE && json) throw new UsageError('--json and -o - cannot share standard output.');
  if (decimate) createDecimator(decimate);
  // The filters of all speakers together may be more than one chain takes. Each has been checked with its line.
  const filter = speakers ? [recipe.filter].flat().filter((_, at) => !speakers[at]) : recipe.filter;
  new CompiledRecipe(readRecipe({ ...recipe, filter, sampleRate: undefined }), recipe.sampleRate ? 'steady' : 'any');
}

/** The result for a file whose output exists, so that it is skipped or refused without being read. */
function resultIfOutputExists({ input, output, plot }: Paths, { force, skipExisting }: Flags): Result | undefined {
  if (force || descriptorAt(output) !== undefined) return undefined;
  if (skipExisting && isPlainFile(output)) return { input, output, status: 'skipped', warnings: [] };
  const taken = [output, skipExisting ? undefined : plot].find((path) => path && isPlainFile(path));
  return taken
    ? { input, output, status: 'failed', error: describeFailure(existsError(taken)), warnings: [] }
    : undefined;
}

export async function runBatch(args: string[], givenSpec: Spec | undefined, flags: Flags): Promise<void> {
  const { recipe, speakers } = recipeOf(givenSpec, flags);
  checkUsage(givenSpec, { recipe, speakers }, flags);
  const { files, faults, leftOut, isAmongLogs } = await planFiles(args, { flags, recipe });
  const shares = new Float32Array(new SharedArrayBuffer(4 * files.length));
  const sizes = files.map(({ input }) => (isPlainFile(input) ? statSync(input).size : 0));
  const reporter = new Reporter(flags, files.length + faults.size, leftOut);

  for (const [input, error] of faults)
    reporter.add({ input, output: flags.output, status: 'failed', error, warnings: [] });
  const waiting = [...files.keys()].filter((at) => {
    const result = resultIfOutputExists(files[at], flags);
    if (!result) return true;
    sizes[at] = 0;
    reporter.add(result);
    return false;
  });

  async function work(run: JobRunner): Promise<void> {
    for (let at = waiting.pop(); at !== undefined; at = waiting.pop()) {
      const part = partPath(resolveLinks(files[at].output));
      // A worker cannot clean up when the process is interrupted, so this thread does it for all.
      setUnfinished(part, true);
      const result = await run({
        ...files[at],
        recipe,
        speakers,
        flags,
        isAmongLogs,
        part,
        progress: shares.subarray(at, at + 1),
      });
      if (!result?.keptAs) await rm(part, { force: true }).catch(() => undefined);
      setUnfinished(part, false);
      shares[at] = result ? 1 : 0;
      if (!result) return void waiting.push(at);
      reporter.add(result);
    }
  }

  waiting.reverse();
  await reporter.showProgress(sizes, shares);
  await onThreads(Math.min(flags.jobs ?? availableParallelism(), waiting.length), work);
  process.exitCode = reporter.finish();
}
