/** How many times are looked at before the tolerance is set. */
const FIRST_TIMES = 200;

/** Jitter up to this share of a step still counts as even. */
const JITTER = 0.01;

/** Learns how a series of times is spaced, in constant memory. */
export class Spacing {
  count = 0;
  repeats = 0;
  reversals = 0;
  firstRepeatLine: number | undefined;
  firstReversalLine: number | undefined;
  first = NaN;
  private last = NaN;
  private resolution = Infinity;
  private early: number[] | undefined = [];
  /** How far rounding and jitter may put a time from an even grid. */
  private rounding = 0;
  private tolerance = 0;
  /** The steps of an even grid that all times so far are within the tolerance of. */
  private lowestStep = 0;
  private highestStep = Infinity;

  /** @param resolution What the time's last digit stands for. */
  add(time: number, resolution: number, line: number): void {
    if (this.count++ === 0) this.first = time;
    else if (time === this.last)
      [this.repeats, this.firstRepeatLine] = [this.repeats + 1, this.firstRepeatLine ?? line];
    else if (time < this.last)
      [this.reversals, this.firstReversalLine] = [this.reversals + 1, this.firstReversalLine ?? line];
    this.last = time;
    this.resolution = Math.min(this.resolution, resolution);
    if (!this.early) this.narrow(time, this.count - 1);
    else if (this.early.push(time) === FIRST_TIMES) this.setTolerance();
  }

  get meanStep(): number {
    return (this.last - this.first) / (this.count - 1);
  }

  /** The step of the even grid that the times lie on, if they do. */
  evenStep(): { step: number; doubt: number } | undefined {
    this.setTolerance();
    const isEven = this.count > 1 && this.repeats + this.reversals === 0 && this.lowestStep <= this.highestStep;
    return isEven ? { step: this.meanStep, doubt: this.rounding / (this.count - 1) } : undefined;
  }

  private setTolerance(): void {
    const { early, meanStep, resolution, last } = this;
    if (!early) return;
    this.early = undefined;
    const floatError = 4 * Number.EPSILON * Math.abs(last);
    // 360 Hz written in milliseconds has steps of 2 and 3. Steps of 1 and 2 more likely mean a missing row.
    const isRounded =
      resolution <= meanStep / 2 &&
      early.some((time, at) => Math.abs(time - early[0] - at * meanStep) > floatError + 1e-9 * meanStep);
    this.rounding = floatError + (isRounded ? resolution : 0);
    this.tolerance = this.rounding + JITTER * meanStep;
    early.forEach((time, at) => this.narrow(time, at));
  }

  private narrow(time: number, index: number): void {
    if (index === 0) return;
    this.lowestStep = Math.max(this.lowestStep, (time - this.first - this.tolerance) / index);
    this.highestStep = Math.min(this.highestStep, (time - this.first + this.tolerance) / index);
  }
}

/** The roundest rate, or rate of a round step, that is within the doubt: 360 Hz and not 360.0003. */
export function roundestRate(stepSeconds: number, doubt: number): number {
  for (let digits = 1; digits <= 15; digits++) {
    const [rate, step] = [1 / stepSeconds, stepSeconds].map((value) => Number(value.toPrecision(digits)));
    const fitting = [rate, 1 / step].find(
      (candidate) => Math.abs(1 / candidate - stepSeconds) <= doubt + 1e-12 * stepSeconds,
    );
    if (fitting) return fitting;
  }
  return 1 / stepSeconds;
}
