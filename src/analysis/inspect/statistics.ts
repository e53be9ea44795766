import { type Excerpt, lengthOf } from './excerpts.js';

/** Quantiles are taken from about this many values. */
const MOST_SORTED = 20_000;

export const quantile = (sorted: ArrayLike<number>, share: number): number =>
  sorted[Math.min(sorted.length - 1, Math.floor(share * sorted.length))];

export const median = (values: ArrayLike<number>): number => quantile(Float64Array.from(values).sort(), 0.5);

/** What `measure` gives at places all over the excerpts, sorted. It is not asked about the first `skip` of each. */
export function sortedSample(
  excerpts: readonly Excerpt[],
  measure = (values: Float64Array, at: number): number => values[at],
  skip = 0,
): Float64Array {
  const stride = Math.max(1, lengthOf(excerpts) / MOST_SORTED);
  const found: number[] = [];
  for (const { values } of excerpts) {
    // Uneven strides, so that they cannot fall in step with a tone.
    for (let at = skip; at < values.length; at += 1 + Math.floor(2 * (stride - 1) * ((found.length * 0.618) % 1)))
      found.push(measure(values, at));
  }
  return Float64Array.from(found).sort();
}

export const sortedSteps = (excerpts: readonly Excerpt[]): Float64Array =>
  sortedSample(excerpts, (values, at) => Math.abs(values[at] - values[at - 1]), 1);

export interface Moments {
  mean: number;
  deviation: number;
  lowest: number;
  highest: number;
}

export function momentsOf(excerpts: readonly Excerpt[]): Moments {
  const origin = excerpts[0].values[0];
  let [total, squares, lowest, highest] = [0, 0, Infinity, -Infinity];
  for (const { values } of excerpts) {
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      total += value - origin;
      squares += (value - origin) ** 2;
      if (value < lowest) lowest = value;
      if (value > highest) highest = value;
    }
  }
  const shift = total / lengthOf(excerpts);
  const deviation = Math.sqrt(Math.max(0, squares / lengthOf(excerpts) - shift ** 2));
  return { mean: origin + shift, deviation, lowest, highest };
}

/** Whether nearly all values lie at two levels that are far apart for their size, as a heater's 0 and 2000 are. */
export function isSwitch(excerpts: readonly Excerpt[]): boolean {
  const sorted = sortedSample(excerpts);
  const [low, high] = [quantile(sorted, 0.02), quantile(sorted, 0.98)];
  const span = high - low;
  const between = sorted.filter((value) => value > low + 0.15 * span && value < high - 0.15 * span).length;
  return span > 0.1 * Math.max(Math.abs(low), Math.abs(high)) && between < 0.05 * sorted.length;
}

/** The smallest step, which for a quantised sensor is its resolution. */
export const finestOf = (sortedSizes: Float64Array): number => sortedSizes.find((size) => size > 0) ?? Infinity;

/** Whether the signal moves far by small steps, as a temperature does and a standby power does not. */
export function wanders(excerpts: readonly Excerpt[]): boolean {
  const [sorted, steps] = [sortedSample(excerpts), sortedSteps(excerpts)];
  const span = quantile(sorted, 0.95) - quantile(sorted, 0.05);
  return span > 3 * Math.max(quantile(steps, 0.8), finestOf(steps)) && quantile(steps, 0.998) < span / 1.5;
}

/** The median of the readings round each one. At the ends the window stays inside. */
export function runningMedian(values: Float64Array, reach: number): Float64Array {
  const window = values.slice(0, 2 * reach + 1).sort();
  return values.map((_, at) => {
    if (at > reach && at + reach < values.length) {
      const entering = values[at + reach];
      let place = window.indexOf(values[at - reach - 1]);
      for (; place > 0 && window[place - 1] > entering; place--) window[place] = window[place - 1];
      for (; place < window.length - 1 && window[place + 1] < entering; place++) window[place] = window[place + 1];
      window[place] = entering;
    }
    return window[window.length >> 1];
  });
}
