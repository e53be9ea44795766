import FFT from 'fft.js';
import { range } from '../../math/numbers.js';

/** The power of each bin, summed over segments that overlap by half, each under a Hann window. */
export class Welch {
  readonly power: Float64Array;
  segments = 0;
  private readonly fft: FFT;
  private readonly window: number[];
  private readonly segment: number[] = [];

  constructor(readonly size: number) {
    this.fft = new FFT(size);
    this.window = range(size).map((at) => Math.sin((Math.PI * at) / size) ** 2);
    this.power = new Float64Array(size / 2 + 1);
  }

  push(value: number): void {
    const { segment, window, fft, power } = this;
    if (segment.push(value) < window.length) return;
    const mean = segment.reduce((total, one) => total + one) / segment.length;
    const bins = fft.createComplexArray() as number[];
    fft.realTransform(
      bins,
      segment.map((one, at) => (one - mean) * window[at]),
    );
    for (let bin = 0; bin < power.length; bin++) power[bin] += bins[2 * bin] ** 2 + bins[2 * bin + 1] ** 2;
    this.segments++;
    segment.splice(0, window.length / 2);
  }

  /** Takes values that do not follow on from the earlier ones. */
  addRun(values: Float64Array): void {
    this.segment.length = 0;
    for (const value of values) this.push(value);
  }

  /** The amplitude in dB of a sine that lies on this bin. */
  amplitudeDb(bin: number): number {
    return 10 * Math.log10((this.power[bin] / this.segments) * (4 / this.size) ** 2);
  }
}
