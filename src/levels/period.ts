// What a meter gives, and the scale that its levels are on.
import { roundTo, toDb } from '../math/numbers.js';
import type { Measure } from './measures.js';
import type { MeterRules } from './meter-spec.js';

export interface Period {
  /** Its end, in seconds from the start. */
  time: number;
  /** `levels[channel][band]`. NaN where the period has a gap. Loudness has one row, for all channels. */
  levels: number[][];
}

/** A period of several measures. Each is laid out as `levels` is. */
export type PeriodByMeasure<Name extends Measure = Measure> = Pick<Period, 'time'> & Record<Name, number[][]>;

/** The period for a `measure` of this type. Where a list holds any text, as in a JSON file, any measure may be read. */
export type PeriodOf<Measured> = Measured extends readonly (infer Name)[]
  ? PeriodByMeasure<Name extends Measure ? Name : Measure>
  : Period;

export type AnyPeriod = Period | PeriodByMeasure;

export const levelsIn = (period: AnyPeriod, measure: Measure): number[][] =>
  'levels' in period ? period.levels : period[measure];

/** The level of silence in dB and LUFS, since JSON has no −Infinity. */
export const SILENCE_DB = -300;

export const isInDb = (measure: Measure, { reference }: MeterRules): boolean =>
  measure === 'loudness' || reference !== undefined;

/** A level as the meter gives it, from the detector's. A crest is a ratio, and loudness comes in LUFS. */
export function scaleOf(measure: Measure, { reference, round }: MeterRules): (level: number) => number {
  const scaled = (level: number): number => {
    if (measure === 'loudness') return Math.max(SILENCE_DB, level);
    return reference ? Math.max(SILENCE_DB, toDb(measure === 'crest' ? level : level / reference)) : level;
  };
  return round === undefined ? scaled : (level) => roundTo(scaled(level), round);
}
