// The filter of one field, timed or at a fixed rate, behind one interface.
import type { RunningFilter } from '../cascade/filter.js';
import { FollowingFilter } from '../cascade/following.js';
import type { Between } from '../cascade/options.js';
import { AnalogRun } from '../cascade/timed/analog-run.js';
import type { Interval } from './recipe.js';
import type { PreparedFilter } from './compiled-recipe.js';

export interface Solo {
  next(value: number, elapsedMs: number, between: Between): number;
}

export interface Runner extends Solo {
  /** The one instance that does all of `next`, if there is one just now. */
  readonly solo: Solo | undefined;
  readonly hasStarted: boolean;
  readonly output: number;
  /** Lets time pass while the input stays put. */
  hold(elapsedMs: number): number;
  reset(): void;
}

/** At a fixed rate, every reading is one step. It is the same filter that takes the field's blocks. */
export class SteadyRunner extends FollowingFilter implements Runner {
  declare filter: RunningFilter;

  constructor({ compiled, sampleRate }: PreparedFilter, channels: number) {
    super(compiled.designer, compiled.recipe);
    this.at(sampleRate, channels);
  }

  get hasStarted(): boolean {
    const { position, waiting } = this.filter.retuner.current;
    return position > 0 && !waiting;
  }

  get retuner(): RunningFilter['retuner'] {
    return this.filter.retuner;
  }

  get solo(): Solo | undefined {
    return this.retuner.isChanging ? undefined : this.retuner.current;
  }

  get input(): number {
    return this.retuner.current.history[0];
  }

  get output(): number {
    return this.retuner.mixedOutputs()[0] + 0;
  }

  next(value: number): number {
    return this.filter.next(value);
  }

  hold(elapsedMs: number): number {
    const steps = Math.round((elapsedMs / 1000) * this.filter.design.sampleRate!);
    return steps > 0 ? this.next(this.input) : this.output;
  }

  reset(): void {
    this.filter.reset();
  }
}

export type PlainRunner = AnalogRun | SteadyRunner;

/** Filters an angle's sine and cosine, so that 355° and 5° average to north. */
export class AngleRunner implements Runner {
  readonly solo = undefined;
  private readonly perRadian: number;

  constructor(
    readonly parts: readonly PlainRunner[],
    private readonly wrap: Interval,
  ) {
    this.perRadian = (wrap.high - wrap.low) / (2 * Math.PI);
  }

  get hasStarted(): boolean {
    return this.parts[0].hasStarted;
  }

  get output(): number {
    return this.perRadian * Math.atan2(this.parts[0].output, this.parts[1].output);
  }

  next(value: number, elapsedMs: number, between: Between): number {
    this.parts[0].next(Math.sin(value / this.perRadian), elapsedMs, between);
    this.parts[1].next(Math.cos(value / this.perRadian), elapsedMs, between);
    return this.output;
  }

  hold(elapsedMs: number): number {
    for (const part of this.parts) part.hold(elapsedMs);
    return this.output;
  }

  reset(): void {
    for (const part of this.parts) part.reset();
  }

  /** Of a timed one. */
  clone(): AngleRunner {
    return new AngleRunner(
      this.parts.map((part) => (part as AnalogRun).clone()),
      this.wrap,
    );
  }
}

export function createRunner(prepared: PreparedFilter, channels: number): PlainRunner | AngleRunner {
  const { propagator, compiled } = prepared;
  const plain = (): PlainRunner =>
    propagator ? new AnalogRun(propagator, compiled.recipe.start) : new SteadyRunner(prepared, channels);
  return compiled.isCircular ? new AngleRunner([plain(), plain()], compiled.recipe.wrap!) : plain();
}

export const partsOf = (runner: PlainRunner | AngleRunner): readonly PlainRunner[] =>
  runner instanceof AngleRunner ? runner.parts : [runner];
