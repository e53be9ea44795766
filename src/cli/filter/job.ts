// One file's work, as plain data that can go to a worker thread and back.
import type { TimeUnit } from '../../base/duration.js';
import type { Between, Gaps, Start } from '../../cascade/options.js';
import type { Spec } from '../../design/spec.js';
import type { DateOrder } from '../../formats/csv/dates.js';
import type { Encoding } from '../../formats/encodings.js';

export interface Flags {
  output: string;
  force?: boolean;
  skipExisting?: boolean;
  zeroPhase?: boolean;
  start?: Start;
  gaps?: Gaps;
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
  columns?: string[];
  time?: string;
  timeUnit?: TimeUnit;
  dateOrder?: DateOrder;
  between?: Between;
  delimiter?: string;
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
  spec: Spec;
  flags: Flags;
  /** The output's name while it is being written. */
  part: string;
  /** One number from 0 to 1, in shared memory. */
  progress: Float32Array;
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
  columns?: string[];
  timeColumn?: string;
  gaps?: number;
}

export interface Result extends Partial<Details> {
  input: string;
  output: string;
  status: 'filtered' | 'planned' | 'skipped' | 'failed';
  error?: string;
  warnings: string[];
}
