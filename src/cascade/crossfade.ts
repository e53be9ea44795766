import type { Cascade } from './cascade.js';
import { type Handover, shareAt } from './handover.js';
import type { FloatArray } from './samples.js';

const PIECE_SAMPLES = 4096;

/** Float64 whatever the block is, so that a Float32Array is rounded only once. */
let mixBuffer = new Float64Array(0);
let voiceBuffer = new Float64Array(0);

/** Filters a block through every voice of a handover, and mixes them. */
export function runHandover(
  handover: Handover<Cascade>,
  channels: number,
  input: FloatArray,
  output: FloatArray,
): void {
  let start = 0;
  while (handover.isChanging && start < input.length) {
    const left = (input.length - start) / channels;
    const frames = Math.min(left, Math.ceil(PIECE_SAMPLES / channels), handover.timeToNextChange());
    const piece = input.subarray(start, start + frames * channels);
    output.set(mixVoices(handover, channels, piece), start);
    handover.advance(frames);
    start += piece.length;
  }
  if (start === 0) handover.current.run(input, output);
  else handover.current.run(input.subarray(start), output.subarray(start));
}

function mixVoices(handover: Handover<Cascade>, channels: number, piece: FloatArray): Float64Array {
  const { length } = piece;
  if (mixBuffer.length < length) [mixBuffer, voiceBuffer] = [new Float64Array(length), new Float64Array(length)];
  const [mix, own] = [mixBuffer, voiceBuffer];
  handover.current.run(piece, mix);
  for (const arrival of handover.arrivals) {
    arrival.voice.run(piece, own);
    if (arrival.age < arrival.warmUp) continue;
    for (let at = 0, age = arrival.age + 1; at < length; age++) {
      const share = shareAt(arrival, age);
      for (const end = at + channels; at < end; at++) mix[at] += share * (own[at] - mix[at]);
    }
  }
  return mix.subarray(0, length);
}
