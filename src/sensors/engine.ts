import { quote, TustinError } from '../base/error.js';
import { checkNumber, POSITIVE } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import { RecentEntries } from '../base/recent-map.js';
import { duration, numeric } from '../base/text.js';
import type { Snapshot } from '../cascade/snapshot.js';
import type { Spec } from '../design/spec.js';
import { checkFieldCount } from './field-search.js';
import { RateWatch } from './rate-watch.js';
import { type Frame, Reader, type Run } from './reading.js';
import type { ParsedRecipe } from './recipe.js';
import type { RecentHistories } from './recent-histories.js';
import type { Rejection } from './rejection.js';
import { Sensor, takesBlocks } from './sensor.js';
import { type FieldSnapshot, loadSensors, saveSensors, sensorOfFilters, type CompiledRecipes } from './snapshot.js';
import { type StampOptions, Stamps } from './stamps.js';
import { type PreparedFilter, CompiledRecipe } from './compiled-recipe.js';

/** What an outer layer tells of its readings, and what it calls things. */
export interface Source {
  /** How a reading is called in messages, such as "msg.payload". */
  readonly label: string;
  readonly stamps: StampOptions;
  /** The field of a reading that holds its stamp. */
  readonly skip?: readonly string[];
  /** Present if a reading may bring its own sample rate: what that is called. */
  readonly rateLabel?: string;
  /** Whether readings come at a fixed rate, if the recipe has none. */
  readonly isSteady?: boolean;
  /** Whether readings are taken as they arrive, so that a wrong sample rate can be seen. */
  readonly isLive?: boolean;
  /** Keeps the latest raw readings, to be looked at. */
  readonly recorder?: RecentHistories;
  readonly maxKeys: number;
  /** What keys are called, in the plural. */
  readonly keysLabel: string;
  readonly warn: (text: string) => void;
  readonly onForget?: (key: string) => void;
}

/** Readings in a row that must come too seldom before it is said. One outage is no habit. */
const SELDOM_AFTER = 3;

const PAGE_KEYS = 250;

/** A recipe, running for any number of keys. A reading is checked here, so that one which is refused changes nothing. */
export class SensorEngine implements CompiledRecipes {
  readonly first: CompiledRecipe;
  shared: CompiledRecipe;
  readonly stamps: Stamps;
  /** Of the latest reading. */
  rejected: Rejection[] = [];
  /** What it was: one moment with numbers in it, a run of samples, or no reading. */
  kind: 'moment' | 'run' | 'none' = 'none';
  private readonly isTimed: boolean;
  private readonly sensors: RecentEntries<Sensor>;
  private readonly reader: Reader;
  private readonly rateWatch: RateWatch | undefined;
  private readonly warned = new Set<string>();

  constructor(
    private readonly recipe: ParsedRecipe,
    private readonly source: Source,
  ) {
    const { label, skip, maxKeys, keysLabel, warn } = source;
    this.isTimed = recipe.sampleRate === undefined && !source.isSteady;
    this.first = this.shared = this.compile(recipe.filter);
    this.stamps = new Stamps(source.stamps, warn);
    this.reader = new Reader({ ...recipe, label, skip }, warn);
    this.rateWatch = source.isLive ? new RateWatch(warn, maxKeys) : undefined;
    this.sensors = new RecentEntries(maxKeys, (_, key) => {
      const problem = `There are more than ${maxKeys} ${keysLabel}`;
      this.warnOnce('keys', `${problem}, so those unused the longest start afresh, such as ${quote(key)}.`);
      source.onForget?.(key);
    });
  }

  compile(filter: Spec): CompiledRecipe {
    return new CompiledRecipe(filter, this.recipe, this.isTimed);
  }

  /** Takes a reading of any shape, and returns the output in that shape. The stamp and the rate are read if needed. */
  next(key: string, value: unknown, stamp?: unknown, rate?: unknown): unknown {
    if (this.rejected.length > 0) this.rejected = [];
    const known = this.sensors.peek(key);
    this.kind = 'moment';
    // Most readings are a plain number, which needs no taking apart.
    if (typeof value === 'number' && Number.isFinite(value)) return this.nextMoment(key, known, value, stamp, rate);
    return this.nextShaped(key, known, value, stamp, rate);
  }

