import { asyncScheduler, defer, map, type OperatorFunction } from 'rxjs';
import { invalid } from '../base/error.js';
import { isRecord } from '../base/fields.js';
import type { Loose } from '../base/loose.js';
import { readKey } from '../sensors/keys.js';
import type { Recipe } from '../sensors/recipe.js';
import type { Rejection } from '../sensors/rejection.js';
import { openEngine, type SensorOutput, type SensorsOptions } from '../sensors/sensors.js';

export interface SensorReading {
  /** Each key has its own state. */
  key?: string | number;
  value: unknown;
  /** In milliseconds. Default: when it arrives. */
  timestamp?: number;
}

export type FilteredReading<Reading extends SensorReading> = Omit<Reading, 'value'> & {
  value: SensorOutput<Reading['value']>;
  /** Present if some of the reading did not count. */
  rejected?: Rejection[];
};

/**
 * Runs a recipe on `{ key, value, timestamp }`, and emits a copy with the filtered value. Each subscription has its own
 * state.
 *
 * @example
 * readings$.pipe(iirSensors({ filter: { type: 'smooth', time: '10min' }, spikes: true }));
 */
export function iirSensors<Reading extends SensorReading>(
  recipe: Loose<Recipe>,
  options: SensorsOptions = {},
): OperatorFunction<Reading, FilteredReading<Reading>> {
  return (source) =>
    defer(() => {
      const [engine, report] = openEngine(recipe, options, 'timestamp');
      return source.pipe(
        map((reading) => {
          if (!isRecord(reading) || !('value' in reading))
            throw invalid('input', reading, '{ key, value, timestamp }', 'Put map((value) => ({ value })) before it.');
          const value = engine.next(
            readKey('key', reading.key),
            reading.value,
            reading.timestamp ?? asyncScheduler.now(),
          );
          const { rejected } = engine;
          report();
          return { ...reading, value, ...(rejected.length > 0 ? { rejected } : {}) } as FilteredReading<Reading>;
        }),
      );
    });
}
