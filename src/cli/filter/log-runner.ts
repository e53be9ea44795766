import { TustinError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { SampleBlock } from '../../cascade/block.js';
import { ABSENT, EMPTIED, type Readings } from '../../formats/logs/batch.js';
import type { Log } from '../../formats/logs/log.js';
import { SensorEngine } from '../../sensors/engine.js';
import { readRecipe, type Recipe } from '../../sensors/recipe.js';
import type { Rejection } from '../../sensors/rejection.js';
import { takesBlocks } from '../../sensors/sensor.js';
import type { Details } from '../details.js';
import { reusedArray } from './reused-array.js';

/** Hands the readings of a log to the sensor engine, from the oldest on. Each column of each sensor has a key there. */
export class LogRunner {
  readonly counts: Required<Pick<Details, 'gaps' | 'rejected' | 'late'>> & Pick<Details, 'firstRejection'> = {
    gaps: 0,
    rejected: 0,
    late: 0,
  };
  /** Those in the first column of the latest run, by row. */
  readonly rejections = new Map<number, Rejection>();
  /** One for each key. They are all the same, unless each has its own recipe. */
  private readonly engines: readonly SensorEngine[];
  private readonly columns: readonly string[];
  private readonly keys: readonly string[];
  /** What the engine gets for a cell with no value: NaN is a gap in the signal, and null is no reading. */
  private readonly noValue: number | null;
  private readonly takesBlocks: boolean;
  private readonly resultArray = reusedArray();

  /** @param suggested For each column of each sensor, what to add to the recipe. */
  constructor(
    log: Log,
    private readonly recipe: Recipe,
    private readonly warnings: string[],
    suggested?: readonly Recipe[],
  ) {
    const { sampleRate, missing, gaps } = recipe;
    this.columns = log.columnNames;
    const names = log.seriesNames;
    this.keys = new Set(names).size === names.length ? names : names.map((name, at) => `${name} (${at + 1})`);
    const engineFor = (own: Recipe): SensorEngine =>
      new SensorEngine(readRecipe({ ...own, fields: undefined, missing: 'skip' }), {
        label: 'a cell',
        stamps: { label: 'its time', isConverted: true },
        maxKeys: LIMITS.logSensors,
        keysLabel: 'sensors',
        warn: (text) => warnings.push(text),
      });
    const shared = engineFor(recipe);
    // What the recipe has of its own is the anti-alias filter of --decimate.
    const joined = (own: Recipe): Recipe => ({ ...recipe, ...own, filter: [own.filter, recipe.filter].flat() });
    this.engines = suggested?.map(joined).map(engineFor) ?? names.map(() => shared);
    const compiled = shared.shared;
    this.noValue = missing || (compiled.hasTotal && !gaps) ? null : NaN;
    this.takesBlocks =
      !!sampleRate &&
      !suggested &&
      takesBlocks(compiled) &&
      this.noValue !== null &&
      log.isDense &&
      log.sensorNames[0] === '';
    if (sampleRate) warnings.push(...compiled.designer(sampleRate).warnings.map(({ message }) => message));
  }

  /** The results, as a batch takes them. */
  run(readings: Readings): Float64Array {
    const { samples } = readings;
    const { sampleRate } = this.recipe;
    this.countGaps(readings);
    this.rejections.clear();
    if (!this.takesBlocks) return this.runCells(readings);
    return (
      this.engines[0].next('', { samples, channels: this.columns.length, sampleRate }) as SampleBlock<Float64Array>
    ).samples;
  }

  private countGaps({ samples, lines }: Readings): void {
    const { columns, recipe } = this;
    const strictKey =
      recipe.missing === 'error' ? 'missing' : recipe.gaps === 'error' && !recipe.missing ? 'gaps' : undefined;
    for (let at = 0; at < samples.length; at++) {
      if (!Number.isNaN(samples[at])) continue;
      this.counts.gaps++;
      if (!strictKey) continue;
      const place = `Line ${lines[Math.floor(at / columns.length)]}: ${columns[at % columns.length]}`;
      throw new TustinError('GAP', strictKey, `${place} has no value, and --${strictKey} is error.`);
    }
  }

  private runCells({ samples, seconds, sensors, lines }: Readings): Float64Array {
    const { engines, keys, noValue } = this;
    const { sampleRate } = this.recipe;
    const width = this.columns.length;
    const results = this.resultArray(samples.length).fill(NaN);
    for (let row = 0; row < lines.length; row++) {
      const timeMs = 1000 * seconds[row];
      if (!sampleRate && Number.isNaN(timeMs)) continue;
      for (let slot = 0, at = row * width; slot < width; slot++, at++) {
        const value = samples[at];
        if (value === ABSENT) continue;
        const isGap = Number.isNaN(value);
        const series = sensors[row] * width + slot;
        const engine = engines[series];
        const output = engine.next(keys[series], isGap ? noValue : value, timeMs) as number | null;
        if (!isGap) results[at] = output ?? (engine.rejected[0].reason === 'late' ? NaN : EMPTIED);
        else if (engine.rejected.length === 0) results[at] = output ?? NaN;
        if (engine.rejected.length === 0 || isGap) continue;
        this.count(engine.rejected[0], lines[row], slot);
        if (slot === 0) this.rejections.set(row, engine.rejected[0]);
      }
    }
    return results;
  }

  private count({ reason, text }: Rejection, line: number, slot: number): void {
    const { counts } = this;
    if (reason !== 'late') {
      if (counts.rejected++ === 0) counts.firstRejection = `line ${line}, ${this.columns[slot]}: ${text.slice(0, -1)}`;
    } else if (counts.late++ === 0) {
      this.warnings.push(
        `Line ${line}: the time goes back. A late reading changes nothing, and gets the present output.${this.keys.length > this.columns.length ? '' : ' If another sensor starts here, add --by.'}`,
      );
    }
  }
}
