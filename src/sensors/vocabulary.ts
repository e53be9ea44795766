// What devices mean by their words.
import { wordsOf } from '../base/text.js';

const NO_VALUE = /^(|-+|\?|[-+]?(nan|inf|infinity|∞)|n\/?a|null|none|nil|undefined|unavailable|unknown|offline|ovf)$/i;

/** How devices and hubs say that they have no reading. */
export const isMissing = (value: unknown): boolean =>
  value === null || value === undefined || (typeof value === 'string' && NO_VALUE.test(value.trim()));

/** Names whose numbers say when or which, whatever their size. */
const NEVER_MEASURED =
  /^(time|ts|id|seq|uptime|uptime sec|millis|epoch|last (seen|updated?|changed|reported))$|\b(timestamps?|time stamp)\b/;

/** Names of a time only if the number is as large as a date: a `response_time` is a measurement. */
const MAY_BE_TIME = /time|date|epoch|unix|utc|\b(t|ts|dt|at|last|since|seen|created|updated|modified|sunrise|sunset)\b/;

const SINCE_1970 = [1e-3, 1, 1e3, 1e6];
const DAY_MS = 86_400_000;

export interface Meaning {
  readonly isNeverMeasured: boolean;
  readonly mayBeTime: boolean;
}

export function meaningOf(key: string): Meaning {
  const words = wordsOf(key.slice(0, 100));
  return { isNeverMeasured: NEVER_MEASURED.test(words), mayBeTime: MAY_BE_TIME.test(words) };
}

/** Whether a number is a date, in any unit since 1970: by its name and size, or by being near the reading's own time. */
export function isDate({ mayBeTime }: Meaning, value: number, timeMs: number): boolean {
  if (!(value >= 1e9)) return false;
  const times = SINCE_1970.map((perMs) => value / perMs).filter((ms) => ms >= 1e12 && ms < 4.3e12);
  return times.some((ms) => mayBeTime || Math.abs(ms - timeMs) < DAY_MS);
}
