import type { Cascade } from '../cascade.js';
import { type Retuner, shareAt } from './retuner.js';
import type { FloatArray } from '../samples.js';

const PIECE_SAMPLES = 4096;

/** These buffers are float64 for any block, so that a Float32Array is rounded only once. */
let mixBuffer = new Float64Array(0);
let instanceBuffer = new Float64Array(0);

/** Filters a block through every instance of a retuner, and mixes them. */
export function runRetuner(retuner: Retuner<Cascade>, channels: number, input: FloatArray, output: FloatArray): void {
  let start = 0;
  while (retuner.isChanging && start < input.length) {
    const left = (input.length - start) / channels;
    const frames = Math.min(left, Math.ceil(PIECE_SAMPLES / channels), retuner.timeToNextChange());
    const piece = input.subarray(start, start + frames * channels);
    output.set(mixInstances(retuner, channels, piece), start);
    retuner.advance(frames);
    start += piece.length;
  }
  if (start === 0) retuner.current.run(input, output);
  else retuner.current.run(input.subarray(start), output.subarray(start));
}

function mixInstances(retuner: Retuner<Cascade>, channels: number, piece: FloatArray): Float64Array {
  const { length } = piece;
  if (mixBuffer.length < length) [mixBuffer, instanceBuffer] = [new Float64Array(length), new Float64Array(length)];
  const [mix, own] = [mixBuffer, instanceBuffer];
  retuner.current.run(piece, mix);
  for (const fadeIn of retuner.fadeIns) {
    fadeIn.instance.run(piece, own);
    if (fadeIn.age < fadeIn.warmUp) continue;
    for (let at = 0, age = fadeIn.age + 1; at < length; age++) {
      const share = shareAt(fadeIn, age);
      for (const end = at + channels; at < end; at++) mix[at] += share * (own[at] - mix[at]);
    }
  }
  return mix.subarray(0, length);
}
