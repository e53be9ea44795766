import { count, rounded } from '../../base/text.js';
import { type Excerpt, withValues } from './excerpts.js';
import type { Finding } from './finding.js';
import { finestOf, isSwitch, median, momentsOf, quantile, sortedSample, sortedSteps } from './statistics.js';

const TURNS = [
  [0, 360],
  [-180, 180],
  [0, 2 * Math.PI],
  [-Math.PI, Math.PI],
];

/** A reading is unwrapped against the median of so many before it, so that a spike adds no turn. */
const RECENT = 5;

export interface Wrap {
  finding: Finding;
  wrap: number | number[];
  /** With the full turns taken out. */
  excerpts: Excerpt[];
}

/** Angles jump from one end of their range to the other, and the short way round such a jump is a step like any other. */
export function findWrap(excerpts: readonly Excerpt[]): Wrap | undefined {
  const { lowest, highest } = momentsOf(excerpts);
  const finest = finestOf(sortedSteps(excerpts));
  const [low, high] =
    TURNS.find(([from, to]) => {
      const slack = 1e-3 * (to - from);
      // A vane with 8 or 16 directions stops a whole step short of the end.
      const margin = Math.max(0.05 * (to - from), finest <= (to - from) / 8 + slack ? finest + slack : 0);
      return lowest >= from - slack && lowest < from + margin && highest <= to + slack && highest > to - margin;
    }) ?? [];
  if (low === undefined) return undefined;
  const turn = high - low;
  const shortWay = (step: number): number => step - turn * Math.round(step / turn);

  const steps = sortedSample(excerpts, (values, at) => Math.abs(shortWay(values[at] - values[at - 1])), 1);
  const usual = Math.max(quantile(steps, 0.75), finest < turn / 4 ? finest : 0);
  const across: number[] = [];
  for (const { values } of excerpts) {
    const isFar = (at: number, other: number): boolean => Math.abs(shortWay(values[at] - values[other])) > 6 * usual;
    const isSpike = (at: number): boolean => isFar(at, at - 1) && isFar(at, at + 1);
    for (let at = 1; at < values.length; at++) {
      const step = values[at] - values[at - 1];
      if (Math.abs(step) > turn / 2 && !isSpike(at) && !isSpike(at - 1)) across.push(Math.abs(shortWay(step)));
    }
  }
  const [jumps, usualJump] = [across.length, median(across)];
  // A switch between 0 and 350 has no values on the way, and its jumps do not end on both sides by small steps.
  const isPlausible = jumps > 0 && usual < turn / 5 && usualJump <= Math.min(turn / 5, 4 * usual);
  const isOffAndOn =
    isSwitch(excerpts) &&
    quantile(
      sortedSample(excerpts, (values, at) => Math.abs(values[at] - low)),
      0.1,
    ) === 0 &&
    usualJump > 1.5 * usual;
  if (!isPlausible || isOffAndOn) return undefined;
  const unwrapped = withValues(excerpts, (values) => {
    const angles = values.slice();
    for (let at = 1; at < angles.length; at++) {
      const recent = median(angles.subarray(Math.max(0, at - RECENT), at));
      // What turns fast has left its recent readings behind.
      const from = Math.abs(shortWay(values[at] - angles[at - 1])) <= 2 * usual ? angles[at - 1] : recent;
      angles[at] = from + shortWay(values[at] - from);
    }
    return angles;
  });
  const text = `These look like angles: they jump between ${rounded(high, 3)} and ${rounded(low, 3)} ${count(jumps, 'time')}, where a plain average would point the wrong way.`;
  return { finding: { kind: 'wrap', text }, wrap: low === 0 ? high : [low, high], excerpts: unwrapped };
}