  /** The outputs if the last readings hold until then, laid over `payload` if there is one. It changes nothing. */
  valueAt(key: string, timeMs: number, payload?: unknown): unknown {
    return this.sensors.peek(key)?.valueAt(timeMs, payload) ?? null;
  }

  /** The present output of each of a key's fields. */
  outputs(key: string): (number | null)[] {
    return this.select(key).flatMap((sensor) => sensor.pipelines().map((pipeline) => pipeline.present()));
  }

  /** From the one heard from longest ago to the latest. */
  keys(): string[] {
    return this.sensors.keys();
  }

  /** Changes the filter of one key, or of all. If any of them cannot run it, none changes. */
  retune(filter: Spec, key?: string): void {
    const compiled = this.compile(filter);
    const sensors = this.select(key);
    for (const sensor of sensors) for (const { prepared } of sensor.pipelines()) compiled.at(prepared.sampleRate);
    for (const sensor of sensors) sensor.retune(compiled);
    if (key === undefined) this.shared = compiled;
    else if (sensors.length === 0) this.sensors.add(key, new Sensor(key, compiled));
  }

  /** Forgets the readings of one key, or of all. Their filters stay. */
  reset(key?: string): void {
    for (const { key: own, compiled } of this.select(key)) {
      if (compiled === this.shared) this.sensors.delete(own);
      else this.sensors.add(own, new Sensor(own, compiled));
    }
  }

  /** Of some keys, or of all. */
  snapshot(keys?: readonly string[]): Snapshot {
    return saveSensors(
      (keys ?? this.keys()).flatMap((key) => this.select(key)),
      !keys,
      this,
    );
  }

  /** A snapshot of all keys replaces all, and one of some keys replaces those. With `key`, only that is taken from it. */
  restore(snapshot: unknown, key?: string): void {
    const { whole, shared, sensors } = loadSensors(snapshot, this);
    if (key !== undefined) this.sensors.delete(key);
    else if (whole) {
      this.sensors.clear();
      this.shared = shared;
    }
    for (const sensor of sensors) if (key === undefined || sensor.key === key) this.sensors.add(sensor.key, sensor);
  }

  /** Snapshots of all keys as text, a few at a time, so that other work can have its turn between them. */
  *pages(): Generator<string> {
    const keys = this.keys();
    for (let at = 0; at < keys.length; at += PAGE_KEYS)
      yield JSON.stringify(this.snapshot(keys.slice(at, at + PAGE_KEYS)));
  }

  /**
   * Goes on from the sensors of another recipe with no jump, and says whether it could. The other is used up. A filter of
   * another type measures something else: a total must not start from a smoothed value.
   */
  succeed(former: SensorEngine): boolean {
    const typesOf = ({ first }: SensorEngine): string =>
      [first.filter]
        .flat()
        .map(({ type }) => type)
        .join();
    if (typesOf(former) !== typesOf(this)) return false;
    try {
      former.retune(this.first.filter);
      this.restore(former.snapshot());
      return true;
    } catch (error) {
      if (!(error instanceof TustinError)) throw error;
      return false;
    }
  }

  /** Lets a key go on from the snapshots of a filter for each of its fields. */
  adopt(key: string, filter: Spec | undefined, fields: readonly FieldSnapshot[]): void {
    this.sensors.add(key, sensorOfFilters(key, filter ? this.compile(filter) : this.shared, fields));
  }

  private select(key: string | undefined): Sensor[] {
    if (key === undefined) return Array.from(this.sensors, ([, sensor]) => sensor);
    const known = this.sensors.peek(key);
    return known ? [known] : [];
  }

  private open(key: string, known: Sensor | undefined): Sensor {
    return known ? this.sensors.use(known) : this.sensors.add(key, new Sensor(key, this.shared));
  }

