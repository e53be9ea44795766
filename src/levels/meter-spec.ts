import { checkDuration, type Duration } from '../base/duration.js';
import { Fields, POSITIVE } from '../base/fields.js';
import { plainCopy } from '../design/design.js';
import { checkSpec } from '../design/read-spec.js';
import type { Spec } from '../design/spec.js';
import { type Bands, type LevelBand, readBands } from './bands.js';
import { type Measure, MEASURES } from './detector.js';

/** What to measure, as JSON with no sample rate in it. */
export interface MeterSpec {
  /** Runs first, such as a weighting. */
  filter?: Spec;
  /** Default: one that spans everything. */
  bands?: Bands;
  /** Default `rms`, which in dB is Leq. `fast` and `slow` give the period's greatest level, averaged over 125 ms or 1 s. */
  measure?: Measure;
  /** The length of a period. Default 1 s. */
  every?: Duration;
  /** Whether levels are in dB against `reference`. */
  db?: boolean;
  /** Default 1. */
  reference?: number;
}

/** A {@link MeterSpec}, checked as far as can be without a sample rate. */
export interface MeterRules {
  filter?: Spec;
  bandsAt: (sampleRate: number) => LevelBand[];
  measure: Measure;
  every: number;
  /** Present if levels are in dB. */
  reference?: number;
}

export function readMeterSpec(spec: unknown): MeterRules {
  const fields = new Fields(spec, "the meter's spec", ['filter', 'bands', 'measure', 'every', 'db', 'reference']);
  const filter = fields.value('filter', 'a spec', []);
  const hasFilter = !Array.isArray(filter) || filter.length > 0;
  if (hasFilter) checkSpec(filter);
  const db = fields.flag('db', false);
  if (!db) fields.forbid(['reference'], 'is for levels in dB. Set db, or remove it.');
  return {
    filter: hasFilter ? (plainCopy(filter) as Spec) : undefined,
    bandsAt: readBands((spec as MeterSpec).bands),
    measure: fields.choice('measure', MEASURES, 'rms'),
    every: checkDuration('every', fields.value('every', 'a duration', 1)),
    reference: db ? fields.number('reference', POSITIVE, 1) : undefined,
  };
}
