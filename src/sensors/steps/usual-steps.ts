// How far a signal usually moves from one reading to the next, which the spike guard judges a jump by.

/** A step is usual if it is at most 8 times the third largest of the last 16. */
const WINDOW = 16;
const RANK = 3;

/** Steps are kept as sizes, in quarter octaves: fine enough for a factor of 8, and short in a snapshot. */
const PER_OCTAVE = 4;
const EIGHT_TIMES = 3 * PER_OCTAVE;
const FOUR_TIMES = 2 * PER_OCTAVE;
const NO_STEP = -9999;
export const UNKNOWN = 9999;

/** The slow mean is of about this many steps that are not 0, and a step of this many times that mean is usual too. */
const MEAN_STEPS = 64;
const TIMES_MEAN = 5;

const sizeOf = (step: number): number =>
  step === 0 ? NO_STEP : Math.min(UNKNOWN, Math.ceil(PER_OCTAVE * Math.log2(step))) | 0;

export type StoredSteps = [finest: number, mean: number, moves: number, ...sizes: number[]];

export class UsualSteps {
  /** The sizes of the latest steps, in a ring. */
  private sizes: number[] = [];
  private oldestAt = 0;
  /** The size of the smallest step ever, which for a quantised sensor is its resolution. */
  private finest = UNKNOWN;
  /** It remembers how the signal moved before a flat stretch, which soon fills `sizes` with zeros. */
  private mean = 0;
  private moves = 0;

  /** Whether it has seen enough to judge by. */
  get isKnown(): boolean {
    return this.sizes.length >= WINDOW / 2 && this.finest !== UNKNOWN;
  }

  includes(step: number): boolean {
    if (step <= TIMES_MEAN * this.mean) return true;
    const { sizes, finest } = this;
    const size = sizeOf(step);
    // A quantised sensor's steps are mostly 0.
    if (finest !== UNKNOWN && size <= finest + FOUR_TIMES) return true;
    let needed = Math.ceil((RANK * sizes.length) / WINDOW);
    for (let at = 0; at < sizes.length; at++) if (size <= sizes[at] + EIGHT_TIMES && --needed === 0) return true;
    return false;
  }

  learn(step: number): void {
    const size = sizeOf(step);
    this.push(size);
    if (step === 0) return;
    if (size < this.finest) this.finest = size;
    if (this.moves < MEAN_STEPS) this.moves++;
    this.mean += (Math.min(step, Number.MAX_VALUE) - this.mean) / this.moves;
  }

  /** Makes steps like this one usual at once, for a few readings: a ramp or more noise may have begun. */
  expect(step: number): void {
    for (let times = 0; times < RANK; times++) this.push(sizeOf(step));
  }

  private push(size: number): void {
    const { sizes } = this;
    if (sizes.length < WINDOW) return void sizes.push(size);
    sizes[this.oldestAt] = size;
    this.oldestAt = (this.oldestAt + 1) % WINDOW;
  }

  store(): StoredSteps {
    const { sizes, oldestAt } = this;
    return [this.finest, this.mean, this.moves, ...sizes.slice(oldestAt), ...sizes.slice(0, oldestAt)];
  }

  static load([finest, mean, moves, ...sizes]: StoredSteps): UsualSteps {
    return Object.assign(new UsualSteps(), { finest, mean, moves, sizes });
  }
}
