import { count, rounded } from '../../base/text.js';
import { type Excerpt, withValues } from './excerpts.js';
import type { Finding } from './finding.js';
import { isSwitch, momentsOf, quantile, sortedSample } from './statistics.js';

const TURNS = [
  [0, 360],
  [-180, 180],
  [0, 2 * Math.PI],
  [-Math.PI, Math.PI],
];

export interface Wrap {
  finding: Finding;
  wrap: number | number[];
  /** With the full turns taken out. */
  excerpts: Excerpt[];
}

/** Angles jump from one end of their range to the other, and the short way round such a jump is a step like any other. */
export function findWrap(excerpts: readonly Excerpt[]): Wrap | undefined {
  const { lowest, highest } = momentsOf(excerpts);
  const [low, high] =
    TURNS.find(([from, to]) => {
      const [margin, slack] = [0.05 * (to - from), 1e-3 * (to - from)];
      return lowest >= from - slack && lowest < from + margin && highest <= to + slack && highest > to - margin;
    }) ?? [];
  if (low === undefined) return undefined;
  const turn = high - low;
  const shortWay = (step: number): number => step - turn * Math.round(step / turn);

  let [jumps, acrossJumps] = [0, 0];
  const unwrapped = withValues(excerpts, (values) => {
    let angle = values[0];
    return values.map((value, at) => {
      const step = at > 0 ? value - values[at - 1] : 0;
      if (Math.abs(step) > turn / 2) [jumps, acrossJumps] = [jumps + 1, acrossJumps + Math.abs(shortWay(step))];
      return (angle += shortWay(step));
    });
  });
  const usual = quantile(
    sortedSample(excerpts, (values, at) => Math.abs(shortWay(values[at] - values[at - 1])), 1),
    0.9,
  );
  // A switch between 0 and 350 has no values on the way, and its jumps do not end on both sides by small steps.
  const isPlausible = jumps > 0 && usual < turn / 4 && acrossJumps / jumps <= Math.min(turn / 5, 3 * usual);
  const isOffAndOn =
    isSwitch(excerpts) &&
    quantile(
      sortedSample(excerpts, (values, at) => Math.abs(values[at] - low)),
      0.1,
    ) === 0 &&
    acrossJumps / jumps > usual;
  if (!isPlausible || isOffAndOn) return undefined;
  const text = `These look like angles: they jump between ${rounded(high, 3)} and ${rounded(low, 3)} ${count(jumps, 'time')}, where a plain average would point the wrong way.`;
  return { finding: { kind: 'wrap', text }, wrap: low === 0 ? high : [low, high], excerpts: unwrapped };
}
