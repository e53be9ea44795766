import { invalid } from '../base/error.js';
import { checkBlock, isBlock, type SignalShape } from '../cascade/block.js';
import { isFloatArray, type Samples } from '../cascade/samples.js';
import type { Block } from '../formats/block.js';

/** What the operators take: one sample, interleaved samples, or a block that brings its own rate and channels. */
export type Signal = number | Samples | Block<Samples>;

/** What comes out: the same shape. Only a literal such as `1` has to widen. */
export type Filtered<Value> = Value extends number ? number : Value;

export type Shape = Pick<SignalShape, 'channels'> & Partial<SignalShape>;

/** A block's own shape, or for bare samples the one from the options. */
export function shapeOf(value: unknown, fallback: Shape): Shape {
  if (typeof value === 'number' || isFloatArray(value) || Array.isArray(value)) return fallback;
  if (isBlock(value)) return checkBlock(value);
  const cure = ArrayBuffer.isView(value)
    ? 'Decode bytes with fromPcm, and convert integers with Float64Array.from.'
    : '';
  throw invalid('input', value, 'a number, an array of floats or a block { samples, channels, sampleRate }', cure);
}

/** A copy to keep for later, since a source may reuse its array. */
export function detached<Value>(value: Value): Value {
  if (isBlock(value)) return { ...value, samples: value.samples.slice() };
  return isFloatArray(value) || Array.isArray(value) ? (value.slice() as Value) : value;
}
