import { checkNumber, isRecord, POSITIVE } from '../base/fields.js';
import { CHANNELS } from './options.js';
import { checkSamples, type ReadonlySamples, type Samples } from './samples.js';

/** What it takes to make sense of interleaved samples. */
export interface SignalShape {
  channels: number;
  /** In Hz. */
  sampleRate: number;
}

/** Whole frames that bring their own shape. */
export interface SampleBlock<Kind extends ReadonlySamples = Samples> extends SignalShape {
  /** Interleaved: frame 0 of every channel, then frame 1, and so on. */
  samples: Kind;
}

/** By its samples, so that a sensor's reading with a count called `samples` is not mistaken for one. */
export function isBlock(value: unknown): value is SampleBlock {
  return isRecord(value) && (Array.isArray(value.samples) || ArrayBuffer.isView(value.samples));
}

/**
 * JSON makes an object of a typed array, with the keys "0", "1" and so on, and null of NaN. This gives a block that has
 * been through it its samples back, and leaves anything else as it is.
 */
export function revived<Value>(value: Value): Value {
  if (!isRecord(value) || typeof value.sampleRate !== 'number' || typeof value.channels !== 'number') return value;
  const { samples } = value;
  const toSample = (sample: unknown): unknown => sample ?? NaN;
  if (Array.isArray(samples)) return samples.includes(null) ? { ...value, samples: samples.map(toSample) } : value;
  if (!isRecord(samples)) return value;
  const numbers = Object.values(samples).map(toSample);
  const isList = numbers.every((sample, at) => typeof sample === 'number' && at in samples);
  return isList ? { ...value, samples: Float64Array.from(numbers as number[]) } : value;
}

export function checkBlock<Given extends SampleBlock>(block: Given): Given {
  checkSamples('samples', block.samples);
  checkNumber('channels', block.channels, CHANNELS);
  checkNumber('sampleRate', block.sampleRate, POSITIVE);
  return block;
}

export const sameShape = (a: Partial<SignalShape>, b: Partial<SignalShape>): boolean =>
  a.channels === b.channels && a.sampleRate === b.sampleRate;
