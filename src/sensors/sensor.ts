import type { Used } from '../base/recent-map.js';
import { floatsLike, type Samples } from '../cascade/samples.js';
import { Clock } from './clock.js';
import { Lane, roundTo } from './lane.js';
import { isWithin, nameOf, type Path, withValues } from './paths.js';
import type { Frame, Run } from './reading.js';
import { hasGuards } from './recipe.js';
import type { Recorded } from './recorder.js';
import { type Rejection, rejection } from './rejection.js';
import type { SteadyRunner } from './runners.js';
import type { Setup, Tuning } from './tuning.js';

const LONE: Path = [];

/** After this many times its memory, a filter has all but reached its input. */
const FORGOTTEN_AFTER = 8;

/** Whether samples can go through the filter a block at a time, with nothing to decide for each. */
export function takesBlocks({ rules, hasTotal }: Tuning): boolean {
  return !hasGuards(rules) && !rules.limit && rules.timeoutMs === Infinity && !hasTotal;
}

/** The state of one key: a clock, and a lane for each field. What it is given has been checked, so nothing here throws. */
export class Sensor extends Clock implements Recorded, Used {
  /** The lane of lone numbers and of blocks, which most sensors have and no other. */
  private lone: Lane | undefined;
  private fields: Map<string, Lane> | undefined;
  /** Readings in a row that came after the filter had forgotten the one before. */
  seldomRun = 0;
  slot: Recorded['slot'] = undefined;
  heardAt = 0;
  usedAt = 0;

  constructor(
    readonly key: string,
    public tuning: Tuning,
  ) {
    super();
  }

  has(name: string): boolean {
    return !!this.find(name);
  }

  get fieldCount(): number {
    return this.fields?.size ?? 0;
  }

  lanes(): Lane[] {
    return [...(this.lone ? [this.lone] : []), ...(this.fields?.values() ?? [])];
  }

  /** @param timeMs Unused at a fixed rate. */
  nextNumber(value: number, timeMs: number, setup: Setup, rejected: Rejection[]): number | null {
    return this.isInTime(timeMs, setup) ? this.step('', LONE, value, setup, rejected) : this.late('', value, rejected);
  }

  nextFrame(frame: Frame, timeMs: number, setup: Setup, rejected: Rejection[]): unknown {
    if (!this.isInTime(timeMs, setup))
      return frame.rebuild(frame.fields.map(({ name, value }) => this.late(name, value, rejected)));
    this.stopLanes(frame.missing);
    return frame.rebuild(frame.fields.map(({ name, path, value }) => this.step(name, path, value, setup, rejected)));
  }

  /** Takes a payload with no number in it. Only a total has a use for its time, which may be NaN. */
  nextNothing(missing: readonly Path[], timeMs: number): void {
    const isTimedTotal = this.lanesWithin(missing).some(({ setup }) => setup.integrates && !setup.sampleRate);
    if (!isTimedTotal || Number.isNaN(timeMs) || this.advance(timeMs, true)) this.stopLanes(missing);
  }

  nextRun(run: Run, setup: Setup, rejected: Rejection[]): unknown {
    const { samples, channels, missing, isFirst } = run;
    const isPlain = takesBlocks(setup.tuning) && !missing;
    if (isFirst) this.lone = undefined;
    if (isPlain) return run.rebuild(this.filterBlock(samples, channels, setup));

    // Each channel has a lane of its own.
    if (channels > 1 && (isFirst || this.fieldCount !== channels)) this.fields = undefined;
    const paths = Array.from({ length: channels }, (_, channel) => (channels > 1 ? [channel] : LONE));
    const names = paths.map(nameOf);
    const output = Array.isArray(samples) ? samples.slice() : floatsLike(samples, samples.length);
    for (let at = 0; at < samples.length; at++) {
      const channel = at % channels;
      if (missing?.has(at)) this.lone?.stop(NaN);
      else output[at] = this.step(names[channel], paths[channel], samples[at], setup, rejected) ?? NaN;
    }
    return run.rebuild(output);
  }

  /** The outputs at a later time, laid over a payload. It changes nothing. */
  valueAt(timeMs: number, payload: unknown): unknown {
    const wantsFields = payload === undefined ? !!this.fields : typeof payload === 'object' && payload !== null;
    const lanes = (wantsFields ? [...(this.fields?.values() ?? [])] : this.lone && [this.lone]) ?? [];
    const clock = new Clock();
    clock.setTime(this.storeTime());
    clock.advance(timeMs, !!lanes[0]?.setup.integrates);
    const values = lanes.map((lane) => lane.valueAt(clock.nowMs));
    return withValues(payload ?? null, lanes, values);
  }

  /** @param tuning One that has been checked at the sample rate of each lane. */
  retune(tuning: Tuning): void {
    for (const lane of this.lanes()) lane.retune(tuning.at(lane.setup.sampleRate));
    this.tuning = tuning;
  }

  /** Makes a lane anew. */
  addLane(path: Path, setup: Setup, channels: number): Lane {
    const lane = new Lane(path, setup, channels);
    const name = nameOf(path);
    if (name === '') this.lone = lane;
    else (this.fields ??= new Map()).set(name, lane);
    return lane;
  }

  private find(name: string): Lane | undefined {
    return name === '' ? this.lone : this.fields?.get(name);
  }

  private laneFor(name: string, path: Path, setup: Setup, channels: number): Lane {
    const lane = this.find(name);
    const fits = lane?.setup === setup && lane.channels === channels && lane.path === path;
    return fits ? lane : this.refit(lane, path, setup, channels);
  }

  private refit(lane: Lane | undefined, path: Path, setup: Setup, channels: number): Lane {
    if (!lane || !lane.setup.sampleRate !== !setup.sampleRate) return this.addLane(path, setup, channels);
    if (lane.setup !== setup || lane.channels !== channels) lane.follow(setup, channels);
    lane.path = path;
    return lane;
  }

  /** Moves the clock on, unless the reading is late. */
  private isInTime(timeMs: number, { sampleRate, integrates, memoryMs }: Setup): boolean {
    if (sampleRate) return true;
    const beforeMs = this.nowMs;
    const isInTime = this.advance(timeMs, integrates);
    this.seldomRun = this.nowMs - beforeMs > FORGOTTEN_AFTER * memoryMs ? this.seldomRun + 1 : 0;
    return isInTime;
  }

  private step(name: string, path: Path, value: number, setup: Setup, rejected: Rejection[]): number | null {
    const lane = this.laneFor(name, path, setup, 1);
    const output = lane.next(value, this.nowMs);
    if (lane.fault) rejected.push(rejection(this.key, name, value, lane.fault, lane.isDead));
    return output;
  }

  private late(name: string, value: number, rejected: Rejection[]): number | null {
    const output = this.find(name)?.present() ?? null;
    rejected.push(rejection(this.key, name, value, 'late', output === null));
    return output;
  }

  private lanesWithin(places: readonly Path[]): Lane[] {
    return places.length === 0 ? [] : this.lanes().filter(({ path }) => places.some((place) => isWithin(path, place)));
  }

  private stopLanes(missing: readonly Path[]): void {
    for (const lane of this.lanesWithin(missing)) lane.stop(this.nowMs);
  }

  private filterBlock(samples: Samples, channels: number, setup: Setup): Samples {
    const output = (this.laneFor('', LONE, setup, channels).runner as SteadyRunner).filter.process(samples);
    const { round } = setup.tuning.rules;
    if (round !== undefined) output.forEach((value, at) => (output[at] = roundTo(value, round)));
    return output;
  }
}
