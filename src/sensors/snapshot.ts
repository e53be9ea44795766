// The stored form of sensors. It is made of lists, and names each filter once, since there may be many thousands.
import { TustinError } from '../base/error.js';
import { canonicalJson, refusal, seal, type Snapshot, storeSections, unseal } from '../cascade/snapshot.js';
import { plainCopy } from '../design/design.js';
import type { Section } from '../design/section.js';
import type { CompiledRecipe } from './compiled-recipe.js';
import type { FieldPipeline } from './field-pipeline.js';
import { type Meaning, meaningOf } from './field-settings.js';
import type { Target } from './prepared-recipe.js';
import { SendGate } from './send.js';
import { Sensor } from './sensor.js';
import type { StoredPipeline, StoredSensor, StoredSensors } from './snapshot-layout.js';
import { fromVersion1, type StoredVersion1 } from './snapshot-v1.js';
import type { Chain } from './steps/index.js';
import { orNull } from './steps/values.js';

const FORMAT = 'tustin-sensors';
const VERSION = 2;

/** Gives equal things one index. */
class Table<Item> {
  readonly items: Item[] = [];
  private readonly indexes = new Map<unknown, number>();

  indexOf(item: Item): number {
    if (!this.indexes.has(item)) {
      const text = `=${JSON.stringify(item)}`;
      if (!this.indexes.has(text)) this.indexes.set(text, this.items.push(item) - 1);
      this.indexes.set(item, this.indexes.get(text)!);
    }
    return this.indexes.get(item)!;
  }
}

/** The recipe as it was given, and as a retune of all keys has left it. */
export interface CompiledRecipes {
  readonly first: CompiledRecipe;
  readonly shared: CompiledRecipe;
  /** Checks a filter, and compiles the recipe with that in place of its own. */
  compile(filter: Chain): CompiledRecipe;
}

const madeWith = ({ recipe }: CompiledRecipe, filter: unknown): StoredSensors['madeWith'] => ({
  ...meaningOf(recipe),
  filter: plainCopy(filter),
  sampleRate: recipe.sampleRate ?? null,
});

function storePipeline(
  pipeline: FieldPipeline,
  meanings: Table<string>,
  designs: Table<readonly Section[]>,
): StoredPipeline {
  const { target, filter, steps, timeMs, goodMs, stopMs, rejections, good, heardAt } = pipeline;
  const states = steps.flatMap((step, at) =>
    step.store ? [[filter.plans[at].name!, step.store(designs)] as const] : [],
  );
  return [
    target.source.map((part) => (typeof part === 'object' ? [...part] : part)),
    target.as ?? null,
    meanings.indexOf(filter.meaning),
    filter.sampleRate ? [filter.sampleRate, pipeline.channels] : null,
    [timeMs + 0, orNull(goodMs), orNull(stopMs), rejections, orNull(good), heardAt],
    Object.fromEntries(states),
  ];
}

export function saveSensors(sensors: readonly Sensor[], whole: boolean, { first, shared }: CompiledRecipes): Snapshot {
  const [filters, meanings, designs] = [new Table<Chain>(), new Table<string>(), new Table<readonly Section[]>()];
  filters.indexOf(shared.filter);
  const stored = sensors.map(({ key, compiled, clock, gate, pipelines }): StoredSensor => [
    key,
    filters.indexOf(compiled.filter),
    clock.store(),
    gate?.store() ?? null,
    ...pipelines.all().map((pipeline) => storePipeline(pipeline, meanings, designs)),
  ]);
  const state: StoredSensors = {
    madeWith: madeWith(first, first.filter),
    whole,
    filters: plainCopy(filters.items) as Chain[],
    meanings: meanings.items.map((text) => JSON.parse(text) as Meaning),
    designs: designs.items.map(storeSections),
    sensors: stored,
  };
  return seal(FORMAT, state, VERSION);
}

/** What the pipelines of a snapshot refer to by index. */
interface Tables {
  meanings: readonly string[];
  designs: readonly Section[][];
}

