import type { Section } from '../design/section.js';
import { largest, smallest, sum } from '../math/numbers.js';

/** One design, running. Times are in the voice's own unit: frames, or milliseconds for a timed filter. */
export interface Voice<Self> {
  readonly sos: readonly Section[];
  /** A voice for another design at this point in the stream. Shared leading sections keep their state; the rest start steady. */
  successor(sos: readonly Section[]): Self;
  /** A voice that goes on from this one's state with other sections, if they are so near that it makes no click. */
  tracking(sos: readonly Section[]): Self | undefined;
  /** Takes over what never decays in another voice, beyond the sum of one integrator. */
  carryOn?(from: Self): void;
  /** Of the decaying modes of these sections. */
  timeConstants(sos: readonly Section[]): number[];
  /** For each channel. */
  latestOutputs(): number[];
  /** If the design has an integrator, changes its sum so that each channel's output moves by this much. */
  offsetIntegrator(offsets: readonly number[]): void;
  clone(): Self;
}

/** A design to change to. */
export interface Target {
  sos: readonly Section[];
  shortestFade: number;
}

/** A voice on its way in: unheard for `warmUp`, then faded in over `fade`. */
export interface Arrival<V> {
  voice: V;
  warmUp: number;
  fade: number;
  age: number;
}

/** How many leading sections two cascades have in common. */
export function sharedSections(a: readonly Section[], b: readonly Section[]): number {
  const differsAt = a.findIndex((section, index) => section.some((value, at) => value !== b[index]?.[at]));
  return differsAt < 0 ? a.length : differsAt;
}

export const areSameSections = (a: readonly Section[], b: readonly Section[]): boolean =>
  a.length === b.length && sharedSections(a, b) === a.length;

/** An arrival's share of the output at some age. It rises from 0 to 1 with no corner at either end. */
export function shareAt({ warmUp, fade }: Arrival<unknown>, age: number): number {
  const progress = Math.min(1, (age - warmUp) / fade);
  return progress > 0 ? progress * progress * (3 - 2 * progress) : 0;
}

const NONE: readonly never[] = [];

const timeLeft = ({ warmUp, fade, age }: Arrival<unknown>): number => warmUp + fade - age;

/**
 * Changes a running filter's design with no click. A small change swaps the coefficients under the filter's state. A
 * larger one could burst by the ratio of the two cutoffs, and is impossible between orders. So there the new design runs
 * beside the old one, unheard until its start-up has died away, and then the output fades across.
 */
export class Handover<V extends Voice<V>> {
  constructor(
    public current: V,
    /** Oldest first. Each fades in over the mix of those before it. */
    public arrivals: readonly Arrival<V>[] = NONE,
    /** The design to start on once the last arrival is in. */
    public pending?: Target,
  ) {}

  get isChanging(): boolean {
    return this.arrivals.length > 0;
  }

  /** The sections that will be running in the end. */
  get destination(): readonly Section[] {
    return (this.pending ?? this.arrivals.at(-1)?.voice ?? this.current).sos;
  }

  /** @param waypoints Gives designs to fade through on the way from the current one. */
  request(target: Target, waypoints?: () => readonly (readonly Section[])[]): void {
    this.pending = undefined;
    const last = this.arrivals.at(-1);
    if (areSameSections(target.sos, this.destination)) return;
    const tracked = (last?.voice ?? this.current).tracking(target.sos);
    if (!tracked) this.fadeTo(target, last ? NONE : waypoints?.());
    else if (last) last.voice = tracked;
    else this.current = tracked;
  }

  private warmUpOf(sos: readonly Section[]): number {
    const timeConstants = this.current.timeConstants(sos.slice(sharedSections(this.current.sos, sos)));
    // The slowest mode falls to under 1%; the sum covers the delay of a long cascade.
    return Math.ceil(4 * Math.max(0, largest(timeConstants)) + sum(timeConstants));
  }

  private fadeTo(target: Target, waypoints: readonly (readonly Section[])[] = NONE): void {
    const warmUp = this.warmUpOf(target.sos);
    const fade = Math.ceil(Math.max(target.shortestFade, warmUp / 2));

    // Waiting lets a sweep make progress, and overtaking spares a fast design the wait behind a slow one. Each
    // overtaker needs under half the time of the one before, so there are never many.
    const last = this.arrivals.at(-1);
    if (last && timeLeft(last) <= 2 * (warmUp + fade)) {
      this.pending = target;
      return;
    }
    // Much slower waypoints are not worth their wait: the fade is too short for so low a tone to dip.
    const steps = [
      ...(waypoints.every((sos) => this.warmUpOf(sos) <= 8 * (warmUp + fade)) ? waypoints : NONE),
      target.sos,
    ];
    const start = largest(steps.map((sos) => this.warmUpOf(sos)));
    const each = Math.ceil(Math.max(target.shortestFade, start / 2 / Math.sqrt(steps.length)));
    const arrivals = steps.map((sos, at) => ({
      voice: this.current.successor(sos),
      warmUp: start + at * each,
      fade: each,
      age: 0,
    }));
    this.arrivals = [...this.arrivals, ...arrivals];
    if (start === 0) this.avoidBump(this.arrivals.length - steps.length);
  }

  /** How long the voices may run before {@link advance} has to be called. */
  timeToNextChange(): number {
    return smallest(this.arrivals.map((one) => (one.age < one.warmUp ? one.warmUp - one.age : timeLeft(one))));
  }

  /** Notes that every voice has run for `time`. */
  advance(time: number): void {
    const done = this.arrivals.findLastIndex((arrival) => time >= timeLeft(arrival));
    if (done >= 0) [this.current, this.arrivals] = [this.arrivals[done].voice, this.arrivals.slice(done + 1)];
    this.arrivals.forEach((arrival, index) => {
      const warmsUp = arrival.age < arrival.warmUp && time >= arrival.warmUp - arrival.age;
      arrival.age = warmsUp ? arrival.warmUp : arrival.age + time;
      if (warmsUp) this.avoidBump(index);
    });
    const { pending } = this;
    if (!pending || this.isChanging) return;
    this.pending = undefined;
    this.fadeTo(pending);
  }

  /** The latest output of each channel, with the first `count` arrivals mixed in. */
  mixedOutputs(count = this.arrivals.length): number[] {
    let mix = this.current.latestOutputs();
    for (const arrival of this.arrivals.slice(0, count)) {
      const share = shareAt(arrival, arrival.age);
      if (share > 0) mix = arrival.voice.latestOutputs().map((own, at) => mix[at] + share * (own - mix[at]));
    }
    return mix;
  }

  /** An integrator never forgets how it started, so it is made to go on from the present output: bumpless transfer. */
  private avoidBump(index: number): void {
    const { voice } = this.arrivals[index];
    voice.carryOn?.(this.arrivals.slice(0, index).findLast(({ age, warmUp }) => age > warmUp)?.voice ?? this.current);
    const heard = this.mixedOutputs(index);
    voice.offsetIntegrator(voice.latestOutputs().map((own, channel) => heard[channel] - own));
  }

  /** Moves the sum of every voice that has one, so that the output of a single channel moves by this much. */
  offsetIntegrators(offset: number): void {
    this.current.offsetIntegrator([offset]);
    for (const { voice } of this.arrivals) voice.offsetIntegrator([offset]);
  }

  clone(): Handover<V> {
    const arrivals = this.arrivals.map((arrival) => ({ ...arrival, voice: arrival.voice.clone() }));
    return new Handover(this.current.clone(), arrivals, this.pending);
  }
}
