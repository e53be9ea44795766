import { AnalogRun } from '../cascade/timed/analog-run.js';
import { type Fault, Guards } from './guards.js';
import type { Path } from './paths.js';
import { hasGuards, type Interval } from './recipe.js';
import { type AngleRunner, createRunner, partsOf, type PlainRunner, type Solo, SteadyRunner } from './runners.js';
import type { PreparedFilter } from './compiled-recipe.js';

/** After this many rejections in a row, a sensor is dead. */
const DEAD_AFTER = 10;

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));

function intoTurn(angle: number, { low, high }: Interval): number {
  if (angle >= low && angle < high) return angle;
  const inside = angle - (high - low) * Math.floor((angle - low) / (high - low));
  return inside >= high || inside < low ? low : inside;
}

/** The way of one field of one sensor: guards, filter, limit. Times are the sensor's own, which never run backward. */
export class FieldPipeline {
  private whole: PlainRunner | AngleRunner;
  /** The short way to the runner's state. Among thousands of sensors, each object on the long one is a cache miss. */
  private solo: Solo | undefined;
  readonly guards: Guards | undefined;
  /** How far the filter has come. At a fixed rate the pipeline counts its own time. */
  timeMs = 0;
  /** Of the last good reading. */
  goodMs = NaN;
  /** When the sensor went missing or died, if it has since. */
  stopMs = Infinity;
  rejections = 0;
  /** Why the latest reading was rejected, if it was. */
  fault: Fault | undefined;

  constructor(
    public path: Path,
    public prepared: PreparedFilter,
    public channels: number,
  ) {
    const { recipe } = prepared.compiled;
    this.whole = createRunner(prepared, channels);
    this.guards = hasGuards(recipe) ? new Guards(recipe) : undefined;
  }

  /** Whoever asks for it may change it, so the short way is closed until the next reading. */
  get runner(): PlainRunner | AngleRunner {
    this.solo = undefined;
    return this.whole;
  }

  get isDead(): boolean {
    return this.rejections >= DEAD_AFTER || (this.rejections > 0 && Number.isNaN(this.goodMs));
  }

  /** Takes a reading, and returns the output: null if the sensor is dead. */
  next(value: number, clockMs: number): number | null {
    const nowMs = this.timeOf(clockMs);
    if (!this.prepared.isBare || !Number.isFinite(value)) return this.nextInFull(value, nowMs);
    const output = this.filter(value, nowMs);
    this.timeMs = this.goodMs = nowMs;
    this.rejections = 0;
    return output;
  }

  private nextInFull(value: number, nowMs: number): number | null {
    const { guards, prepared } = this;
    this.fault = undefined;
    if (!Number.isFinite(value)) return this.bridgeGap(nowMs);

    const hasTimedOut = nowMs > this.goodMs + prepared.timeoutMs;
    this.fault = guards?.check(value, hasTimedOut);
    if (this.fault) return this.reject(nowMs);
    const trusted = guards && prepared.compiled.isContinuous ? guards.continuous : value;
    const isAfresh = hasTimedOut || !!guards?.isFirstGood;
    if (isAfresh && !prepared.integrates) this.runner.reset();
    const output = prepared.integrates ? this.integrate(trusted, nowMs, isAfresh) : this.filter(trusted, nowMs);
    this.timeMs = this.goodMs = nowMs;
    this.stopMs = Infinity;
    this.rejections = 0;
    return this.shown(output);
  }

  /** The sensor has no reading, so a total stops until the next. */
  stop(clockMs: number): void {
    const nowMs = this.timeOf(clockMs);
    if (this.prepared.integrates && nowMs < this.stopMs) this.stopMs = nowMs;
    if (this.prepared.sampleRate) this.timeMs = nowMs;
  }

  /** The output as it stands. */
  present(): number | null {
    return this.isDead || !this.runner.hasStarted ? null : this.shown(this.runner.output);
  }

  /** The output at a later time if the last reading holds. It changes nothing. */
  valueAt(nowMs: number): number | null {
    const { runner } = this;
    if (this.isDead || !runner.hasStarted || runner instanceof SteadyRunner || this.prepared.sampleRate)
      return this.present();
    return this.shown(runner.clone().hold(this.endOfHold(nowMs) - this.timeMs));
  }

  /** Changes the filter with no jump, unless the new one takes its input in another form. */
  retune(prepared: PreparedFilter): void {
    const [before, after] = [this.prepared.compiled, prepared.compiled];
    this.prepared = prepared;
    if (before.isCircular !== after.isCircular || before.isContinuous !== after.isContinuous)
      this.whole = createRunner(prepared, this.channels);
    for (const part of partsOf(this.runner)) {
      if (part instanceof AnalogRun) part.retune(prepared.propagator!);
      else part.retune(after.designer);
    }
  }

