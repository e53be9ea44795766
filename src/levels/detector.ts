import type { ChannelMeasure } from './measures.js';

/** In seconds, from IEC 61672-1. */
export const TIME_CONSTANTS: Partial<Record<ChannelMeasure, number>> = { fast: 0.125, slow: 1 };

/** Boils one band of one channel down to a level. It takes samples strictly in order, so blocks cannot change a bit. */
export interface Detector {
  add(samples: Float64Array, first: number, end: number): void;
  /** Ends a period, and gives its level: NaN if it had a gap, or overflowed. */
  close(hadGap: boolean): number;
  /** @param hasGap Whether the period that is under way has one. */
  overall(hasGap: boolean): number;
}

export const createDetector = (measure: ChannelMeasure, sampleRate: number): Detector =>
  measure === 'crest' ? new CrestDetector(sampleRate) : new LevelDetector(measure, sampleRate);

/** Silence has a crest of 0, since NaN would stand for a gap. */
const crestOf = (peak: number, rms: number): number => (rms === 0 ? 0 : peak / rms);

class CrestDetector implements Detector {
  private readonly peak: Detector;
  private readonly rms: Detector;

  constructor(sampleRate: number) {
    [this.peak, this.rms] = [new LevelDetector('peak', sampleRate), new LevelDetector('rms', sampleRate)];
  }

  add(samples: Float64Array, first: number, end: number): void {
    this.peak.add(samples, first, end);
    this.rms.add(samples, first, end);
  }

  close(hadGap: boolean): number {
    // A sample whose square overflows must be left out of the peak too.
    const rms = this.rms.close(hadGap);
    return crestOf(this.peak.close(Number.isNaN(rms)), rms);
  }

  overall(hasGap: boolean): number {
    return crestOf(this.peak.overall(hasGap), this.rms.overall(hasGap));
  }
}

class LevelDetector implements Detector {
  /** Of this period: the sum of squares for `rms`, the greatest size for `peak`, and else the greatest mean square. */
  private held = 0;
  private count = 0;
  /** The same of all periods before that had no gap. */
  private heldBefore = 0;
  private countBefore = 0;
  private meanSquare = 0;
  private readonly share: number;

  constructor(
    private readonly measure: Exclude<ChannelMeasure, 'crest'>,
    sampleRate: number,
  ) {
    this.share = -Math.expm1(-1 / (sampleRate * (TIME_CONSTANTS[measure] ?? 1)));
  }

  add(samples: Float64Array, first: number, end: number): void {
    let { held, meanSquare } = this;
    const { share } = this;
    if (this.measure === 'rms') for (let at = first; at < end; at++) held += samples[at] * samples[at];
    else if (this.measure === 'peak') {
      for (let at = first; at < end; at++) if (Math.abs(samples[at]) > held) held = Math.abs(samples[at]);
    } else {
      for (let at = first; at < end; at++) {
        meanSquare += share * (samples[at] * samples[at] - meanSquare);
        if (meanSquare > held) held = meanSquare;
      }
    }
    this.held = held;
    this.meanSquare = meanSquare;
    this.count += end - first;
  }

  close(hadGap: boolean): number {
    const level = hadGap || !Number.isFinite(this.held) ? NaN : this.levelOf(this.held, this.count);
    if (!Number.isNaN(level)) [this.heldBefore, this.countBefore] = this.withThisPeriod();
    this.held = this.count = 0;
    // Neither an overflow nor a slow subnormal number may linger.
    if (!(this.meanSquare > 1e-250 && this.meanSquare < Infinity)) this.meanSquare = 0;
    return level;
  }

  overall(hasGap: boolean): number {
    return hasGap || !Number.isFinite(this.held)
      ? this.levelOf(this.heldBefore, this.countBefore)
      : this.levelOf(...this.withThisPeriod());
  }

  private withThisPeriod(): [held: number, count: number] {
    const { held, heldBefore } = this;
    return [this.measure === 'rms' ? heldBefore + held : Math.max(heldBefore, held), this.countBefore + this.count];
  }

  private levelOf(held: number, count: number): number {
    if (count === 0) return NaN;
    return this.measure === 'peak' ? held : Math.sqrt(this.measure === 'rms' ? held / count : held);
  }
}
