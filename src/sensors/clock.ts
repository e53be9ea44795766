/** After this many late readings in a row, the clock has been set back. */
const SET_BACK_AFTER = 3;

/** A leap forward of more than this means that the clock has been set. */
const TEN_YEARS_MS = 10 * 365.25 * 86_400_000;

/** A step is a leap if it is this many times the one before. */
const LEAP = 1.5;

/** The clock that was left behind at a set-back, to which the stamps return if they were only a backlog. */
interface OldClock {
  readonly stampMs: number;
  readonly offsetMs: number;
  /** The latest step of the stamps since. */
  stepMs: number;
}

/** A sensor's own time, and what its clock shows at that time. */
export interface SensorTime {
  readonly nowMs: number;
  readonly stampMs: number;
}

export type StoredClock = [stampMs: number | null, offsetMs: number, lateRun: number, ...old: number[]];

/** Makes a time that never runs backward of stamps that may be late, resent, or from a clock that gets set. */
export class Clock implements SensorTime {
  /** The latest stamp that counted. */
  stampMs = NaN;
  private offsetMs = 0;
  private lateRun = 0;
  private old: OldClock | undefined;

  /** The sensor's own time. It equals the stamps until their clock is set. NaN before the first. */
  get nowMs(): number {
    return this.stampMs + this.offsetMs;
  }

  /**
   * Moves on to a stamp, and returns false if that is late.
   *
   * @param skipsLeaps Whether no time passes when the clock is set forward. That matters only to steps that count time.
   */
  advance(stampMs: number, skipsLeaps: boolean): boolean {
    const stepMs = stampMs - this.stampMs;
    if (stepMs < 0) {
      if (++this.lateRun === SET_BACK_AFTER) this.setBack(stampMs);
      return false;
    }
    const { old, nowMs } = this;
    if (old && stampMs >= old.stampMs) {
      // What was counted during a backlog is part of the time that passed on the old clock.
      if (stepMs > LEAP * old.stepMs) this.offsetMs = Math.max(old.offsetMs, nowMs - stampMs);
      this.old = undefined;
    } else if (old && stepMs > 0) old.stepMs = stepMs;
    if (skipsLeaps && stampMs + this.offsetMs - nowMs > TEN_YEARS_MS) this.offsetMs = nowMs - stampMs;
    this.stampMs = stampMs;
    this.lateRun = 0;
    return true;
  }

  /** The time that a stamp would move the clock on to. It changes nothing. */
  at(stampMs: number, skipsLeaps: boolean): SensorTime {
    if (Number.isNaN(stampMs) || stampMs < this.stampMs) return this;
    const copy = new Clock();
    copy.load(this.store());
    copy.advance(stampMs, skipsLeaps);
    return copy;
  }

  private setBack(stampMs: number): void {
    this.old ??= { stampMs: this.stampMs, offsetMs: this.offsetMs, stepMs: 0 };
    this.offsetMs = this.nowMs - stampMs;
    this.stampMs = stampMs;
    this.lateRun = 0;
  }

  store(): StoredClock {
    const { stampMs, old } = this;
    const earlier = old ? [old.stampMs + 0, old.offsetMs, old.stepMs] : [];
    return [Number.isNaN(stampMs) ? null : stampMs + 0, this.offsetMs, this.lateRun, ...earlier];
  }

  load([stampMs, offsetMs, lateRun, ...old]: StoredClock): void {
    [this.stampMs, this.offsetMs, this.lateRun] = [stampMs ?? NaN, offsetMs, lateRun];
    this.old = old.length > 0 ? { stampMs: old[0], offsetMs: old[1], stepMs: old[2] } : undefined;
  }
}
