import { checkNumber, isRecord, POSITIVE } from '../base/fields.js';
import { CHANNELS } from './options.js';
import { checkSamples, type Samples } from './samples.js';

/** What it takes to make sense of interleaved samples. */
export interface SignalShape {
  channels: number;
  /** In Hz. */
  sampleRate: number;
}

/** Whole frames that bring their own shape. */
export interface SampleBlock<Kind extends Samples = Samples> extends SignalShape {
  /** Interleaved: frame 0 of every channel, then frame 1, and so on. */
  samples: Kind;
}

/** By its samples, so that a sensor's reading with a count called `samples` is not mistaken for one. */
export function isBlock(value: unknown): value is SampleBlock {
  return isRecord(value) && (Array.isArray(value.samples) || ArrayBuffer.isView(value.samples));
}

export function checkBlock<Given extends SampleBlock>(block: Given): Given {
  checkSamples('samples', block.samples);
  checkNumber('channels', block.channels, CHANNELS);
  checkNumber('sampleRate', block.sampleRate, POSITIVE);
  return block;
}

export const sameShape = (a: Partial<SignalShape>, b: Partial<SignalShape>): boolean =>
  a.channels === b.channels && a.sampleRate === b.sampleRate;
