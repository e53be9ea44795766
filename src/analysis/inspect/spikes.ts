import { count, list, rounded } from '../../base/text.js';
import { largest, smallest, sum } from '../../math/numbers.js';
import { readRecipe, type Recipe } from '../../sensors/recipe.js';
import { replay } from '../replay.js';
import { type Excerpt, lengthOf, withValues } from './excerpts.js';
import type { Finding } from './finding.js';
import { median, quantile, sortedSample, sortedSteps } from './statistics.js';

/** A spike is at most as long as the guard will hold out, and this many times the steps round it. */
const LONGEST = 2;
const PROMINENCE = 6;
const NEIGHBOURS = 12;

const MOST_LEVELS = 200;

/** More than this share are the signal itself. */
const MOST_SHARE = 0.1;

/** What probes and loggers give when they fail. */
const ERROR_CODE = /^(-127|85|-?9{3,}(\.9+)?|-3276[78]|32767|65535|4294967295)$/;

interface Spike {
  values: Float64Array;
  at: number;
  length: number;
  /** From the readings on its two sides. */
  height: number;
}

export interface Spikes {
  finding: Finding;
  guards: Pick<Recipe, 'spikes' | 'ignore'>;
  /** With the reading before each spike in its place. */
  excerpts: Excerpt[];
}

/** A drum hit rings on, and a heartbeat has its flanks: neither is alone among small steps. */
function spikesIn(values: Float64Array, least: number): Spike[] {
  const spikes: Spike[] = [];
  for (let at = 1; at < values.length - 1; at++) {
    const before = values[at - 1];
    const rise = Math.abs(values[at] - before);
    if (rise <= least) continue;
    const isBack = (value: number): boolean => Math.abs(value - before) < rise / 4;
    const length = values.subarray(at + 1, at + 1 + LONGEST).findIndex(isBack) + 1;
    if (length === 0) continue;
    const near = [
      values.subarray(Math.max(0, at - NEIGHBOURS), at),
      values.subarray(at + length, at + length + NEIGHBOURS),
    ];
    const steps = near.map((side) => Array.from(side.subarray(1), (value, index) => Math.abs(value - side[index])));
    // Another spike may be near, so the largest steps do not count; but those right beside it do.
    const usual = Math.max(
      ...steps.map(
        (side) =>
          quantile(
            side.toSorted((a, b) => a - b),
            0.7,
          ) ?? 0,
      ),
    );
    const flanks = Math.max(steps[0].at(-1) ?? 0, Math.min(steps[1][0] ?? 0, steps[1][2] ?? 0));
    if (rise < PROMINENCE * Math.max(usual, flanks / 1.5)) continue;
    spikes.push({ values, at, length, height: rise });
    at += length;
  }
  return spikes;
}

/** The levels that the signal jumps to and then stays at. A heater that is sometimes on only briefly has such. */
function levelsIn(values: Float64Array, least: number): number[] {
  const levels: number[] = [];
  for (let at = LONGEST + 1; at < values.length - LONGEST && levels.length < MOST_LEVELS; at++) {
    const jump = Math.abs(values[at] - values[at - 1]);
    if (jump <= least) continue;
    const stays = (from: number, way: number): boolean =>
      [1, LONGEST].every((far) => Math.abs(values[from + way * far] - values[from]) < jump / 4);
    if (stays(at, 1) && stays(at - 1, -1)) levels.push(values[at - 1], values[at]);
  }
  return levels;
}

/** Pulses that come about once a second, at a rate that gives a heartbeat one or two samples. */
function areBeats(spikes: readonly Spike[], step: number): boolean {
  const gaps = spikes
    .slice(1)
    .flatMap(({ values, at }, index) => (values === spikes[index].values ? [(at - spikes[index].at) * step] : []));
  const usual = median(gaps);
  const isUsual = (gap: number): boolean => Math.abs(gap / usual - Math.max(1, Math.round(gap / usual))) < 0.2;
  const [heights, signs] = [
    spikes.map(({ height }) => height),
    spikes.map(({ values, at }) => Math.sign(values[at] - values[at - 1])),
  ];
  const areAlike = Math.abs(sum(signs)) > 0.8 * spikes.length && largest(heights) < 3 * median(heights);
  return (
    step >= 0.002 &&
    step <= 0.025 &&
    gaps.length >= 3 &&
    usual > 0.25 &&
    usual < 2.5 &&
    areAlike &&
    gaps.filter(isUsual).length > 0.75 * gaps.length
  );
}

