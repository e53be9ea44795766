/** In seconds. */
export const TIME_UNITS = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600, d: 86_400 };
export type TimeUnit = keyof typeof TIME_UNITS;

const UNIT_WORDS: [TimeUnit, RegExp][] = [
  ['ms', /^(t?ms|msecs?|millis(e[ck].*)?)$/],
  ['us', /^([uμ]s(ecs?)?|mi[ck]ros(e[ck].*)?)$/],
  ['ns', /^(ns(ecs?)?|nanos(e[ck].*)?)$/],
  ['s', /^(s|se[ck]s?|seconds?|sekunden?)$/],
  ['min', /^(mins?|minute[sn]?)$/],
  ['h', /^(h|hrs?|hours?|std|stunden?)$/],
  ['d', /^(d|days?|tage?)$/],
];

/** The unit among the words of a column's name. */
export function timeUnitIn(words: string): TimeUnit | undefined {
  return UNIT_WORDS.find(([, pattern]) => words.split(' ').some((word) => pattern.test(word)))?.[0];
}
