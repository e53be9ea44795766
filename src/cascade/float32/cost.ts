// Whether a block runs faster in float32 than in float64. The costs are nanoseconds on a Zen 5 core, fitted to
// measurements; only their ratios matter. Nothing is timed while a filter runs, so that its output is repeatable.
import type { FloatArray } from '../samples.js';
import { FLOAT32_BYTES, LANES } from './contract.js';
import { laneFrames, widthFor } from './lanes.js';
import type { Float32Plan } from './plan.js';

/** Shorter blocks hardly gain with any filter. A filter that gets only such blocks is never planned for float32. */
export const FEWEST_SAMPLES = 1024;

/** A block with fewer has hundreds of channels, whose frames lie too far apart for the cache. */
export const FEWEST_FRAMES = 250;

/** Of one frame in all lanes of a kernel. Few sections wait on their feedback, and so cost more each. */
const PASS = { direct: { base: 1.45, perSection: 0.82 }, delta: { base: 1.8, perSection: 1.05 } };
/** Of one frame of one or two channels in the `simd` back end, copies included. */
const FLOAT64 = { leastAlone: 2.2, leastPair: 2.5, perSection: 0.48 };
/** Of taking one sample into the kernels' memory, or out of it. */
const COPY = { float32: 0.08, float64: 0.25 };
/** Of converting one channel's state in one section, there and back. */
const CONVERSION = 70;

/**
 * The most of a block that one stretch may take. Longer ones gain nothing, and their starts could come so close that a
 * warm-up is written over good output.
 */
const LONGEST_STRETCH = 0.8;

const copyCost = (samples: FloatArray): number =>
  samples.BYTES_PER_ELEMENT === FLOAT32_BYTES ? COPY.float32 : COPY.float64;

function float64Cost(sections: number, channels: number, frames: number): number {
  const pair = Math.max(FLOAT64.leastPair, 2 * sections * FLOAT64.perSection);
  const alone = Math.max(FLOAT64.leastAlone, sections * FLOAT64.perSection);
  return frames * (Math.floor(channels / 2) * pair + (channels % 2) * alone);
}

export function isFaster(
  { sections, stages }: Float32Plan,
  channels: number,
  frames: number,
  input: FloatArray,
  output: FloatArray,
): boolean {
  const width = widthFor(channels);
  let cost = channels * (sections.length * CONVERSION + frames * (copyCost(input) + copyCost(output)));
  for (const { count, origin, warmUp } of stages) {
    const length = laneFrames(width, frames, warmUp);
    if (width < LANES && length > LONGEST_STRETCH * frames) return false;
    const { base, perSection } = origin === 0 ? PASS.direct : PASS.delta;
    cost += Math.ceil(channels / width) * length * (base + count * perSection);
  }
  return cost < float64Cost(sections.length, channels, frames);
}
