// The stored form of sensors. It is made of lists, and names each filter once, since there may be many thousands.
import { TustinError } from '../base/error.js';
import type { Cascade } from '../cascade/cascade.js';
import { loadCascade } from '../cascade/filter-snapshot.js';
import type { Retuner, FilterInstance } from '../cascade/retune/retuner.js';
import {
  canonicalJson,
  loadRetuner,
  refusal,
  seal,
  type Snapshot,
  type StoredRetuner,
  storeRetuner,
  storeNumbers,
  storeSections,
  unseal,
} from '../cascade/snapshot.js';
import { AnalogRun } from '../cascade/timed/analog-run.js';
import { loadAnalogInstance, restoreTimedFilter } from '../cascade/timed/timed-snapshot.js';
import { plainCopy } from '../design/design.js';
import type { Section } from '../design/section.js';
import type { Spec } from '../design/spec.js';
import type { StoredClock } from './clock.js';
import type { StoredGuards } from './guards.js';
import type { FieldPipeline } from './field-pipeline.js';
import type { Path } from './paths.js';
import type { ParsedRecipe } from './recipe.js';
import { partsOf, type PlainRunner } from './runners.js';
import { Sensor } from './sensor.js';
import type { CompiledRecipe } from './compiled-recipe.js';

const FORMAT = 'tustin-sensors';

/** `design` is an index into `designs`. The last two are for a fixed rate. */
type StoredInstance = [design: number, state: number[], position?: number, waiting?: number[]];

/** Null before the first timed reading, and an object in the middle of a retune. */
type StoredRunner = null | StoredInstance | StoredRetuner<StoredInstance>;

type StoredPipeline = [
  path: Path,
  shape: [sampleRate: number, channels: number] | null,
  times: [timeMs: number, goodMs: number | null, stopMs: number | null, rejections: number],
  guards: StoredGuards | null,
  ...runners: StoredRunner[],
];

/** `filter` is an index into `filters`. */
type StoredSensor = [key: string, filter: number, clock: StoredClock, ...pipelines: StoredPipeline[]];

interface StoredSensors {
  /** The keys of the recipe that the state depends on. The others may change between a snapshot and its restore. */
  madeWith: Record<string, unknown>;
  /** Whether it holds every key. */
  whole: boolean;
  /** The first is the one that new keys get. */
  filters: Spec[];
  designs: number[][][];
  sensors: StoredSensor[];
}

/** Gives equal things one index. */
class Table<Item> {
  readonly items: Item[] = [];
  private readonly indexes = new Map<unknown, number>();

  indexOf(item: Item): number {
    if (!this.indexes.has(item)) {
      const text = JSON.stringify(item);
      if (!this.indexes.has(text)) this.indexes.set(text, this.items.push(item) - 1);
      this.indexes.set(item, this.indexes.get(text)!);
    }
    return this.indexes.get(item)!;
  }
}

function madeWith({ sampleRate, wrap, counter }: ParsedRecipe, filter: Spec): StoredSensors['madeWith'] {
  const turn = wrap ? storeNumbers([wrap.low, wrap.high]) : null;
  return { filter: plainCopy(filter), sampleRate: sampleRate ?? null, wrap: turn, counter };
}

function storeRunner(runner: PlainRunner, designs: Table<readonly Section[]>): StoredRunner {
  const compact = <V extends FilterInstance<V>>(
    retuner: Retuner<V>,
    store: (instance: V) => StoredInstance,
  ): StoredRunner => (retuner.isChanging ? storeRetuner(retuner, store) : store(retuner.current));
  if (runner instanceof AnalogRun) {
    if (!runner.hasStarted) return null;
    return compact(runner.retuner, ({ sos, state }) => [designs.indexOf(sos), storeNumbers(state)]);
  }
  return compact<Cascade>(runner.retuner, ({ sos, history, position, waiting = [] }) => [
    designs.indexOf(sos),
    storeNumbers(history),
    position,
    [...waiting],
  ]);
}

function loadRunner(runner: PlainRunner, stored: StoredRunner, designs: number[][][]): void {
  if (!stored) return;
  const instances = Array.isArray(stored) ? { current: stored, arrivals: [], pending: null } : stored;
  if (runner instanceof AnalogRun) {
    runner.retuner = loadRetuner(instances, ([design, state]) => loadAnalogInstance({ sos: designs[design], state }));
    runner.hasStarted = true;
    return;
  }
  runner.filter.retuner = loadRetuner(instances, ([design, state, position, waiting]) =>
    loadCascade({ sos: designs[design], state, waiting: waiting! }, position!, runner.filter.settings),
  );
}

