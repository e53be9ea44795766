import { FINITE } from '../../src/base/fields.js';
import { createDecimator } from '../../src/cascade/decimator.js';
import { readStart, type Start } from '../../src/cascade/options.js';
import { ARRAYS, type Arrays } from '../../src/sensors/recipe.js';
import { configFields, readStateKey } from '../common/config.js';
import type { Config } from '../common/node-red.js';

export interface Settings {
  factor: number;
  property: string;
  arrays: Arrays;
  start: Start;
  stateKey: string | undefined;
}

export function readSettings(config: Config): Settings {
  const fields = configFields(config, ['factor']);
  return {
    factor: createDecimator(fields.number('factor', FINITE, 10), { backend: 'scalar' }).factor,
    property: fields.text('property', 'payload'),
    arrays: fields.choice('arrays', ARRAYS, 'samples'),
    start: readStart(fields, 'steady'),
    stateKey: readStateKey(config, fields),
  };
}
