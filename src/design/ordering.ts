import { largest, range, sum } from '../math/numbers.js';
import { halfAngle, logGainAt, ratioOf, type Section, telltaleFrequencies } from './section.js';

/** A section's place in the cascade. */
export interface Placement {
  index: number;
  /** The gain to give it so that the cascade up to here peaks at 1. */
  gain: number;
}

/** Stands in for the logarithm of a gain of 0, so that sums and differences stay finite. */
const LOG_OF_ZERO = -700;

/** A later candidate must be better by more than rounding, so that ties fall the same way on every machine. */
const TIE = 1e-6;

/**
 * Orders sections so that no intermediate signal is far larger or smaller than the result. Rounding error made after a
 * section scales with the peak gain before it, and is then amplified by the peak gain after it; each step takes the
 * section that keeps that product lowest. Sorted by Q instead, a Chebyshev filter of order 128 puts out only noise.
 */
export function orderSections(sos: readonly Section[]): Placement[] {
  const alone = sos.map((section) => [ratioOf(section)]);
  // A pole on the circle has no finite peak to compare.
  const points = telltaleFrequencies(sos)
    .map(halfAngle)
    .map((at) => alone.map((ratios) => Math.max(logGainAt(ratios, at), LOG_OF_ZERO)))
    .filter((point) => point.every(Number.isFinite));
  const whole = points.map(sum);
  const before = points.map(() => 0);

  const noiseGainWith = (index: number): number => {
    let peakBefore = -Infinity;
    let peakAfter = -Infinity;
    for (let at = 0; at < points.length; at++) {
      const gain = before[at] + points[at][index];
      peakBefore = Math.max(peakBefore, gain);
      peakAfter = Math.max(peakAfter, whole[at] - gain);
    }
    return peakBefore + peakAfter;
  };

  const waiting = range(sos.length);
  let logPeak = 0;
  return sos.map(() => {
    const scores = waiting.map(noiseGainWith);
    const best = scores.reduce((leader, score, at) => (score < scores[leader] - TIE ? at : leader), 0);
    const [index] = waiting.splice(best, 1);
    points.forEach((point, at) => (before[at] += point[index]));
    const previousLogPeak = logPeak;
    logPeak = points.length > 0 ? largest(before) : 0;
    return { index, gain: Math.exp(previousLogPeak - logPeak) };
  });
}