function storePipeline(pipeline: FieldPipeline, designs: Table<readonly Section[]>): StoredPipeline {
  const orNull = (timeMs: number): number | null => (Number.isFinite(timeMs) ? timeMs + 0 : null);
  return [
    pipeline.path.map((step) => (typeof step === 'object' ? [...step] : step)),
    pipeline.prepared.sampleRate ? [pipeline.prepared.sampleRate, pipeline.channels] : null,
    [pipeline.timeMs + 0, orNull(pipeline.goodMs), orNull(pipeline.stopMs), pipeline.rejections],
    pipeline.guards?.store() ?? null,
    ...partsOf(pipeline.runner).map((part) => storeRunner(part, designs)),
  ];
}

function loadPipeline(
  sensor: Sensor,
  [path, shape, times, guards, ...runners]: StoredPipeline,
  designs: number[][][],
): void {
  const pipeline = sensor.addPipeline(path, sensor.compiled.at(shape?.[0]), shape?.[1] ?? 1);
  [pipeline.timeMs, pipeline.goodMs, pipeline.stopMs, pipeline.rejections] = [
    times[0],
    times[1] ?? NaN,
    times[2] ?? Infinity,
    times[3],
  ];
  if (guards) pipeline.guards?.load(guards);
  partsOf(pipeline.runner).forEach((part, at) => loadRunner(part, runners[at], designs));
}

/** The recipe's own filter, and the one that a retune of all keys has left in force. */
export interface CompiledRecipes {
  readonly first: CompiledRecipe;
  readonly shared: CompiledRecipe;
  /** Checks a filter, and makes it ready. */
  compile(filter: Spec): CompiledRecipe;
}

export function saveSensors(sensors: readonly Sensor[], whole: boolean, { first, shared }: CompiledRecipes): Snapshot {
  const [filters, designs] = [new Table<Spec>(), new Table<readonly Section[]>()];
  filters.indexOf(shared.filter);
  const stored = sensors.map((sensor): StoredSensor => [
    sensor.key,
    filters.indexOf(sensor.compiled.filter),
    sensor.storeTime(),
    ...sensor.pipelines().map((pipeline) => storePipeline(pipeline, designs)),
  ]);
  return seal(FORMAT, {
    madeWith: madeWith(first.recipe, first.filter),
    whole,
    filters: plainCopy(filters.items) as Spec[],
    designs: designs.items.map(storeSections),
    sensors: stored,
  } satisfies StoredSensors);
}

export interface Loaded {
  whole: boolean;
  shared: CompiledRecipe;
  sensors: Sensor[];
}

export function loadSensors(snapshot: unknown, recipes: CompiledRecipes): Loaded {
  const stored = unseal<StoredSensors>(FORMAT, snapshot);
  const { first, shared } = recipes;
  const isSame = (a: unknown, b: unknown): boolean => canonicalJson(a) === canonicalJson(b);
  // The recipe may have the filter that the sensors began with, or one that they were retuned to.
  const wasRetunedTo = stored.filters.some((filter) => isSame(filter, first.filter));
  const ours = madeWith(first.recipe, wasRetunedTo ? (stored.madeWith.filter as Spec) : first.filter);
  const differs = Object.keys(ours).find((key) => !isSame(ours[key], stored.madeWith[key]));
  if (differs) throw refusal(`comes from a recipe with another ${differs}`);

  try {
    const loaded = stored.filters.map((filter) => (isSame(filter, shared.filter) ? shared : recipes.compile(filter)));
    const designs = stored.designs.map(storeSections);
    const sensors = stored.sensors.map(([key, filter, clock, ...pipelines]) => {
      const sensor = new Sensor(key, loaded[filter]);
      sensor.setTime(clock);
      for (const pipeline of pipelines) loadPipeline(sensor, pipeline, designs);
      return sensor;
    });
    return { whole: stored.whole, shared: loaded[0], sensors };
  } catch (error) {
    if (error instanceof TustinError && error.code === 'BAD_SNAPSHOT') throw error;
    throw refusal(`does not fit this recipe (${(error as Error).message})`);
  }
}

/** The snapshot of one filter, timed or at a fixed rate, and the field that it was for. */
export interface FieldSnapshot {
  name: string;
  sampleRate?: number;
  channels?: number;
  snapshot: Snapshot;
}

/** A sensor that goes on from the snapshots of separate filters. */
export function sensorOfFilters(key: string, compiled: CompiledRecipe, fields: readonly FieldSnapshot[]): Sensor {
  const sensor = new Sensor(key, compiled);
  const times = fields.map(({ name, sampleRate, channels = 1, snapshot }) => {
    const path = name === '' ? [] : compiled.recipe.fields ? name.split('.') : [name];
    const pipeline = sensor.addPipeline(path, compiled.at(sampleRate), channels);
    const [runner] = partsOf(pipeline.runner);
    if (runner instanceof AnalogRun) pipeline.timeMs = restoreTimedFilter(runner, snapshot) || 0;
    else runner.filter.restore(snapshot);
    if (runner.hasStarted) pipeline.goodMs = pipeline.timeMs;
    return sampleRate === undefined ? pipeline.goodMs : NaN;
  });
  const known = times.filter(Number.isFinite);
  if (known.length > 0) sensor.advance(Math.max(...known), false);
  return sensor;
}
