// One file's work, as plain data that can go to a worker thread and back.
import type { Encoding } from '../../formats/encodings.js';
import { badLog } from '../../formats/logs/log-error.js';
import type { LogOptions } from '../../formats/logs/options.js';
import type { Recipe } from '../../sensors/recipe.js';
import type { PaddingOptions } from '../../cascade/zero-phase.js';
import type { Details } from '../details.js';
import { type InputFlags, logOptionsOfFlags } from '../input-flags.js';

/** Those for the keys of a recipe are read through {@link Job.recipe}. */
export interface Flags extends InputFlags, PaddingOptions {
  output: string;
  auto?: boolean;
  force?: boolean;
  skipExisting?: boolean;
  zeroPhase?: boolean;
  recipe?: unknown;
  fields?: string[];
  deadband?: unknown;
  minInterval?: unknown;
  maxInterval?: unknown;
  jobs?: number;
  plot?: string;
  dryRun?: boolean;
  json?: boolean;
  quiet?: boolean;
  encoding?: Encoding;
  dither?: boolean;
  decimate?: number;
}

export interface Paths {
  input: string;
  output: string;
  plot?: string;
  /** Whether the folders on the way to the output are to be made. */
  makesFolders: boolean;
}

export interface Job extends Paths {
  recipe: Recipe;
  flags: Flags;
  /** The output's name while it is being written. */
  part: string;
  /** One number from 0 to 1, in shared memory. */
  progress: Float32Array;
}

export function logOptionsOf({ flags, recipe }: Pick<Job, 'flags' | 'recipe'>): LogOptions {
  const { sampleRate, fields, arrays, counter, wrap } = recipe;
  const entries = typeof fields === 'string' ? fields.split(',') : fields;
  const columns = entries?.flatMap((one) => (typeof one === 'string' ? one : (one.field ?? [])));
  if (arrays === 'runs') throw badLog('arrays "runs" is for messages: a line of a log is one moment.');
  return {
    ...logOptionsOfFlags(flags),
    sampleRate,
    arrays,
    counter: !!counter,
    wrap: wrap ?? entries?.some((one) => typeof one !== 'string' && one.wrap),
    columns: columns?.some((one) => one.trim()) ? columns : undefined,
  };
}

export interface Result extends Partial<Details> {
  input: string;
  output: string;
  status: 'filtered' | 'planned' | 'skipped' | 'failed';
  error?: string;
  /** Where the finished output is, if it could not take its name. */
  keptAs?: string;
  warnings: string[];
}
