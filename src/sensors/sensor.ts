import type { Used } from '../base/recent-map.js';
import { floatsLike, type Samples } from '../cascade/samples.js';
import { Clock } from './clock.js';
import { FieldPipeline, roundTo } from './field-pipeline.js';
import { isWithin, nameOf, type Path, withValues } from './paths.js';
import type { Frame, Run } from './reading.js';
import { hasGuards } from './recipe.js';
import type { Recorded } from './recent-histories.js';
import { type Rejection, rejection } from './rejection.js';
import type { SteadyRunner } from './runners.js';
import type { PreparedFilter, CompiledRecipe } from './compiled-recipe.js';

const LONE: Path = [];

/** After this many times its memory, a filter has all but reached its input. */
const FORGOTTEN_AFTER = 8;

/** Whether samples can go through the filter a block at a time, with nothing to decide for each. */
export function takesBlocks({ recipe, hasTotal }: CompiledRecipe): boolean {
  return !hasGuards(recipe) && !recipe.limit && recipe.timeoutMs === Infinity && !hasTotal;
}

/** The state of one key: a clock, and a pipeline for each field. What it is given has been checked, so nothing here throws. */
export class Sensor extends Clock implements Recorded, Used {
  /** The pipeline of lone numbers and of blocks, which most sensors have and no other. */
  private lone: FieldPipeline | undefined;
  private fields: Map<string, FieldPipeline> | undefined;
  /** Readings in a row that came after the filter had forgotten the one before. */
  seldomRun = 0;
  slot: Recorded['slot'] = undefined;
  heardAt = 0;
  usedAt = 0;

  constructor(
    readonly key: string,
    public compiled: CompiledRecipe,
  ) {
    super();
  }

  has(name: string): boolean {
    return !!this.find(name);
  }

  get fieldCount(): number {
    return this.fields?.size ?? 0;
  }

  pipelines(): FieldPipeline[] {
    return [...(this.lone ? [this.lone] : []), ...(this.fields?.values() ?? [])];
  }

  /** @param timeMs Unused at a fixed rate. */
  nextNumber(value: number, timeMs: number, prepared: PreparedFilter, rejected: Rejection[]): number | null {
    return this.isInTime(timeMs, prepared)
      ? this.step('', LONE, value, prepared, rejected)
      : this.late('', value, rejected);
  }

  nextFrame(frame: Frame, timeMs: number, prepared: PreparedFilter, rejected: Rejection[]): unknown {
    if (!this.isInTime(timeMs, prepared))
      return frame.rebuild(frame.fields.map(({ name, value }) => this.late(name, value, rejected)));
    this.stopPipelines(frame.missing);
    return frame.rebuild(frame.fields.map(({ name, path, value }) => this.step(name, path, value, prepared, rejected)));
  }

  /** Takes a payload with no number in it. Only a total has a use for its time, which may be NaN. */
  nextNothing(missing: readonly Path[], timeMs: number): void {
    const isTimedTotal = this.pipelinesWithin(missing).some(
      ({ prepared }) => prepared.integrates && !prepared.sampleRate,
    );
    if (!isTimedTotal || Number.isNaN(timeMs) || this.advance(timeMs, true)) this.stopPipelines(missing);
  }

  nextRun(run: Run, prepared: PreparedFilter, rejected: Rejection[]): unknown {
    const { samples, channels, missing, isFirst } = run;
    const isPlain = takesBlocks(prepared.compiled) && !missing;
    if (isFirst) this.lone = undefined;
    if (isPlain) return run.rebuild(this.filterBlock(samples, channels, prepared));

    // Each channel has a pipeline of its own.
    if (channels > 1 && (isFirst || this.fieldCount !== channels)) this.fields = undefined;
    const paths = Array.from({ length: channels }, (_, channel) => (channels > 1 ? [channel] : LONE));
    const names = paths.map(nameOf);
    const output = Array.isArray(samples) ? samples.slice() : floatsLike(samples, samples.length);
    for (let at = 0; at < samples.length; at++) {
      const channel = at % channels;
      if (missing?.has(at)) this.lone?.stop(NaN);
      else output[at] = this.step(names[channel], paths[channel], samples[at], prepared, rejected) ?? NaN;
    }
    return run.rebuild(output);
  }

