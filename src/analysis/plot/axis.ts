import { rounded } from '../../base/text.js';
import { largest, range, smallest } from '../../math/numbers.js';
import { textWidth } from './svg.js';

export interface Axis {
  label: string;
  from: number;
  to: number;
  log?: boolean;
  /** Steps that read well for this quantity, such as 90 for degrees. Otherwise 1, 2 or 5 times a power of ten. */
  steps?: readonly number[];
}

export interface Tick {
  value: number;
  /** Absent on a minor grid line. */
  label?: string;
}

/** How far along the axis a value lies, from 0 to 1. */
export function fractionOf({ from, to, log }: Axis, value: number): number {
  return log ? Math.log(value / from) / Math.log(to / from) : (value - from) / (to - from);
}

/** A range that holds these values with a margin, and is never empty. */
export function rangeAround(values: readonly number[], leastSpan = 0): { from: number; to: number } {
  const finite = values.filter(Number.isFinite);
  const [low, high] = finite.length > 0 ? [smallest(finite), largest(finite)] : [0, 0];
  const span = Math.max(high - low, leastSpan, 1e-3 * Math.abs(high)) || 1;
  return { from: (low + high) / 2 - 0.56 * span, to: (low + high) / 2 + 0.56 * span };
}

function tickLabel(value: number, thousands = true): string {
  const size = Math.abs(value);
  const label = thousands && size >= 1e3 && size < 1e6 ? `${rounded(value / 1e3, 8)}k` : rounded(value, 8);
  return (size >= 1e6 ? Number(value.toPrecision(8)).toExponential().replace('e+', 'e') : label).replace(/^-/, '−');
}

/** Ticks whose labels do not touch. `spacing` gives the room that a label needs, in pixels. */
export function ticksOf(axis: Axis, length: number, spacing = (label: string) => textWidth(label) + 18): Tick[] {
  return axis.log ? logTicks(axis, length, spacing) : linearTicks(axis, length, spacing);
}

function linearTicks({ from, to, steps = [] }: Axis, length: number, spacing: (label: string) => number): Tick[] {
  const finest = ((to - from) * 28) / length;
  const decade = 10 ** Math.floor(Math.log10(finest));
  const usual = [1, 2, 5, 10, 20, 50, 100].map((multiple) => multiple * decade);
  let ticks: Tick[] = [];
  for (const step of [...steps.filter((own) => own < 3 * finest), ...usual].filter((one) => one >= finest)) {
    const first = Math.ceil(from / step - 1e-9);
    const values = range(Math.floor(to / step + 1e-9) - first + 1).map((index) => (first + index) * step + 0);
    ticks = values.map((value) => ({ value, label: tickLabel(value, step >= 1000) }));
    if (ticks.every(({ label }) => spacing(label!) <= (step * length) / (to - from))) break;
  }
  return ticks;
}

function logTicks({ from, to }: Axis, length: number, spacing: (label: string) => number): Tick[] {
  const [first, last] = [Math.floor(Math.log10(from)), Math.ceil(Math.log10(to))];
  const decadeWidth = length / Math.log10(to / from);
  const room = Math.max(spacing(tickLabel(2 * 10 ** first)), spacing(tickLabel(2 * 10 ** (last - 1))));
  const labelled = decadeWidth * Math.log10(2) >= room ? [1, 2, 5] : [1];
  const everyNth = Math.ceil(room / decadeWidth);
  return range(last - first + 1)
    .flatMap((index) =>
      (decadeWidth >= 50 ? [1, 2, 3, 4, 5, 6, 7, 8, 9] : [1]).map((multiple): Tick => {
        const value = multiple * 10 ** (first + index);
        return labelled.includes(multiple) && index % everyNth === 0 ? { value, label: tickLabel(value) } : { value };
      }),
    )
    .filter(({ value }) => value >= from * (1 - 1e-9) && value <= to * (1 + 1e-9));
}
