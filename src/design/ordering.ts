import { largest, range, sum } from '../math/numbers.js';
import { halfAngle, logGainAt, ratioOf, type Section, telltaleFrequencies } from './section.js';

/** A section's place in the cascade. */
export interface Placement {
  index: number;
  /** The gain to give it so that the cascade up to here peaks at 1. */
  gain: number;
}

/** How far below its own peak a section's gain still counts, as a logarithm. Inside a null, nothing is at stake. */
const DEPTH = 12;

/** A later candidate must be better by more than rounding, so that ties fall the same way on every machine. */
const TIE = 1e-6;

/**
 * Orders sections so that no intermediate signal is far larger or smaller than the result: after k of n sections, the
 * gain in dB is to be near k/n of the whole at every frequency. Each step takes the section that comes closest to that.
 * Sorted by Q instead, a Chebyshev filter of order 128 amplifies its own rounding errors until they drown the signal.
 */
export function orderSections(sos: readonly Section[]): Placement[] {
  const alone = sos.map((section) => [ratioOf(section)]);
  // A pole on the circle has no finite peak to compare.
  const points = telltaleFrequencies(sos)
    .map(halfAngle)
    .filter((at) => alone.every((ratios) => logGainAt(ratios, at) < Infinity));
  const logGains = alone.map((ratios) => points.map((at) => logGainAt(ratios, at)));
  const excesses = overMean(logGains.map(shapeOf));

  const drift = points.map(() => 0);
  const driftWith = (index: number): number => {
    let squares = 0;
    for (let at = 0; at < points.length; at++) squares += (drift[at] + excesses[index][at]) ** 2;
    return squares;
  };

  const waiting = range(sos.length);
  const logGain = points.map(() => 0);
  let logPeak = 0;
  return sos.map(() => {
    const scores = waiting.map(driftWith);
    const best = scores.reduce((leader, score, at) => (score < scores[leader] - TIE ? at : leader), 0);
    const [index] = waiting.splice(best, 1);
    points.forEach((_, at) => {
      drift[at] += excesses[index][at];
      logGain[at] += logGains[index][at];
    });
    const previousLogPeak = logPeak;
    if (Number.isFinite(largest(logGain))) logPeak = largest(logGain);
    return { index, gain: Math.exp(previousLogPeak - logPeak) };
  });
}

/** A section's log gain without its level, which floating point does not mind, and without the depths of its nulls. */
function shapeOf(logGains: readonly number[]): number[] {
  const floor = largest(logGains) - DEPTH;
  const floored = logGains.map((gain) => Math.max(gain, floor));
  const level = sum(floored) / floored.length;
  return floored.map((gain) => gain - level);
}

/** Each row less the mean of all rows. */
function overMean(rows: readonly number[][]): number[][] {
  const means = rows[0].map((_, at) => sum(rows.map((row) => row[at])) / rows.length);
  return rows.map((row) => row.map((value, at) => value - means[at]));
}
