export const DB_PER_NEPER = 20 / Math.LN10;

export const toDb = (gain: number): number => 20 * Math.log10(gain);

/** The ε of a loss: 10·log₁₀(1 + ε²) = lossDb. `expm1` keeps a tiny ripple exact. */
export const rippleFactor = (lossDb: number): number => Math.sqrt(Math.expm1((lossDb * Math.LN10) / 10));

export const roundTo = (value: number, decimals: number): number => Number(value.toFixed(decimals)) + 0;

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

export const repeat = <Item>(item: Item, times: number): Item[] => new Array<Item>(Math.max(0, times)).fill(item);

export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);

export const largest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);

export const smallest = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);

export function linearGrid(from: number, to: number, points: number): number[] {
  return range(points).map((index) => (index === points - 1 ? to : from + ((to - from) * index) / (points - 1)));
}

export function logGrid(from: number, to: number, points: number): number[] {
  return range(points).map((index) => (index === points - 1 ? to : from * (to / from) ** (index / (points - 1))));
}

/** The lowest x between two positive bounds at which `holds` turns true, by bisection on a log scale. */
export function lowestWhere(holds: (x: number) => boolean, low: number, high: number, tolerance = 1e-15): number {
  while (high / low > 1 + tolerance) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (middle <= low || middle >= high) break;
    if (holds(middle)) high = middle;
    else low = middle;
  }
  return high;
}
