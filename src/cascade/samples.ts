import { invalid, quote, TustinError } from '../base/error.js';

export type FloatArray = Float64Array | Float32Array;

/** Interleaved samples: frame 0 of every channel, then frame 1, and so on. */
export type Samples = FloatArray | number[];

/** What comes out for an input: a new array of the same kind. It is spelt so that TypeScript before 5.7 reads it. */
export type SameKind<Input> = Input extends Float32Array
  ? ReturnType<Float32Array['slice']>
  : Input extends Float64Array
    ? ReturnType<Float64Array['slice']>
    : number[];

export type ReadonlySamples = FloatArray | readonly number[];

/** By tag, since arrays from another realm, such as a Node-RED Function node, fail `instanceof`. */
const tagOf = (value: unknown): unknown => ArrayBuffer.isView(value) && (value as FloatArray)[Symbol.toStringTag];

export function isFloatArray(value: unknown): value is FloatArray {
  const tag = tagOf(value);
  return tag === 'Float64Array' || tag === 'Float32Array';
}

export function checkSamples(key: string, value: unknown): asserts value is Samples {
  if (isFloatArray(value) || Array.isArray(value)) return;
  const cure = ArrayBuffer.isView(value) ? 'Convert integer samples first, as with Float64Array.from(samples).' : '';
  throw invalid(key, value, 'a Float64Array, a Float32Array or an array of numbers', cure);
}

/** Checks a block of input, and returns it as a typed array: itself, if it is one. */
export function readBlock(input: unknown, channels: number): FloatArray {
  checkSamples('input', input);
  if (input.length % channels !== 0) {
    const message = `input has ${input.length} samples, which is no whole number of frames of ${channels} channels.`;
    throw new TustinError('INVALID_VALUE', 'input', message);
  }
  if (!Array.isArray(input)) return input;
  // A typed array would quietly turn null and "" into 0.
  const at = input.findIndex((sample) => typeof sample !== 'number');
  if (at < 0) return Float64Array.from(input);
  const message = `input[${at}] is ${quote(input[at])}, not a number. Pass NaN for a missing sample.`;
  throw new TustinError('INVALID_VALUE', 'input', message);
}

export function floatsLike(model: ReadonlySamples, length: number): FloatArray {
  return tagOf(model) === 'Float32Array' ? new Float32Array(length) : new Float64Array(length);
}

/** A fresh float64 result, in the kind of array that the input was. */
export function asKindOf<Input extends ReadonlySamples>(input: Input, result: Float64Array): SameKind<Input> {
  if (Array.isArray(input)) return Array.from(result) as SameKind<Input>;
  return (tagOf(input) === 'Float32Array' ? new Float32Array(result) : result) as SameKind<Input>;
}

export function overlaps(a: FloatArray, b: FloatArray): boolean {
  const end = (array: FloatArray): number => array.byteOffset + array.byteLength;
  return a.buffer === b.buffer && a.byteOffset < end(b) && b.byteOffset < end(a);
}

/** `subarray` that hands out its last view again if that fits. A new one costs as much as filtering 50 samples. */
export function lastView<Kind extends FloatArray>(): (array: Kind, start: number, length: number) => Kind {
  let [viewed, viewStart, viewLength]: [Kind | undefined, number, number] = [undefined, 0, 0];
  let view: Kind;
  return (array, start, length) => {
    if (array !== viewed || start !== viewStart || length !== viewLength) {
      [viewed, viewStart, viewLength] = [array, start, length];
      view = array.subarray(start, start + length) as Kind;
    }
    return view;
  };
}
