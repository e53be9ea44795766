import { checkNumber, isRecord, POSITIVE } from '../base/fields.js';
import { CHANNELS } from '../cascade/options.js';
import { checkSamples, type Samples } from '../cascade/samples.js';
import type { Encoding } from './encodings.js';

/** What it takes to make sense of interleaved samples. */
export interface SignalShape {
  channels: number;
  /** In Hz. */
  sampleRate: number;
}

/** A run of whole frames from a signal. Operators pass any further properties on. */
export interface Block<Kind extends Samples = Float64Array> extends SignalShape {
  /** Interleaved: frame 0 of every channel, then frame 1, and so on. */
  samples: Kind;
  /** How the source stored its samples. Sinks use it unless they are told otherwise. */
  encoding?: Encoding;
  /** From a WAV file that says which loudspeaker each channel is for. */
  channelMask?: number;
}

/** By its samples, so that a sensor's reading with a count called `samples` is not mistaken for one. */
export function isBlock(value: unknown): value is Block<Samples> {
  return isRecord(value) && (Array.isArray(value.samples) || ArrayBuffer.isView(value.samples));
}

export function checkBlock(block: Block<Samples>): Block<Samples> {
  checkSamples('samples', block.samples);
  checkNumber('channels', block.channels, CHANNELS);
  checkNumber('sampleRate', block.sampleRate, POSITIVE);
  return block;
}

export const sameShape = (a: Partial<SignalShape>, b: Partial<SignalShape>): boolean =>
  a.channels === b.channels && a.sampleRate === b.sampleRate;

/** Two blocks of one signal as one. Either may be missing. */
export function joinBlocks(first: Block | undefined, second: Block | undefined): Block | undefined {
  if (!first || !second) return first ?? second;
  const samples = new Float64Array(first.samples.length + second.samples.length);
  samples.set(first.samples);
  samples.set(second.samples, first.samples.length);
  return { ...first, samples };
}