/** Codes that lie far from all other values, and so can be named. They may last for any time. */
function findErrorCodes(excerpts: readonly Excerpt[]): Map<number, number> {
  const sorted = sortedSample(excerpts);
  const isCode = (value: number): boolean => Math.abs(value) >= 85 && ERROR_CODE.test(String(value));
  const others = sorted.filter((value) => !isCode(value));
  const [low, high] = [quantile(others, 0.01), quantile(others, 0.99)];
  const reach = 3 * (high - low);
  const codes = new Map<number, number>();
  // Something that is either off or at 999 is no probe.
  if (others.length < sorted.length / 2 || (low === 0 && high === 0)) return codes;
  for (const { values } of excerpts) {
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if ((value < low - reach || value > high + reach) && isCode(value)) codes.set(value, (codes.get(value) ?? 0) + 1);
    }
  }
  return codes;
}

/** How many readings the guard that learns from the signal would judge wrongly. */
function misjudged(excerpts: readonly Excerpt[], spikes: readonly Spike[]): { missed: number; refused: number } {
  let [caught, refused] = [0, 0];
  for (const { values } of excerpts) {
    const bad = new Set(
      spikes.flatMap((spike) => (spike.values === values ? [spike.at, spike.at + spike.length - 1] : [])),
    );
    const { rejected } = replay(readRecipe({ filter: [], spikes: true, sampleRate: 1 }), { values });
    for (const at of rejected) {
      if (bad.has(at)) caught++;
      else refused++;
    }
  }
  return { missed: sum(spikes.map(({ length }) => length)) - caught, refused };
}

function replaced(excerpts: readonly Excerpt[], isBad: (values: Float64Array, at: number) => boolean): Excerpt[] {
  return withValues(excerpts, (values) => {
    let last = values.find((_, at) => !isBad(values, at)) ?? 0;
    return values.map((value, at) => (isBad(values, at) ? last : (last = value)));
  });
}

function withoutSpikes(excerpts: readonly Excerpt[], spikes: readonly Spike[]): Excerpt[] {
  const places = new Map(excerpts.map(({ values }) => [values, new Set<number>()]));
  for (const { values, at, length } of spikes)
    places
      .get(values)!
      .add(at)
      .add(at + length - 1);
  return replaced(excerpts, (values, at) => places.get(values)!.has(at));
}

function findLoneSpikes(excerpts: readonly Excerpt[], step: number): Spike[] {
  const [steps, sorted] = [sortedSteps(excerpts), sortedSample(excerpts)];
  // What rests at zero, such as a rain gauge or a plug, has pulses for its signal.
  if (quantile(sorted, 0.25) === 0 && quantile(sorted, 0.75) === 0) return [];
  // A quantised signal's steps are mostly 0, and a flat one has no others than its spikes.
  const finest = steps.find((size) => size > 0) ?? Infinity;
  const floor = Math.min(5 * finest, Math.max(0.05 * Math.abs(quantile(sorted, 0.5)), 0.5 * finest));
  const least = Math.max(PROMINENCE * quantile(steps, 0.8), floor);
  const candidates = excerpts.flatMap(({ values }) => spikesIn(values, least));
  if (candidates.length > MOST_SHARE * lengthOf(excerpts) || areBeats(candidates, step)) return [];
  const levels = excerpts.flatMap(({ values }) => levelsIn(values, least));
  // A signal that is at times restless makes steps of that size itself.
  const restless = 2 * quantile(sortedSteps(withoutSpikes(excerpts, candidates)), 0.99);
  return candidates.filter(
    ({ values, at, height }) =>
      height > restless && !levels.some((level) => Math.abs(level - values[at]) < height / 10),
  );
}

/**
 * @param step The usual time between readings, in seconds.
 * @param needsJump Whether the guard must be told the size of a spike, even if it could learn it.
 */
export function findSpikes(given: readonly Excerpt[], step: number, needsJump = false): Spikes | undefined {
  const codes = findErrorCodes(given);
  const excerpts = codes.size > 0 ? replaced(given, (values, at) => codes.has(values[at])) : given;
  const spikes = findLoneSpikes(excerpts, step);
  if (spikes.length + codes.size === 0) return undefined;

  const guards: Spikes['guards'] = {};
  const sentences: string[] = [];
  const total = lengthOf(given);
  if (codes.size > 0) {
    guards.ignore = [...codes.keys()].slice(0, 8);
    sentences.push(
      `${sum([...codes.values()])} of ${total} readings are ${list(guards.ignore.map(String), 'or')}, which looks like an error code.`,
    );
  }
  if (spikes.length > 0) {
    const heights = spikes.map(({ height }) => height);
    const { missed, refused } = misjudged(excerpts, spikes);
    const learns = !needsJump && missed <= 0.05 * spikes.length && refused <= spikes.length + 0.002 * total;
    guards.spikes = learns || { jump: Number((0.7 * smallest(heights)).toPrecision(2)) };
    sentences.push(
      `There ${spikes.length === 1 ? 'is' : 'are'} ${count(spikes.length, 'spike')} in ${total} readings, up to ${rounded(largest(heights), 3)} away from the readings round them.`,
    );
  }
  return { finding: { kind: 'spikes', text: sentences.join(' ') }, guards, excerpts: withoutSpikes(excerpts, spikes) };
}
