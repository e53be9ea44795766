import { POSITIVE } from '../../src/base/fields.js';
import { readStart, type Start } from '../../src/cascade/options.js';
import { bandsOfText } from '../../src/levels/band-text.js';
import { RunningMeter } from '../../src/levels/meter.js';
import { type MeterRules, readMeterSpec } from '../../src/levels/meter-spec.js';
import { ARRAYS, type Arrays } from '../../src/sensors/recipe.js';
import { configFields, readStateKey } from '../common/config.js';
import type { Config } from '../common/node-red.js';
import { readFilter } from '../filter/settings.js';

export interface Settings {
  rules: MeterRules;
  /** Of readings that are not blocks. */
  sampleRate: number | undefined;
  property: string;
  arrays: Arrays;
  start: Start;
  stateKey: string | undefined;
}

export function readSettings(config: Config): Settings {
  const fields = configFields(config, ['every', 'reference', 'sampleRate']);
  const given = (key: string): unknown => (fields.has(key) ? fields.value(key, '') : undefined);
  const [bands, db] = [given('bands'), String(config.db) === 'true'];
  const rules = readMeterSpec({
    filter: fields.has('filter') ? readFilter('filter', given('filter')) : undefined,
    bands: typeof bands === 'string' ? bandsOfText(bands) : bands,
    measure: given('measure'),
    every: given('every'),
    db,
    reference: db ? given('reference') : undefined,
  });
  const sampleRate = fields.optionalNumber('sampleRate', POSITIVE);
  if (sampleRate) new RunningMeter(rules, { sampleRate, backend: 'scalar' });
  return {
    rules,
    sampleRate,
    property: fields.text('property', 'payload'),
    arrays: fields.choice('arrays', ARRAYS, 'samples'),
    start: readStart(fields, 'zero'),
    stateKey: readStateKey(config, fields),
  };
}
