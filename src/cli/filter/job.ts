// One file's work, as plain data that can go to a worker thread and back.
import type { Encoding } from '../../formats/encodings.js';
import type { LogOptions } from '../../formats/logs/options.js';
import type { Recipe } from '../../sensors/recipe.js';

/** Those for the keys of a recipe are read through {@link Job.recipe}. */
export interface Flags extends Omit<LogOptions, 'mark' | 'sampleRate'> {
  output: string;
  force?: boolean;
  skipExisting?: boolean;
  zeroPhase?: boolean;
  recipe?: unknown;
  fields?: string[];
  rate?: number;
  jobs?: number;
  plot?: string;
  dryRun?: boolean;
  json?: boolean;
  quiet?: boolean;
  encoding?: Encoding;
  dither?: boolean;
  decimate?: number;
  raw?: Encoding;
  channels?: number;
  decimal?: 'point' | 'comma';
}

/** Standard input or output. */
export const PIPE = '-';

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
  const columns = typeof fields === 'string' ? fields.split(',') : fields;
  const mark = flags.decimal && (flags.decimal === 'point' ? '.' : ',');
  return {
    ...flags,
    sampleRate,
    arrays,
    counter,
    wrap,
    mark,
    columns: columns?.some((one) => one.trim()) ? columns : undefined,
  };
}

/** What is known of a file that could be read. This is also the format of --json. */
export interface Details {
  kind: 'wav' | 'raw' | 'log';
  /** Null for unevenly spaced rows. */
  sampleRate: number | null;
  channels: number;
  /** Of the input. Null in a dry run on a pipe. */
  frames: number | null;
  /** Audio: of the output. Levels are in dB below full scale, and null for silence. */
  encoding?: Encoding;
  outputSampleRate?: number;
  inputPeakDb?: number | null;
  peakDb?: number | null;
  clipped?: number;
  /** Logs. */
  columns?: readonly string[];
  timeColumn?: string;
  /** The line that states the sample rate, if that is used. */
  rateLine?: number;
  firstLine?: number;
  newestFirst?: boolean;
  /** Columns of numbers that are no measurements, each with what it is. */
  leftAlone?: readonly string[];
  sensors?: number;
  /** Counts of cells. */
  gaps?: number;
  rejected?: number;
  late?: number;
  firstRejection?: string;
}

export interface Result extends Partial<Details> {
  input: string;
  output: string;
  status: 'filtered' | 'planned' | 'skipped' | 'failed';
  error?: string;
  warnings: string[];
}
