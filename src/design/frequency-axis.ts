import { TustinError } from '../base/error.js';
import { checkNumber, type NumberRule } from '../base/fields.js';
import { rounded } from '../base/text.js';

export const UNITS = ['Hz', 'rad/s', 'rad/sample', 'nyquist'] as const;
export type Unit = (typeof UNITS)[number];

/** A sample rate in Hz; `undefined` where none was given; or no sampling at all, as in a timed filter. */
export type Sampling = number | undefined | 'continuous';

/** The sample rate at which pre-warped filters are designed. It cancels, and 0.5 makes the pre-warp tan(Ω/2). */
export const DESIGN_RATE = 0.5;

export const FREQUENCY: NumberRule = { allowed: 'a frequency above 0', accepts: (value) => value > 0 };

export const isPerSecond = (unit: Unit): boolean => unit === 'Hz' || unit === 'rad/s';

/** What an error says when float64 cannot hold a filter. */
export interface Blame {
  key: string;
  what: string;
  cure: string;
}

/** Converts the frequencies of one spec, and names the key when one is out of range. */
export class FrequencyAxis {
  constructor(
    readonly unit: Unit,
    private readonly sampling: Sampling,
    /** Whether H(s) will be fitted, so that nothing needs pre-warping. */
    readonly isFitted = false,
  ) {}

  get givenRate(): number | undefined {
    return typeof this.sampling === 'number' ? this.sampling : undefined;
  }

  /** A fitted H(s) is in rad/s, or in rad/sample if there is no sample rate. */
  get fitRate(): number {
    return this.givenRate ?? 1;
  }

  /** Whether the bilinear transform will move frequencies. */
  get warps(): boolean {
    return !this.isContinuous && !this.isFitted;
  }

  get isContinuous(): boolean {
    return this.sampling === 'continuous';
  }

  /** @param need Why there must be one: the start of a sentence. */
  sampleRate(need: string): number {
    if (typeof this.sampling === 'number') return this.sampling;
    if (this.isContinuous) {
      const problem = `${need}, which needs a sample rate, and a timed filter has none.`;
      throw new TustinError('UNSUPPORTED', 'unit', `${problem} Give frequencies in Hz or rad/s.`);
    }
    throw new TustinError('MISSING_KEY', 'sampleRate', `${need}, so the sample rate is needed. Give sampleRate in Hz.`);
  }

  /** Half the sample rate, in this unit. */
  get nyquist(): number {
    if (!isPerSecond(this.unit)) return this.unit === 'nyquist' ? 1 : Math.PI;
    return this.sampleRate(`Frequencies are in ${this.unit}`) * (this.unit === 'Hz' ? 0.5 : Math.PI);
  }

  /** In rad/sample. */
  digital(key: string, value: unknown): number {
    const frequency = checkNumber(key, value, FREQUENCY);
    if (frequency < this.nyquist) return Math.PI * (frequency / this.nyquist);
    throw new TustinError(
      'ABOVE_NYQUIST',
      key,
      `${key} ${this.label(frequency)} is not below half the sample rate (${this.label(this.nyquist)}). ` +
        `Lower the ${key}, or check ${isPerSecond(this.unit) ? 'the sample rate' : 'the unit'}.`,
    );
  }

  /** In rad/s, with no warping and no upper bound. */
  analog(key: string, value: unknown): number {
    const frequency = checkNumber(key, value, FREQUENCY);
    if (isPerSecond(this.unit)) return this.unit === 'Hz' ? 2 * Math.PI * frequency : frequency;
    return Math.PI * (frequency / this.nyquist) * this.sampleRate(`${key} is in the unit ${this.unit}`);
  }

  /** The frequency at which to build an analog filter so that the finished one acts at `value`. */
  prewarp(key: string, value: unknown): number {
    if (this.isContinuous) return this.analog(key, value);
    return this.isFitted ? this.digital(key, value) * this.fitRate : Math.tan(this.digital(key, value) / 2);
  }

  /** The inverse of {@link prewarp}, in rad/sample. */
  angleOf(omega: number): number {
    return this.isFitted ? omega / this.fitRate : 2 * Math.atan(omega);
  }

  /** The inverse of {@link prewarp}, in this unit. */
  unwarp(omega: number): number {
    if (this.isContinuous) return this.unit === 'Hz' ? omega / (2 * Math.PI) : omega;
    return this.fromDigital(this.angleOf(omega));
  }

  fromDigital(radiansPerSample: number): number {
    return (radiansPerSample / Math.PI) * this.nyquist;
  }

  /** "100 Hz", or "300 to 3400 Hz". */
  label(frequencies: number | readonly number[], digits = 7): string {
    const numbers = [frequencies].flat().map((frequency) => rounded(frequency, digits));
    return `${numbers.join(' to ')} ${this.unit === 'nyquist' ? '× Nyquist' : this.unit}`;
  }

  /** What to say if float64 cannot hold a filter at these frequencies. `otherwise` is the cure in mid-band. */
  blame(key: string, frequencies: readonly number[], otherwise: string): Blame {
    const what = `this filter with ${key} ${this.label(frequencies)}`;
    if (this.isContinuous) return { key, what, cure: otherwise };
    const [lowest, highest] = [frequencies[0], frequencies.at(-1)!].map((frequency) => frequency / this.nyquist);
    let cure = otherwise;
    if (lowest < 1e-5) {
      cure = `Keep ${key} above about ${this.label(2e-6 * this.nyquist, 2)}: decimate first, or use a timed filter.`;
    } else if (highest > 1 - 1e-5) cure = `Move ${key} further below half the sample rate.`;
    return { key, what, cure };
  }
}
