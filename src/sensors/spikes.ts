import type { SpikeRule } from './recipe.js';

/** A step is explained if it is at most 8 times the third largest of the last 16 that were accepted. */
const WINDOW = 16;
const RANK = 3;

/** Steps are kept as sizes, in quarter octaves: fine enough for a factor of 8, and short in a snapshot. */
const PER_OCTAVE = 4;
const EIGHT_TIMES = 3 * PER_OCTAVE;
const FOUR_TIMES = 2 * PER_OCTAVE;
const NO_STEP = -9999;
const UNKNOWN = 9999;

const sizeOf = (step: number): number =>
  step === 0 ? NO_STEP : Math.min(UNKNOWN, Math.ceil(PER_OCTAVE * Math.log2(step))) | 0;

/** While little is known, a change by this share of the reading is believed. */
const BELIEVED_SHARE = 0.05;

/** What the last digit stands for, as far as two readings show it. Probes count in tenths or in sixteenths. */
function lastDigit(a: number, b: number): number {
  const isOnGrid = (value: number, grid: number): boolean => Math.abs(value / grid - Math.round(value / grid)) < 1e-6;
  return [1, 0.5, 0.25, 0.125, 0.1, 0.0625, 0.01, 0.001].find((grid) => isOnGrid(a, grid) && isOnGrid(b, grid)) ?? 0;
}

export type StoredSpikes = [run: number, rejected: number, finest: number, ...sizes: number[]];

/** Tells a spike from a real step: the step stays. */
export class SpikeGuard {
  /** Oldest first. */
  private sizes: number[] = [];
  /** The smallest step ever, which for a quantised sensor is its resolution. */
  private finest = UNKNOWN;
  /** Spikes in a row, and the latest of them. */
  private run = 0;
  private rejected = 0;

  constructor(private readonly rule: SpikeRule) {}

  /**
   * `first` means that the step is real and that only one reading stood against it, which must have been the spike.
   *
   * @param scale The size of the reading, for the time before its steps are known.
   */
  judge(value: number, last: number, scale: number): 'good' | 'spike' | 'first' {
    const step = Math.abs(value - last);
    const size = sizeOf(step);
    const { jump, confirm } = this.rule;
    if (jump === undefined ? this.explains(size) || this.believes(value, last, scale) : step <= jump) {
      this.note(size);
      return 'good';
    }
    if (this.run < confirm) {
      [this.run, this.rejected] = [this.run + 1, value];
      return 'spike';
    }
    const verdict = this.sizes.length === 0 ? 'first' : 'good';
    // The jump itself would blind the guard. What followed it tells whether a ramp or more noise has begun.
    for (let times = 0; times < RANK; times++) this.note(sizeOf(Math.abs(value - this.rejected)));
    return verdict;
  }

  private explains(size: number): boolean {
    const { sizes, finest } = this;
    // A quantised sensor's steps are mostly 0.
    if (size === NO_STEP || (finest !== UNKNOWN && size <= finest + FOUR_TIMES)) return true;
    let needed = Math.ceil((RANK * sizes.length) / WINDOW);
    for (let at = 0; at < sizes.length; at++) if (size <= sizes[at] + EIGHT_TIMES && --needed === 0) return true;
    return false;
  }

  private believes(value: number, last: number, scale: number): boolean {
    if (this.sizes.length >= WINDOW / 2 && this.finest !== UNKNOWN) return false;
    return Math.abs(value - last) <= Math.max(BELIEVED_SHARE * scale, 2.5 * lastDigit(value, last));
  }

  private note(size: number): void {
    const { sizes } = this;
    if (sizes.length < WINDOW) sizes.push(size);
    else {
      for (let at = 1; at < WINDOW; at++) sizes[at - 1] = sizes[at];
      sizes[WINDOW - 1] = size;
    }
    if (size !== NO_STEP && size < this.finest) this.finest = size;
    this.run = this.rejected = 0;
  }

  /** The next reading is taken as it comes, so the spikes before it count for nothing. */
  forgetRun(): void {
    this.run = this.rejected = 0;
  }

  store(): StoredSpikes {
    return [this.run, this.rejected + 0, this.finest, ...this.sizes];
  }

  load([run, rejected, finest, ...sizes]: StoredSpikes): void {
    [this.run, this.rejected, this.finest, this.sizes] = [run, rejected, finest, sizes];
  }
}
