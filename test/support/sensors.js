import { createSensors } from 'tustin';

export const TOTAL = { type: 'total' };
/** A time constant of one second. */
export const LAG = { type: 'smooth', time: 1, order: 1 };
/** Shows which numbers were taken for readings. */
export const DOUBLE = { type: 'analog', gain: 2 };

export const START_MS = Date.UTC(2026, 0, 1);

/** Sensors that note what they reject and warn of. `feed` takes values, a second apart; `at` takes [second, value]. */
export function watched(recipe, options) {
  const [rejected, warnings] = [[], []];
  const sensors = createSensors(recipe, {
    onReject: (rejection) => rejected.push(rejection),
    onWarning: (text) => warnings.push(text),
    ...options,
  });
  let second = 0;
  const at = (...readings) => readings.map(([time, value]) => sensors.next('a', value, START_MS + 1000 * time));
  return {
    sensors,
    rejected,
    warnings,
    at,
    feed: (...values) => at(...values.map((value) => [second++, value])),
    reasons: () => rejected.map(({ reason }) => reason),
  };
}
