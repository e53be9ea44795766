import { Periodogram } from '../../levels/periodogram.js';

/** The power of each bin, summed over segments that overlap by half, each under a Hann window. */
export class Welch {
  readonly power: Float64Array;
  segments = 0;
  private readonly periodogram: Periodogram;
  private readonly segment: Float64Array;
  private filled = 0;

  constructor(readonly size: number) {
    this.periodogram = new Periodogram(size);
    this.segment = new Float64Array(size);
    this.power = new Float64Array(size / 2 + 1);
  }

  push(value: number): void {
    const { segment, size } = this;
    segment[this.filled++] = value;
    if (this.filled < size) return;
    this.periodogram.addPower(segment, this.power);
    this.segments++;
    segment.copyWithin(0, (this.filled = size / 2));
  }

  /** Takes values that do not follow on from the earlier ones. */
  addRun(values: Float64Array): void {
    this.filled = 0;
    for (const value of values) this.push(value);
  }

  /** The amplitude in dB of a sine that lies on this bin. */
  amplitudeDb(bin: number): number {
    return 10 * Math.log10((2 * this.power[bin]) / this.segments);
  }
}
