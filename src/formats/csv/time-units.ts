/** In seconds. */
export const TIME_UNITS = { s: 1, ms: 1e-3, us: 1e-6, ns: 1e-9, min: 60, h: 3600, d: 86_400 };
export type TimeUnit = keyof typeof TIME_UNITS;
