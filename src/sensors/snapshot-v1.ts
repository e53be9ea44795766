// What earlier releases stored of sensors.
import type { Snapshot } from '../cascade/snapshot.js';
import { AnalogRun } from '../cascade/timed/analog-run.js';
import { restoreTimedFilter } from '../cascade/timed/timed-snapshot.js';
import type { StoredClock } from './clock.js';
import type { CompiledRecipe } from './compiled-recipe.js';
import type { Path } from './paths.js';
import { Sensor } from './sensor.js';
import type { StoredPipeline, StoredSensor, StoredSensors } from './snapshot-layout.js';
import { LinearStep } from './steps/linear.js';
import type { StoredRunner } from './steps/runners.js';
import { UNKNOWN } from './steps/spikes.js';

/** The guards shared one state. The filter was one cascade, or for an angle one each for its sine and its cosine. */
type Lane = [
  path: Path,
  shape: StoredPipeline[3],
  times: [timeMs: number, goodMs: number | null, stopMs: number | null, rejections: number],
  guards: [last: number | null, offset: number, fallenTo: number | null, spikes?: number[]] | null,
  ...runners: StoredRunner[],
];

export interface StoredVersion1 extends Omit<StoredSensors, 'meanings' | 'sensors'> {
  sensors: [key: string, filter: number, clock: StoredClock, ...lanes: Lane[]][];
}

function guardStates(guards: Lane[3]): StoredPipeline[5] {
  if (!guards) return {};
  const [last, offset, fallenTo, spikes = [0, 0, UNKNOWN]] = guards;
  const continuous = last === null ? null : last + offset;
  return { wrap: [last, offset], counter: [last, offset, fallenTo], spikes: [continuous, last, ...spikes] };
}

export function fromVersion1(stored: StoredVersion1): StoredSensors {
  const { wrap, counter } = stored.madeWith;
  const sensors = stored.sensors.map(([key, filter, clock, ...lanes]): StoredSensor => {
    const pipelines = lanes.map(([path, shape, times, guards, ...runners]): StoredPipeline => {
      const states = { ...guardStates(guards), 0: runners.length === 1 ? runners[0] : runners };
      return [path, null, filter, shape, [...times, guards?.[0] ?? null, 0], states];
    });
    return [key, filter, clock, null, ...pipelines];
  });
  return { ...stored, meanings: stored.filters.map((filter) => ({ filter, wrap, counter })), sensors };
}

/** The snapshot of one filter, timed or at a fixed rate, and the field that it was for. */
export interface FieldSnapshot {
  name: string;
  sampleRate?: number;
  channels?: number;
  snapshot: Snapshot;
}

/** A sensor that goes on from the snapshots of separate filters, as version 1 of the filter node's context has them. */
export function sensorOfFilters(key: string, compiled: CompiledRecipe, fields: readonly FieldSnapshot[]): Sensor {
  const sensor = new Sensor(key, compiled);
  const times = fields.map(({ name, sampleRate, channels = 1, snapshot }) => {
    const path = name === '' ? [] : compiled.recipe.fields ? name.split('.') : [name];
    const prepared = compiled.at(sampleRate);
    const target = prepared.targetsOf(path).find(({ filter }) => filter.meaning === prepared.usual.meaning);
    if (!target) return NaN;
    const pipeline = sensor.pipelines.add(target, channels);
    const { runner } = pipeline.steps.find((step) => step instanceof LinearStep) as LinearStep;
    if (runner instanceof AnalogRun) pipeline.timeMs = restoreTimedFilter(runner, snapshot) || 0;
    else runner.restore(snapshot);
    if (runner.hasStarted) pipeline.goodMs = pipeline.timeMs;
    return sampleRate === undefined ? pipeline.goodMs : NaN;
  });
  const known = times.filter(Number.isFinite);
  if (known.length > 0) sensor.clock.advance(Math.max(...known), false);
  return sensor;
}