function loadPipeline(
  sensor: Sensor,
  target: Target,
  [, , , shape, times, states]: StoredPipeline,
  { designs }: Tables,
): void {
  const pipeline = sensor.pipelines.add(target, shape?.[1] ?? 1);
  const [timeMs, goodMs, stopMs, rejections, good, heardAt] = times;
  [pipeline.timeMs, pipeline.goodMs, pipeline.stopMs] = [timeMs, goodMs ?? NaN, stopMs ?? Infinity];
  [pipeline.rejections, pipeline.good, pipeline.heardAt] = [rejections, good ?? NaN, heardAt];
  sensor.pipelines.messages = Math.max(sensor.pipelines.messages, heardAt);
  target.filter.plans.forEach(({ name = '' }, at) => {
    if (Object.hasOwn(states, name)) pipeline.steps[at].load?.(states[name], designs);
  });
}

/** A stored pipeline goes on as a target of its field whose state means the same. If there is none, it is left out. */
function loadSensor([key, , clock, gate, ...stored]: StoredSensor, compiled: CompiledRecipe, tables: Tables): Sensor {
  const sensor = new Sensor(key, compiled);
  sensor.clock.load(clock);
  if (gate && compiled.recipe.send) (sensor.gate = new SendGate()).load(gate);
  const heirsOf = ([source, , meaning, shape]: StoredPipeline): Target[] =>
    compiled
      .at(shape?.[0])
      .targetsOf(source)
      .filter(({ filter }) => filter.meaning === tables.meanings[meaning]);
  const renamed = stored.filter((pipeline) => {
    const target = heirsOf(pipeline).find(({ as = null }) => as === pipeline[1]);
    if (target) loadPipeline(sensor, target, pipeline, tables);
    return !target;
  });
  // A total must not be lost because its `as` was edited.
  for (const pipeline of renamed) {
    const target = heirsOf(pipeline).find(({ id }) => !sensor.pipelines.has(id));
    if (target) loadPipeline(sensor, target, pipeline, tables);
  }
  return sensor;
}

export interface Loaded {
  whole: boolean;
  shared: CompiledRecipe;
  sensors: Sensor[];
}

/** @param isEdited Whether the recipe's own filter, wrap or counter may have changed. The fields that those do not touch go on. */
export function loadSensors(snapshot: unknown, recipes: CompiledRecipes, isEdited = false): Loaded {
  const given = unseal<(StoredSensors | StoredVersion1) & { version: number }>(FORMAT, snapshot, VERSION);
  const { first, shared } = recipes;
  const isSame = (a: unknown, b: unknown): boolean => canonicalJson(a) === canonicalJson(b);
  // The recipe may have the filter that the sensors began with, or one that they were retuned to.
  const wasRetunedTo = given.filters.some((filter) => isSame(filter, first.filter));
  const ours = madeWith(first, wasRetunedTo ? given.madeWith.filter : first.filter);
  const differs = (Object.keys(ours) as (keyof typeof ours)[]).find((key) => !isSame(ours[key], given.madeWith[key]));
  if (differs && !isEdited) throw refusal(`comes from a recipe with another ${differs}`);

  try {
    const stored = given.version === 1 ? fromVersion1(given as StoredVersion1) : (given as StoredSensors);
    const compile = (filter: Chain): CompiledRecipe =>
      isEdited || isSame(filter, shared.filter) ? shared : recipes.compile(filter);
    const compiled = stored.filters.map(compile);
    const tables = { meanings: stored.meanings.map(canonicalJson), designs: stored.designs.map(storeSections) };
    const sensors = stored.sensors.map((sensor) => loadSensor(sensor, compiled[sensor[1]], tables));
    return { whole: stored.whole, shared: compiled[0], sensors };
  } catch (error) {
    if (error instanceof TustinError && error.code === 'BAD_SNAPSHOT') throw error;
    throw refusal(`does not fit this recipe (${(error as Error).message})`);
  }
}