  private nextShaped(key: string, known: Sensor | undefined, value: unknown, stamp: unknown, rate: unknown): unknown {
    const reading = this.reader.read(value, known, this.isTimed ? this.stamps.parse(stamp) : NaN);
    if ('samples' in reading) return this.nextRun(key, known, reading, rate);
    if (reading.fields.length === 0) {
      this.kind = 'none';
      known?.nextNothing(reading.missing, this.stamps.parse(stamp));
      return value;
    }
    this.checkRoom(known, reading);
    return this.nextMoment(key, known, reading, stamp, rate);
  }

  private nextMoment(
    key: string,
    known: Sensor | undefined,
    reading: number | Frame,
    stamp: unknown,
    rate: unknown,
  ): unknown {
    const timeMs = this.isTimed ? this.stamps.read(stamp) : NaN;
    const prepared = this.preparedFor(key, known, this.isTimed ? undefined : this.rateOf(rate, false));
    const sensor = this.open(key, known);
    this.source.recorder?.historyFor(sensor)?.addMoment(reading, timeMs, prepared.sampleRate);
    const output =
      typeof reading === 'number'
        ? sensor.nextNumber(reading, timeMs, prepared, this.rejected)
        : sensor.nextFrame(reading, timeMs, prepared, this.rejected);
    if (prepared.sampleRate) this.rateWatch?.note(sensor, prepared.sampleRate);
    else if (sensor.seldomRun === SELDOM_AFTER) this.warnOfSeldom(key, prepared);
    return output;
  }

  private nextRun(key: string, known: Sensor | undefined, run: Run, rate: unknown): unknown {
    const prepared = this.preparedFor(key, known, run.sampleRate ?? this.rateOf(rate, true));
    if (!takesBlocks(prepared.compiled)) checkFieldCount(this.source.label, run.channels);
    this.kind = 'run';
    const sensor = this.open(key, known);
    this.source.recorder?.historyFor(sensor)?.addRun(run, prepared.sampleRate!);
    return sensor.nextRun(run, prepared, this.rejected);
  }

  private checkRoom(sensor: Sensor | undefined, { fields }: Frame): void {
    if (!sensor || sensor.fieldCount + fields.length <= LIMITS.fields) return;
    checkFieldCount(this.source.label, sensor.fieldCount + fields.filter(({ name }) => !sensor.has(name)).length);
  }

  private preparedFor(key: string, sensor: Sensor | undefined, sampleRate: number | undefined): PreparedFilter {
    const compiled = sensor ? sensor.compiled : this.shared;
    try {
      return compiled.at(sampleRate);
    } catch (error) {
      // A retune that came before the rate was known may turn out not to fit it. That is one error, not one for ever.
      if (compiled !== this.first && !sensor?.pipelines().length) this.sensors.add(key, new Sensor(key, this.first));
      throw error;
    }
  }

  private rateOf(given: unknown, isForArray: boolean): number {
    return this.recipe.sampleRate ?? this.givenRate(given, isForArray);
  }

  private givenRate(given: unknown, isForArray: boolean): number {
    const { label, rateLabel } = this.source;
    if (rateLabel && given !== undefined) return checkNumber(rateLabel, numeric(given), POSITIVE);
    const cure = rateLabel ? `set a fixed one, or send ${rateLabel}` : 'give sampleRate';
    const message = isForArray
      ? `${label} is an array. If its numbers are separate readings, such as registers, set arrays: channels. ` +
        `Only if they are samples of one signal, one after another, do they need a sample rate: ${cure}.`
      : `A fixed rate needs a sample rate: ${cure}.`;
    throw new TustinError('MISSING_KEY', isForArray ? 'arrays' : 'sampleRate', message);
  }

  private warnOfSeldom(key: string, { memoryMs }: PreparedFilter): void {
    const problem = `Readings${key && ` of ${quote(key)}`} come so seldom that the filter does next to nothing`;
    const cure = 'Smooth over several times the time between readings.';
    this.warnOnce('seldom', `${problem}: it remembers only about ${duration(memoryMs / 1000)}. ${cure}`);
  }

  private warnOnce(kind: string, text: string): void {
    if (this.warned.has(kind)) return;
    this.warned.add(kind);
    this.source.warn(text);
  }
}
