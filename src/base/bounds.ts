import { invalid } from './error.js';

/** `[low, high]`. Either may be `null`. */
export type Bounds = readonly (number | null)[];

/** An open end becomes infinite. */
export function readBounds(key: string, value: unknown): { low: number; high: number } {
  const isEnd = (end: unknown): boolean => end === null || Number.isFinite(end);
  if (Array.isArray(value) && value.length === 2 && isEnd(value[0]) && isEnd(value[1])) {
    const [low, high] = value as Bounds;
    const bounds = { low: low ?? -Infinity, high: high ?? Infinity };
    if (bounds.low < bounds.high) return bounds;
  }
  throw invalid(key, value, '[low, high] with low below high, and null for an open end');
}

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));
