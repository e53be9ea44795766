import { asKindOf, readBlock, type Samples } from '../cascade/samples.js';
import type { SensorTime } from './clock.js';
import type { PreparedFilter } from './prepared-filter.js';
import type { Target } from './prepared-recipe.js';
import type { Fault, Moment, Step, Verdict } from './steps/step.js';

/** After this many rejections in a row, a sensor is dead. */
const DEAD_AFTER = 10;

export interface Rejected {
  /** It goes on from the last good reading, and is null if there is none to go on from. */
  readonly output: number | null;
  readonly reason: Fault | 'late';
  readonly isDead: boolean;
}

/** The output for a reading, which is null during a warm-up; or that it was rejected. */
export type Outcome = number | null | Rejected;

/** The steps of one field of one sensor, and how far in time they have come. */
export class FieldPipeline {
  filter: PreparedFilter;
  steps: Step[];
  /** The time that the steps have reached. At a fixed rate the pipeline counts its own. */
  timeMs = 0;
  /** The last good reading, and its time. */
  good = NaN;
  goodMs = NaN;
  /** When the sensor went missing or died, if it has since. */
  stopMs = Infinity;
  rejections = 0;
  /** The number of the sensor's latest message that had this field. */
  heardAt = 0;

  constructor(
    public target: Target,
    public channels: number,
  ) {
    this.filter = target.filter;
    this.steps = this.filter.createSteps(channels);
  }

  next(reading: number, time: SensorTime): Outcome {
    const nowMs = this.timeOf(time);
    if (!Number.isFinite(reading)) return this.bridgeGap(nowMs, time);
    const restart = nowMs > this.goodMs + this.filter.timeoutMs ? 'timeout' : undefined;
    return this.run(this.momentAt(nowMs, time.stampMs, reading, restart));
  }

  /** A reading's way. */
  private run(moment: Moment): Outcome {
    let value = moment.reading;
    for (const step of this.steps) {
      const result = step.next(value, moment);
      if (typeof result !== 'number') return this.obey(result, step, moment);
      // A step that has overflowed float64 must not spoil the state of the next.
      value = Number.isFinite(result) ? result + 0 : NaN;
      if (Number.isNaN(value)) break;
    }
    this.good = moment.reading;
    this.timeMs = this.goodMs = moment.nowMs;
    this.stopMs = Infinity;
    this.rejections = 0;
    return value;
  }

  private obey(verdict: Verdict, guard: Step, moment: Moment): Outcome {
    const { nowMs } = moment;
    for (const earlier of this.steps.slice(0, this.steps.indexOf(guard))) earlier.takeBack?.();
    if (verdict === 'outvoted') return this.run({ ...moment, restart: verdict });
    if (verdict === 'warming') {
      this.stopAt(nowMs);
      return null;
    }
    this.rejections++;
    if (this.isDead) {
      this.stopAt(nowMs);
      return { output: null, reason: verdict, isDead: true };
    }
    // A counter goes on rising until its fall is settled. To hold it would put a dip and a peak into its rate.
    const waits = verdict === 'counter' && !this.filter.sampleRate;
    return { output: waits ? this.present() : this.hold(nowMs, moment.stampMs), reason: verdict, isDead: false };
  }

  private bridgeGap(nowMs: number, { stampMs }: SensorTime): number {
    const output = this.isDead ? null : this.hold(nowMs, stampMs);
    return this.filter.shared.gaps === 'fill' ? (output ?? NaN) : NaN;
  }

  /** Lets time pass while the last good reading holds. */
  private hold(nowMs: number, stampMs: number): number | null {
    const output = this.withoutReading(nowMs, stampMs, (step, value, moment) => step.hold(value, moment));
    this.timeMs = nowMs;
    return output;
  }

  /** The output at a later time if the last reading holds. It changes nothing. */
  valueAt({ nowMs, stampMs }: SensorTime): number | null {
    if (this.isDead) return null;
    const untilMs = this.filter.sampleRate ? this.timeMs : nowMs;
    return this.withoutReading(untilMs, stampMs, (step, value, moment) =>
      step.peek ? step.peek(value, moment) : step.hold(value, moment),
    );
  }

  /** The output as it stands. */
  present(): number | null {
    return this.valueAt({ nowMs: this.timeMs, stampMs: NaN });
  }

  private withoutReading(
    nowMs: number,
    stampMs: number,
    pass: (step: Step, value: number, moment: Moment) => number | null,
  ): number | null {
    const moment = this.momentAt(nowMs, stampMs, this.good, undefined);
    let value: number | null = this.good;
    for (const step of this.steps) if ((value = pass(step, value, moment)) === null) return null;
    return Number.isFinite(value) ? value + 0 : null;
  }

  /** Filters interleaved samples. The filter must take blocks. */
  process(samples: Samples): Samples {
    let output = readBlock(samples, this.channels);
    for (const step of this.steps) output = step.process!(output);
    // The cascade now knows the last good sample of each channel.
    this.good = NaN;
    const isSameKind = !Array.isArray(samples) && samples.BYTES_PER_ELEMENT === output.BYTES_PER_ELEMENT;
    return isSameKind ? output : asKindOf(samples, output as Float64Array);
  }

  /** The sensor has no reading, so whatever counts time stops until the next. */
  stop(time: SensorTime): void {
    this.stopAt(this.timeOf(time));
  }

  private stopAt(nowMs: number): void {
    if (this.filter.countsTime && nowMs < this.stopMs) this.stopMs = nowMs;
    if (this.filter.sampleRate) this.timeMs = nowMs;
  }

  /** Goes on as another target, after a retune, or at another sample rate or with other channels. */
  refit(target: Target, channels: number): void {
    const hasSameChannels = channels === this.channels;
    if (target.filter !== this.filter || !hasSameChannels)
      this.steps = target.filter.succeed(this.filter, this.steps, channels, hasSameChannels);
    [this.target, this.filter, this.channels] = [target, target.filter, channels];
  }

  private get isDead(): boolean {
    return this.rejections >= DEAD_AFTER || (this.rejections > 0 && Number.isNaN(this.goodMs));
  }

  private timeOf(time: SensorTime): number {
    const { stepMs } = this.filter;
    return stepMs > 0 ? this.timeMs + stepMs : time.nowMs;
  }

  private momentAt(nowMs: number, stampMs: number, reading: number, restart: Moment['restart']): Moment {
    const { timeMs: fromMs, goodMs } = this;
    const heldUntilMs = Number.isNaN(goodMs) ? nowMs : Math.min(nowMs, this.stopMs, goodMs + this.filter.timeoutMs);
    return { fromMs, nowMs, heldUntilMs, goodMs, stampMs, reading, restart };
  }
}
