import { invalid } from './error.js';

/** Seconds, or text with a unit: `"500ms"`, `"30 s"`, `"10min"`, `"2h"`, `"1d"`. */
export type Duration = number | string;

/** In seconds. */
export const TIME_UNITS = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600, d: 86_400 };
export type TimeUnit = keyof typeof TIME_UNITS;

const UNIT_WORDS: [TimeUnit, RegExp][] = [
  ['ms', /^(t?ms|msecs?|millis(e[ck].*)?)$/],
  ['us', /^([uµμ]s(ecs?)?|mi[ck]ros(e[ck].*)?)$/],
  ['ns', /^(ns(ecs?)?|nanos(e[ck].*)?)$/],
  ['s', /^(s|se[ck]s?|seconds?|sekunden?)$/],
  ['min', /^(mins?|minute[sn]?)$/],
  ['h', /^(h|hrs?|hours?|std|stunden?)$/],
  ['d', /^(d|days?|tage?)$/],
];

/** The unit of time among some lower-case words. */
export function timeUnitIn(words: string): TimeUnit | undefined {
  return UNIT_WORDS.find(([, pattern]) => words.split(' ').some((word) => pattern.test(word)))?.[0];
}

const WITH_UNIT = /^((?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)\s*(\p{L}+)$/u;

function parseDuration(text: string): number {
  const [, amount, word = ''] = WITH_UNIT.exec(text.trim().toLowerCase()) ?? [];
  const unit = timeUnitIn(word);
  // Rounding undoes the error of the multiplication, so that "700ms" is the same filter as 0.7.
  return unit ? Number((Number(amount) * TIME_UNITS[unit]).toPrecision(15)) : NaN;
}

export const DURATION = 'seconds above 0, or text such as "500ms", "30s", "10min", "2h" or "1d"';

/** In seconds. */
export function checkDuration(key: string, value: unknown, allowed = DURATION): number {
  const seconds = typeof value === 'string' ? parseDuration(value) : value;
  if (typeof seconds === 'number' && seconds > 0 && seconds < Infinity) return seconds;
  throw invalid(key, value, allowed);
}
