// The true peak of BS.1770, annex 2: the greatest size of the waveform between the samples too, found by oversampling.
import { largest, range, sum } from '../math/numbers.js';

/** A sinc under a Kaiser window. These keep it within 0.02 dB up to 0.44 of the sample rate. */
const [TAPS, KAISER_BETA] = [32, 5.8];

/** The modified Bessel function I₀, by its power series. */
function besselI0(x: number): number {
  let total = 0;
  for (let k = 1, term = 1; total + term > total; term *= (x / (2 * k++)) ** 2) total += term;
  return total;
}

/** The taps that give the waveform this far past the earlier of a window's two middle samples. */
function tapsFor(fraction: number): Float64Array {
  return Float64Array.from(range(TAPS), (tap) => {
    const distance = tap - (TAPS / 2 - 1) - fraction;
    const window = besselI0(KAISER_BETA * Math.sqrt(1 - ((2 * distance) / TAPS) ** 2)) / besselI0(KAISER_BETA);
    return (window * Math.sin(Math.PI * distance)) / (Math.PI * distance);
  });
}

/** The annex asks for four points a sample, which can miss a peak by 0.69 dB. Eight miss it by 0.17 dB at most. */
const HALFWAY = tapsFor(1 / 2);
const QUARTERS = [1 / 4, 3 / 4].map(tapsFor);
const EIGHTHS = [1 / 8, 3 / 8, 5 / 8, 7 / 8].map(tapsFor);

/** No point is larger than the largest sample of its window by more than this factor. */
const MOST_OVERSHOOT = largest([HALFWAY, ...QUARTERS, ...EIGHTHS].map((taps) => sum(Array.from(taps, Math.abs))));

/**
 * A waveform with nothing above half the sample rate is still at cos(π·d) of its peak, d samples away from it. So finer
 * points are only worked out where the coarser ones reach these shares of the peak so far.
 */
const [NEAR_BY_HALVES, NEAR_BY_QUARTERS] = [Math.cos(Math.PI / 4), Math.cos(Math.PI / 8)];

/** The greatest of `size` and these points of the window that starts at `first`. */
function withPoints(size: number, samples: Float64Array, first: number, phases: readonly Float64Array[]): number {
  for (const taps of phases) {
    let point = 0;
    for (let tap = 0; tap < TAPS; tap++) point += taps[tap] * samples[first + tap];
    size = Math.max(size, Math.abs(point));
  }
  return size;
}

/** The halfway point takes half the multiplications, since its taps are symmetric. */
function halfwayAt(samples: Float64Array, first: number): number {
  let point = 0;
  for (let tap = 0; tap < TAPS / 2; tap++)
    point += HALFWAY[tap] * (samples[first + tap] + samples[first + TAPS - 1 - tap]);
  return point;
}

/** The greatest of `peak` and the waveform in the middle of each window. A point next to a NaN is passed over. */
function peakOf(samples: Float64Array, peak: number): number {
  let latestLarge = TAPS - 1;
  for (let first = 0, last = TAPS - 1; last < samples.length; first++, last++) {
    const size = Math.abs(samples[last]);
    if (size * MOST_OVERSHOOT > peak) latestLarge = last;
    if (size > peak) peak = size;
    if (latestLarge < first) continue;
    const middle = first + TAPS / 2;
    let near = Math.max(Math.abs(samples[middle - 1]), Math.abs(halfwayAt(samples, first)), Math.abs(samples[middle]));
    if (near > NEAR_BY_HALVES * peak) near = withPoints(near, samples, first, QUARTERS);
    if (near > NEAR_BY_QUARTERS * peak) near = withPoints(near, samples, first, EIGHTHS);
    if (near > peak) peak = near;
  }
  return peak;
}

/** The true peak of one channel. Silence is taken to lie before and after it, as when a file is played. */
export class TruePeak {
  /** The samples that the next windows start with. */
  private readonly recent = new Float64Array(TAPS - 1);
  private peak = 0;

  /** Takes every `stride`th sample from `first` on. */
  add(input: Float64Array, first: number, stride: number): void {
    const samples = new Float64Array(TAPS - 1 + input.length / stride);
    samples.set(this.recent);
    for (let at = TAPS - 1, from = first; at < samples.length; at++, from += stride)
      samples[at] = Number.isFinite(input[from]) ? input[from] : NaN;
    this.peak = peakOf(samples, this.peak);
    this.recent.set(samples.subarray(1 - TAPS));
  }

  /** Of all so far, where full scale is 1. */
  get value(): number {
    const ending = new Float64Array(2 * (TAPS - 1));
    ending.set(this.recent);
    return peakOf(ending, this.peak);
  }
}