  /** The outputs at a later time, laid over a payload. It changes nothing. */
  valueAt(timeMs: number, payload: unknown): unknown {
    const wantsFields = payload === undefined ? !!this.fields : typeof payload === 'object' && payload !== null;
    const pipelines = (wantsFields ? [...(this.fields?.values() ?? [])] : this.lone && [this.lone]) ?? [];
    const clock = new Clock();
    clock.setTime(this.storeTime());
    clock.advance(timeMs, !!pipelines[0]?.prepared.integrates);
    const values = pipelines.map((pipeline) => pipeline.valueAt(clock.nowMs));
    return withValues(payload ?? null, pipelines, values);
  }

  /** @param compiled One that has been checked at the sample rate of each pipeline. */
  retune(compiled: CompiledRecipe): void {
    for (const pipeline of this.pipelines()) pipeline.retune(compiled.at(pipeline.prepared.sampleRate));
    this.compiled = compiled;
  }

  /** Makes a pipeline anew. */
  addPipeline(path: Path, prepared: PreparedFilter, channels: number): FieldPipeline {
    const pipeline = new FieldPipeline(path, prepared, channels);
    const name = nameOf(path);
    if (name === '') this.lone = pipeline;
    else (this.fields ??= new Map()).set(name, pipeline);
    return pipeline;
  }

  private find(name: string): FieldPipeline | undefined {
    return name === '' ? this.lone : this.fields?.get(name);
  }

  private pipelineFor(name: string, path: Path, prepared: PreparedFilter, channels: number): FieldPipeline {
    const pipeline = this.find(name);
    const fits = pipeline?.prepared === prepared && pipeline.channels === channels && pipeline.path === path;
    return fits ? pipeline : this.refit(pipeline, path, prepared, channels);
  }

  private refit(
    pipeline: FieldPipeline | undefined,
    path: Path,
    prepared: PreparedFilter,
    channels: number,
  ): FieldPipeline {
    if (!pipeline || !pipeline.prepared.sampleRate !== !prepared.sampleRate)
      return this.addPipeline(path, prepared, channels);
    if (pipeline.prepared !== prepared || pipeline.channels !== channels) pipeline.follow(prepared, channels);
    pipeline.path = path;
    return pipeline;
  }

  /** Moves the clock on, unless the reading is late. */
  private isInTime(timeMs: number, { sampleRate, integrates, memoryMs }: PreparedFilter): boolean {
    if (sampleRate) return true;
    const beforeMs = this.nowMs;
    const isInTime = this.advance(timeMs, integrates);
    this.seldomRun = this.nowMs - beforeMs > FORGOTTEN_AFTER * memoryMs ? this.seldomRun + 1 : 0;
    return isInTime;
  }

  private step(
    name: string,
    path: Path,
    value: number,
    prepared: PreparedFilter,
    rejected: Rejection[],
  ): number | null {
    const pipeline = this.pipelineFor(name, path, prepared, 1);
    const output = pipeline.next(value, this.nowMs);
    if (pipeline.fault) rejected.push(rejection(this.key, name, value, pipeline.fault, pipeline.isDead));
    return output;
  }

  private late(name: string, value: number, rejected: Rejection[]): number | null {
    const output = this.find(name)?.present() ?? null;
    rejected.push(rejection(this.key, name, value, 'late', output === null));
    return output;
  }

  private pipelinesWithin(places: readonly Path[]): FieldPipeline[] {
    return places.length === 0
      ? []
      : this.pipelines().filter(({ path }) => places.some((place) => isWithin(path, place)));
  }

  private stopPipelines(missing: readonly Path[]): void {
    for (const pipeline of this.pipelinesWithin(missing)) pipeline.stop(this.nowMs);
  }

  private filterBlock(samples: Samples, channels: number, prepared: PreparedFilter): Samples {
    const output = (this.pipelineFor('', LONE, prepared, channels).runner as SteadyRunner).filter.process(samples);
    const { round } = prepared.compiled.recipe;
    if (round !== undefined) output.forEach((value, at) => (output[at] = roundTo(value, round)));
    return output;
  }
}
