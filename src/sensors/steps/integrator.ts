import { clamp } from '../../base/bounds.js';
import type { Section } from '../../design/section.js';
import type { PeriodTracker } from '../calendar.js';
import { type LinearSettings, LinearStep } from './linear.js';
import type { Runner } from './runners.js';
import type { Interval, Moment, Store } from './step.js';

export interface IntegratorSettings extends LinearSettings {
  /** Whether it starts at zero. */
  readonly isTotal: boolean;
  /** The share of a step that shows at once: a controller's proportional part. */
  readonly feedthrough: number;
  /** The limit of the field's output, if this step gives that output. */
  readonly limit: Interval | undefined;
}

/**
 * A cascade with an integrator: a total or a controller. It counts a reading only while that holds, keeps its sum when
 * the rest starts afresh, and does not wind up against a limit.
 */
export class IntegratorStep extends LinearStep<IntegratorSettings> {
  /** @param periods Present for a total that starts again with each period of the calendar. */
  constructor(
    runner: Runner,
    settings: IntegratorSettings,
    readonly periods?: PeriodTracker,
  ) {
    super(runner, settings);
  }

  override next(value: number, moment: Moment): number {
    const { runner } = this;
    const { feedthrough, isTotal } = this.settings;
    const { hasStarted } = runner;
    const between = moment.heldUntilMs < moment.nowMs ? 'hold' : this.settings.between;
    const fromMs = this.enterPeriod(between === 'hold' ? runner.input : value, moment);
    const sumBefore = this.sum();
    let output = runner.next(value, moment.heldUntilMs - fromMs, between);
    if (!hasStarted && isTotal) output = this.moveSum(-output);
    else if (moment.restart) {
      runner.reset();
      const fresh = runner.next(value, 0, 'hold');
      output = feedthrough === 0 ? this.moveSum(output - fresh) : fresh;
    }
    return this.unwind(output, sumBefore);
  }

  protected override holdAt(input: number, moment: Moment): number {
    const fromMs = this.enterPeriod(this.runner.input, moment);
    const sumBefore = this.sum();
    return this.unwind(this.runner.hold(moment.heldUntilMs - fromMs, input), sumBefore);
  }

  protected override copyOn(runner: Runner): IntegratorStep {
    return new IntegratorStep(runner, this.settings, this.periods?.clone());
  }

  /**
   * If a new period has begun, runs up to its start and sets the total to zero. It returns the time that it has reached.
   *
   * @param target The value that the input is heading for, in a straight line.
   */
  private enterPeriod(target: number, moment: Moment): number {
    const { runner } = this;
    const { fromMs, nowMs, heldUntilMs } = moment;
    const startMs = this.periods?.enter(moment);
    if (startMs === undefined || !runner.hasStarted) return fromMs;
    const share = nowMs > fromMs ? (startMs - fromMs) / (nowMs - fromMs) : 0;
    const reached = runner.input + share * (target - runner.input);
    const total = runner.next(reached, Math.min(startMs, heldUntilMs) - fromMs, 'linear');
    // The second move takes out the rounding error of the first, which would show as a total of −1e−16.
    this.moveSum(-this.moveSum(-total));
    return startMs;
  }

  /** The output without its proportional part. It is only needed against a limit. */
  private sum(): number {
    const { runner } = this;
    const { feedthrough, limit } = this.settings;
    return limit && runner.hasStarted ? runner.output - feedthrough * runner.input : NaN;
  }

  private moveSum(amount: number): number {
    if (Number.isNaN(amount)) return NaN;
    this.runner.retuner.offsetIntegrators(amount);
    return this.runner.output;
  }

  /** Takes back what the integrator has gathered past the limit. A proportional part past it unwinds by itself. */
  private unwind(output: number, sumBefore: number): number {
    const { limit, feedthrough } = this.settings;
    if (!limit || !(output < limit.low || output > limit.high)) return output;
    const excess = output - clamp(output, limit.low, limit.high);
    const gathered = feedthrough === 0 ? excess : this.sum() - sumBefore || 0;
    this.moveSum(-clamp(gathered, Math.min(0, excess), Math.max(0, excess)));
    return output;
  }

  override store(store: Store): unknown {
    return this.periods ? [this.periods.store(), super.store(store)] : super.store(store);
  }

  override load(stored: unknown, designs: readonly Section[][]): void {
    if (!this.periods) return super.load(stored, designs);
    const [stampMs, runner] = stored as [number | null, unknown];
    this.periods.load(stampMs);
    super.load(runner, designs);
  }
}
