import { Handover } from '../handover.js';
import type { Between, Start } from '../options.js';
import { AnalogVoice } from './analog-voice.js';
import type { Propagator } from './propagator.js';

const SHORTEST_FADE_MS = 20;

/** An analog filter on one channel, which can be retuned. It has no clock, and is told how much time has passed. */
export class AnalogRun {
  handover: Handover<AnalogVoice>;
  /** Whether it has had a reading. */
  hasStarted = false;

  constructor(
    /** Of the design that it was last tuned to. */
    public propagator: Propagator,
    private readonly start: Start,
  ) {
    this.handover = new Handover(new AnalogVoice(propagator));
  }

  get input(): number {
    return this.handover.current.input;
  }

  get output(): number {
    const { handover } = this;
    return handover.isChanging ? handover.mixedOutputs()[0] : handover.current.output;
  }

  /** The only voice, once it has started and while no change is under way. */
  get solo(): AnalogVoice | undefined {
    return this.hasStarted && !this.handover.isChanging ? this.handover.current : undefined;
  }

  /** Lets time pass, and takes a reading. No time passes before the first, nor if `elapsedMs` is not above 0. */
  next(value: number, elapsedMs: number, between: Between): number {
    const output = this.solo?.next(value, elapsedMs, between) ?? this.startOrFade(value, elapsedMs, between);
    return Number.isFinite(output) ? output : this.overflow();
  }

  /** A huge reading has overflowed float64. It starts afresh, or the output would be NaN for ever. */
  overflow(): number {
    this.reset();
    return NaN;
  }

  /** Lets time pass while the input stays put. */
  hold(elapsedMs: number): number {
    return this.next(this.input, elapsedMs, 'hold');
  }

  private startOrFade(value: number, elapsedMs: number, between: Between): number {
    const { handover } = this;
    if (this.hasStarted) this.glide(between === 'hold' ? this.input : value, elapsedMs);
    else if (this.start === 'steady') handover.current.addSteady(0, value);
    this.hasStarted = true;
    handover.current.input = value;
    for (const { voice } of handover.arrivals) voice.input = value;
    return this.output;
  }

  /** Lets time pass in every voice while the input goes in a straight line to `value`. */
  private glide(value: number, elapsedMs: number): void {
    const { handover } = this;
    let left = elapsedMs;
    while (left > 0 && handover.isChanging) {
      const span = Math.min(left, handover.timeToNextChange());
      const { input } = handover.current;
      const reached = span === left ? value : input + (value - input) * (span / left);
      handover.current.glideTo(reached, span);
      for (const { voice } of handover.arrivals) voice.glideTo(reached, span);
      handover.advance(span);
      left -= span;
    }
    if (left > 0) handover.current.glideTo(value, left);
  }

  retune(propagator: Propagator): void {
    this.propagator = propagator;
    if (this.hasStarted) this.handover.request({ sos: propagator.sos, shortestFade: SHORTEST_FADE_MS });
    else this.reset();
  }

  reset(): void {
    this.handover = new Handover(new AnalogVoice(this.propagator));
    this.hasStarted = false;
  }

  clone(): AnalogRun {
    const copy = new AnalogRun(this.propagator, this.start);
    [copy.handover, copy.hasStarted] = [this.handover.clone(), this.hasStarted];
    return copy;
  }
}
