import { types } from 'node:util';
import { invalid } from '../../src/base/error.js';
import { numeric } from '../common/config.js';

/** Date.parse alone would guess at "01/02/2024". */
const ISO_TIME = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:?\d\d)?)?$/i;

/** In milliseconds, from milliseconds, a Date or ISO text. */
export function readTimestamp(label: string, value: unknown): number {
  let time = types.isDate(value) ? value.getTime() : numeric(value);
  if (typeof time === 'string' && ISO_TIME.test(time)) {
    // A Date drops what is finer than a millisecond.
    time = Date.parse(time) + Number(`0.${/\.\d{3}(\d+)/.exec(time)?.[1] ?? 0}`);
  }
  if (typeof time === 'number' && Number.isFinite(time)) return time;
  throw invalid(label, value, 'a time in milliseconds, a Date or ISO text', 'Or set Timing to the arrival time.');
}

/** A time in the form that `model` has. */
export function timestampLike(model: unknown, timeMs: number): unknown {
  if (types.isDate(model)) return new Date(timeMs);
  return typeof numeric(model) === 'string' ? new Date(timeMs).toISOString() : timeMs;
}
