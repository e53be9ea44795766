import { duration } from '../../base/text.js';
import type { SmoothSpec } from '../../design/spec.js';
import { logGrid } from '../../math/numbers.js';
import { createSensors } from '../../sensors/sensors.js';
import { type Excerpt, lengthOf } from './excerpts.js';
import type { Pace } from './gaps.js';
import type { Line } from './spectrum.js';
import { isSwitch, quantile, sortedSample } from './statistics.js';

const MOST_READINGS = 12_000;

/** Smoothing has to predict this much better than the last reading does, in mean square. On pure noise it reaches 0.5. */
const LEAST_GAIN = 0.9;

/** The share of a tone that smoothing has to leave. */
const KEPT_OF_TONES = 0.9;

export interface Noise {
  deviation: number;
  /** Absent if any would weaken a tone. */
  filter?: SmoothSpec & { time: string };
}

/** The mean square by which the output misses the next reading. With no time, the output is the reading itself. */
function errorOf(excerpts: readonly Excerpt[], { step }: Pace, time?: number): number {
  const sampleRate = excerpts[0].timesMs ? undefined : 1 / step;
  const sensors = createSensors(
    { filter: time ? { type: 'smooth', time } : [], sampleRate },
    { onWarning: () => undefined },
  );
  let squares = 0;
  for (const { values, timesMs } of excerpts) {
    sensors.reset();
    for (let at = 0; at < values.length - 1; at++)
      squares += (sensors.next('', values[at], timesMs?.[at])! - values[at + 1]) ** 2;
  }
  return squares / lengthOf(excerpts);
}

/** A coarse search, and a finer one round its best. */
function bestTime(excerpts: readonly Excerpt[], pace: Pace, longest: number): { time: number; error: number } {
  const bestOf = (times: number[]): { time: number; error: number } =>
    times.map((time) => ({ time, error: errorOf(excerpts, pace, time) })).sort((a, b) => a.error - b.error)[0];
  const shortest = pace.step / 2;
  const { time } = bestOf(logGrid(shortest, longest, 2 + Math.ceil(Math.log2(longest / shortest))));
  return bestOf(logGrid(Math.max(shortest, time / 1.7), Math.min(longest, time * 1.7), 7));
}

/** The deviation of white noise, from second differences: they leave out what is slow, and their median what is rare. */
function deviationOf(excerpts: readonly Excerpt[]): number {
  const bends = sortedSample(excerpts, (values, at) => Math.abs(values[at] - 2 * values[at - 1] + values[at - 2]), 2);
  return quantile(bends, 0.8) / 1.2816 / Math.sqrt(6);
}

/**
 * The smoothing whose output best predicts the next reading comes close to the best against the true signal.
 *
 * @param tones They may be the signal, so it must leave them.
 * @param floorVariance From the spectrum, if there is one. A fast tone is as hard to predict as noise, but has no floor.
 */
export function findNoise(
  all: readonly Excerpt[],
  pace: Pace,
  tones: readonly Line[],
  floorVariance: number | undefined,
): Noise | undefined {
  const length = Math.ceil(MOST_READINGS / all.length);
  const excerpts = all.map(({ values, timesMs }) => ({
    values: values.subarray(-length),
    timesMs: timesMs?.subarray(-length),
  }));
  const plain = errorOf(excerpts, pace);
  const deviation = deviationOf(excerpts);
  if (!(deviation > 0) || floorVariance! < 0.1 * deviation ** 2 || isSwitch(all)) return undefined;
  const longest = Math.max(2, Math.min(length, excerpts[0].values.length) / 10) * pace.step;
  const best = bestTime(excerpts, pace, longest);
  // Few readings flatter a filter.
  if (!(best.error < plain * (LEAST_GAIN - 1 / Math.sqrt(lengthOf(excerpts))))) return undefined;

  // Two lags of time/2 pass 1 / (1 + (π·f·time)²).
  const limits = tones.map(({ frequency }) => Math.sqrt(1 / KEPT_OF_TONES - 1) / (Math.PI * frequency));
  const time = Math.min(best.time, ...limits);
  const noise = { deviation: Math.sqrt(Math.min(deviation ** 2, floorVariance ?? Infinity)) };
  if (time < pace.step / 2) return noise;
  const [amount, unit] = duration(time).split(' ');
  const short = `${Number(Number(amount).toPrecision(2))} ${unit === 'days' ? 'd' : unit}`;
  return { ...noise, filter: { type: 'smooth', time: short } };
}
