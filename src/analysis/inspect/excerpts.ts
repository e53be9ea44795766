import { range } from '../../math/numbers.js';

/** A stretch of one channel. A long signal is judged by a few of them. */
export interface Excerpt {
  readonly values: Float64Array;
  /** Absent if there is a sample rate. */
  readonly timesMs?: Float64Array;
}

export const withValues = (excerpts: readonly Excerpt[], change: (values: Float64Array) => Float64Array): Excerpt[] =>
  excerpts.map(({ values, timesMs }) => ({ values: change(values), timesMs }));

export const lengthOf = (excerpts: readonly Excerpt[]): number =>
  excerpts.reduce((total, { values }) => total + values.length, 0);

const MOST_EXCERPTS = 8;

/** A shorter one would not tell 50 Hz from 60 Hz in audio. */
const SHORTEST = 2 ** 15;

export type Span = readonly [start: number, end: number];

/** Where the excerpts of a signal lie, if they may have so many samples in all. A short one is taken whole. */
export function excerptSpans(length: number, most: number): Span[] {
  if (length <= most) return [[0, length]];
  const count = Math.max(1, Math.min(MOST_EXCERPTS, Math.floor(most / SHORTEST)));
  const size = Math.floor(most / count);
  return range(count)
    .map((at) => Math.floor((count > 1 ? at / (count - 1) : 0.5) * (length - size)))
    .map((start) => [start, start + size]);
}

/** With the last good reading in the place of each bad one; or at the start, the first good one. */
export function replaced(
  excerpts: readonly Excerpt[],
  isBad: (values: Float64Array, at: number, excerpt: number) => boolean,
): Excerpt[] {
  return excerpts.map(({ values, timesMs }, excerpt) => {
    let last = values.find((_, at) => !isBad(values, at, excerpt)) ?? 0;
    return { values: values.map((value, at) => (isBad(values, at, excerpt) ? last : (last = value))), timesMs };
  });
}
