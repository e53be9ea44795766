import { checkDuration, DURATION, type Duration } from '../base/duration.js';
import { invalid, TustinError } from '../base/error.js';
import { checkChoice, DECIMALS, Fields, POSITIVE } from '../base/fields.js';
import { type Bands, type LevelBand, readBands } from './bands.js';
import { type Measure, MEASURES } from './measures.js';
import { MeterFilter, type MeterFilterSpec } from './meter-filter.js';
import { readSpectrum, type SpectrumSpec } from './spectrum.js';

/** What to measure, as JSON with no sample rate in it. For a list of measures, the type is `MeterSpec<Measure[]>`. */
export interface MeterSpec<Measured extends Measure | readonly Measure[] = Measure> {
  /** Runs first, such as a weighting or a velocity. It may hold `calibrate`, `clamp` and `abs`. */
  filter?: MeterFilterSpec;
  /** Default: one that spans everything. */
  bands?: Bands;
  /** Evenly spaced lines, in place of `bands`. */
  spectrum?: SpectrumSpec;
  /**
   * One, or a list. Default `rms`, which in dB is Leq. `crest` is peak ÷ RMS. `fast` and `slow` give the period's greatest
   * level, averaged over 125 ms or 1 s. `loudness` is in LUFS, of all channels together.
   */
  measure?: Measured;
  /** The length of a period. Default 1 s; or for a spectrum, the whole seconds that hold a segment. */
  every?: Duration;
  /** How long the start counts toward no level. Default 0; or with a `velocity`, what that needs. */
  settle?: Duration;
  /** Whether levels are in dB against `reference`. */
  db?: boolean;
  /** Default 1. */
  reference?: number;
  /** Decimal places. */
  round?: number;
}

export type AnyMeterSpec = MeterSpec<Measure | readonly Measure[]>;

export const METER_KEYS = ['filter', 'bands', 'spectrum', 'measure', 'every', 'settle', 'db', 'reference', 'round'];

/** A {@link MeterSpec}, checked as far as can be without a sample rate. */
export interface MeterRules {
  filter: MeterFilter;
  bandsAt: (sampleRate: number) => LevelBand[];
  spectrum?: SpectrumSpec;
  measures: readonly Measure[];
  /** Whether the measures were given as a list, so that a period has a key for each. */
  isList: boolean;
  /** In seconds. Each is absent if it is left to its default, which may depend on the sample rate. */
  every?: number;
  settle?: number;
  /** Present if levels are in dB. */
  reference?: number;
  round?: number;
}

function readMeasures(given: unknown): Measure[] {
  const measures = Array.from([given].flat(), (one) => checkChoice('measure', one, MEASURES));
  if (measures.length > 0 && new Set(measures).size === measures.length) return measures;
  throw invalid('measure', given, 'one measure, or a list of different ones');
}

function readSettle(given: unknown): number {
  if (given === 0 || (typeof given === 'string' && /^\s*0+(\.0*)?\s*(ms|s|min|h|d)?\s*$/.test(given))) return 0;
  return checkDuration('settle', given, `0, ${DURATION}`);
}

function checkLoudness(fields: Fields, { filter, measures, reference = 1 }: MeterRules): void {
  fields.forbid(['bands'], 'cannot go with loudness, which is of the whole signal. Use a meter for each.');
  if (measures.length === 1 && reference !== 1)
    fields.forbid(['reference'], 'has no effect on loudness, which counts from full scale. Remove it.');
  if (filter.specs.some((spec) => spec.type === 'weighting' && spec.curve === 'K'))
    throw new TustinError('INVALID_VALUE', 'measure', 'loudness is K-weighted already. Remove the K weighting.');
}

export function readMeterSpec(spec: unknown): MeterRules {
  const fields = new Fields(spec, "the meter's spec", METER_KEYS);
  const { bands, spectrum, measure = 'rms', every, settle } = spec as AnyMeterSpec;
  const filter = new MeterFilter(fields.value('filter', 'a spec', []));
  const db = fields.flag('db', false);
  if (!db) fields.forbid(['reference'], 'is for levels in dB. Set db, or remove it.');
  const rules: MeterRules = {
    filter,
    bandsAt: readBands(bands),
    spectrum: spectrum === undefined ? undefined : readSpectrum(spectrum),
    measures: readMeasures(measure),
    isList: Array.isArray(measure),
    every: every === undefined ? undefined : checkDuration('every', every),
    settle: settle === undefined ? undefined : readSettle(settle),
    reference: db ? fields.number('reference', POSITIVE, 1) : undefined,
    round: fields.optionalNumber('round', DECIMALS),
  };
  if (rules.spectrum) {
    fields.forbid(['bands'], 'cannot go with a spectrum. Give one or the other.');
    if (rules.measures.some((one) => one !== 'rms'))
      fields.forbid(['measure'], 'cannot go with a spectrum, whose lines are RMS. Use a meter for each.');
  }
  if (rules.measures.includes('loudness')) checkLoudness(fields, rules);
  return rules;
}