  /** Goes on at this sample rate and with these channels: afresh, if they are not what they were. */
  follow(prepared: PreparedFilter, channels: number): void {
    [this.prepared, this.channels] = [prepared, channels];
    for (const part of partsOf(this.runner)) if (part instanceof SteadyRunner) part.at(prepared.sampleRate, channels);
  }

  private filter(value: number, nowMs: number): number {
    const { solo, prepared } = this;
    const output = (solo ?? this.whole).next(value, nowMs - this.timeMs, prepared.compiled.between);
    if (!solo) this.solo = this.whole.solo;
    else if (!Number.isFinite(output) && this.whole instanceof AnalogRun) return (this.runner as AnalogRun).overflow();
    return output;
  }

  private timeOf(clockMs: number): number {
    const { stepMs } = this.prepared;
    return stepMs > 0 ? this.timeMs + stepMs : clockMs;
  }

  /** An integrator counts the last reading only for as long as that holds. */
  private endOfHold(nowMs: number): number {
    if (!this.prepared.integrates || Number.isNaN(this.goodMs)) return nowMs;
    return Math.min(nowMs, this.stopMs, this.goodMs + this.prepared.timeoutMs);
  }

  /** A total starts at zero, counts a reading only while it holds, and keeps its sum when the rest starts afresh. */
  private integrate(value: number, nowMs: number, isAfresh: boolean): number {
    const { runner } = this;
    const { feedthrough, compiled } = this.prepared;
    const { hasStarted } = runner;
    const sumBefore = this.sum();
    const endMs = this.endOfHold(nowMs);
    let output = runner.next(value, endMs - this.timeMs, endMs < nowMs ? 'hold' : compiled.between);
    if (!hasStarted && compiled.hasTotal) output = this.moveSum(-output);
    else if (isAfresh) {
      runner.reset();
      const fresh = runner.next(value, 0, 'hold');
      output = feedthrough === 0 ? this.moveSum(output - fresh) : fresh;
    }
    return this.unwind(output, sumBefore);
  }

  /** Goes on with the last good reading. */
  private hold(nowMs: number): number {
    const sumBefore = this.prepared.integrates ? this.sum() : NaN;
    const output = this.runner.hold(this.endOfHold(nowMs) - this.timeMs);
    this.timeMs = nowMs;
    return this.prepared.integrates ? this.unwind(output, sumBefore) : output;
  }

  private reject(nowMs: number): number | null {
    this.rejections++;
    if (this.isDead) {
      this.stop(nowMs);
      return null;
    }
    // A counter goes on rising meanwhile. To hold it would put a dip and a peak into its rate.
    const waits = this.fault === 'counter' && !this.prepared.sampleRate;
    return waits || !this.runner.hasStarted ? this.present() : this.shown(this.hold(nowMs));
  }

  private bridgeGap(nowMs: number): number {
    const { start, gaps } = this.prepared.compiled.recipe;
    if (this.isDead || (!this.runner.hasStarted && start === 'steady')) return NaN;
    const output = this.hold(nowMs);
    return gaps === 'fill' ? this.shown(output) : NaN;
  }

  /** The output without its proportional part. It is only needed against a limit. Angles are never integrated. */
  private sum(): number {
    const { feedthrough, compiled } = this.prepared;
    const runner = this.runner as PlainRunner;
    return compiled.recipe.limit && runner.hasStarted ? runner.output - feedthrough * runner.input : NaN;
  }

  private moveSum(amount: number): number {
    const runner = this.runner as PlainRunner;
    if (Number.isNaN(amount)) return NaN;
    runner.retuner.offsetIntegrators(amount);
    return runner.output;
  }

  /** Takes back what an integrator has gathered past the limit. A proportional part may lie past it: that unwinds itself. */
  private unwind(output: number, sumBefore: number): number {
    const { limit } = this.prepared.compiled.recipe;
    if (!limit || !(output < limit.low || output > limit.high)) return output;
    const excess = output - clamp(output, limit.low, limit.high);
    const gathered = this.prepared.feedthrough === 0 ? excess : this.sum() - sumBefore || 0;
    this.moveSum(-clamp(gathered, Math.min(0, excess), Math.max(0, excess)));
    return output;
  }

  private shown(output: number): number {
    const { compiled } = this.prepared;
    const { wrap, round, limit } = compiled.recipe;
    const turn = compiled.isContinuous ? undefined : wrap;
    let value = turn ? intoTurn(output, turn) : output;
    if (round !== undefined) value = roundTo(value, round);
    // 359.96 rounds to 360.
    if (turn && value >= turn.high) value = turn.low;
    return (limit ? clamp(value, limit.low, limit.high) : value) + 0;
  }
}

export const roundTo = (value: number, decimals: number): number => Number(value.toFixed(decimals)) + 0;
