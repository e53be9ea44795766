import { count, duration } from '../../base/text.js';
import { largest, sum } from '../../math/numbers.js';
import { type Excerpt, lengthOf } from './excerpts.js';
import type { Finding } from './finding.js';
import { median } from './statistics.js';

/** A step this many times the usual one is a pause, unless such steps are common. */
const PAUSE = 2.5;

/** Times that are this share of a step off an even grid still have a spectrum. */
const JITTER = 0.1;

export interface Pace {
  /** The usual time between two readings, in seconds. */
  step: number;
  /** Present if they are evenly spaced. */
  sampleRate?: number;
  pauses: number[];
}

export function paceOf(excerpts: readonly Excerpt[], sampleRate: number | undefined): Pace {
  if (sampleRate) return { step: 1 / sampleRate, sampleRate, pauses: [] };
  const clocks = excerpts.map(({ timesMs }) => timesMs!);
  const steps = clocks.flatMap((times) => Array.from(times.subarray(1), (time, at) => (time - times[at]) / 1000));
  const onward = steps.filter((step) => step > 0);
  const between = median(onward);
  // Readings that come in bursts share a stamp.
  const usual = (between * onward.length) / steps.length;
  const long = steps.filter((step) => step > PAUSE * between);
  // A sensor that reports on change has long steps all the time.
  const pauses = long.length > 0.05 * steps.length ? long.filter((step) => step > 30 * usual) : long;

  const mean = sum(steps) / steps.length;
  const isEven = clocks.every((times) => {
    const own = (times.at(-1)! - times[0]) / (times.length - 1);
    return times.every((time, at) => Math.abs(time - times[0] - at * own) <= Math.max(JITTER * own, own < 10 ? 1 : 0));
  });
  return { step: isEven ? mean : usual, sampleRate: isEven && mean > 0 ? 1 / mean : undefined, pauses };
}

/** With a sample rate, the value before a gap stands in for it, so that the rest keep their places. */
export function withoutGaps({ values, timesMs }: Excerpt): Excerpt {
  if (values.every(Number.isFinite) && (timesMs?.every(Number.isFinite) ?? true)) return { values, timesMs };
  if (timesMs) {
    const isThere = (_: number, at: number): boolean => Number.isFinite(values[at] + timesMs[at]);
    return { values: values.filter(isThere), timesMs: timesMs.filter(isThere) };
  }
  let last = values.find(Number.isFinite);
  return {
    values:
      last === undefined
        ? new Float64Array(0)
        : values.map((value) => (Number.isFinite(value) ? (last = value) : last!)),
  };
}

export const countMissing = (excerpts: readonly Excerpt[]): number =>
  sum(excerpts.map(({ values }) => values.reduce((total, value) => total + (Number.isFinite(value) ? 0 : 1), 0)));

export function findGaps(excerpts: readonly Excerpt[], pace: Pace | undefined): Finding[] {
  const missing = countMissing(excerpts);
  const { pauses = [], step = 0 } = pace ?? {};
  const parts = [
    missing > 0 && `${missing} of ${lengthOf(excerpts)} readings have no value.`,
    pauses.length > 0 &&
      `The readings pause ${count(pauses.length, 'time')}, for up to ${duration(largest(pauses))}; they usually come every ${duration(step)}.`,
  ].filter(Boolean);
  return parts.length > 0 ? [{ kind: 'gaps', text: parts.join(' ') }] : [];
}
