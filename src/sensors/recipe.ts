import { checkDuration, type Duration } from '../base/duration.js';
import { invalid, TustinError } from '../base/error.js';
import { checkList, Fields, isRecord, POSITIVE, wholeNumber } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import { type Between, type Gaps, readGaps, readStart, type Start } from '../cascade/options.js';
import type { Spec } from '../design/spec.js';
import { parseSelector, type Selector } from './paths.js';

/** `[low, high]`. Either may be `null`. */
export type Bounds = readonly (number | null)[];

/** What to do with readings, as JSON. docs/sensors.md has the rules in full. */
export interface Recipe {
  /** A spec or a chain; `[]` for the guards alone. */
  filter: Spec;
  /** In Hz. Readings come at this rate, and their times are not used. */
  sampleRate?: number;
  /** Default `steady`. */
  start?: Start;
  /** What NaN does. Default `mark`. */
  gaps?: Gaps;
  /** Default `hold` if the filter has a `total`, and otherwise `linear`. */
  between?: Between;
  /** An array is a run of `samples` (default), or one moment of parallel `channels`. */
  arrays?: 'samples' | 'channels';
  /** Decimal places. */
  round?: number;
  /** The fields of an object to filter, such as `Meter.Watts[0], metrics[*].value`. Default: its measurements. */
  fields?: string | readonly string[];
  /** A reading outside is rejected. */
  range?: Bounds;
  /** Values that are rejected, such as a probe's `[85, -127]`. */
  ignore?: readonly number[];
  /** Rejects a jump that the recent readings do not explain, or one past `jump`, until `confirm` (2) come in a row. */
  spikes?: boolean | { jump?: number; confirm?: number };
  /** The values are angles: `360`, or `[-180, 180]`. */
  wrap?: number | readonly number[];
  /** The reading only rises, so its resets are taken out. */
  counter?: boolean;
  /** The output stays inside, and an integrator does not wind up against it. */
  limit?: Bounds;
  /** What `null`, `""`, `"unavailable"` and the like do. Default `skip`: they come out as they are. */
  missing?: 'skip' | 'error';
  /** How long a reading holds. After it a total stops, and the next reading starts the filter afresh. */
  timeout?: Duration;
}

export const RECIPE_KEYS = [
  ...['filter', 'sampleRate', 'start', 'gaps', 'between', 'arrays', 'round', 'fields'],
  ...['range', 'ignore', 'spikes', 'wrap', 'counter', 'limit', 'missing', 'timeout'],
] as (keyof Recipe)[];

export interface Interval {
  readonly low: number;
  readonly high: number;
}

export interface SpikeRule {
  readonly jump: number | undefined;
  readonly confirm: number;
}

/** A recipe that has been checked, but for its filter, with the defaults filled in. */
export interface ParsedRecipe {
  readonly filter: Spec;
  readonly sampleRate: number | undefined;
  readonly start: Start;
  readonly gaps: Gaps;
  readonly between: Between | undefined;
  readonly arrays: 'samples' | 'channels';
  readonly round: number | undefined;
  readonly fields: readonly Selector[] | undefined;
  readonly range: Interval | undefined;
  readonly ignore: readonly number[] | undefined;
  readonly spikes: SpikeRule | undefined;
  readonly wrap: Interval | undefined;
  readonly counter: boolean;
  readonly limit: Interval | undefined;
  readonly missing: 'skip' | 'error';
  /** Infinity if there is none. */
  readonly timeoutMs: number;
}

function readBounds(key: string, value: unknown): Interval {
  const isEnd = (end: unknown): boolean => end === null || Number.isFinite(end);
  if (Array.isArray(value) && value.length === 2 && isEnd(value[0]) && isEnd(value[1])) {
    const [low, high] = value as Bounds;
    const bounds = { low: low ?? -Infinity, high: high ?? Infinity };
    if (bounds.low < bounds.high) return bounds;
  }
  throw invalid(key, value, '[low, high] with low below high, and null for an open end');
}

function readWrap(key: string, value: unknown): Interval {
  const [low, high, extra] = (Array.isArray(value) ? value : [0, value]) as number[];
  const areNumbers = Number.isFinite(low) && Number.isFinite(high) && extra === undefined;
  if (areNumbers && low < high && high - low < Infinity) return { low, high };
  throw invalid(key, value, 'a full turn such as 360, or its two ends such as [-180, 180]');
}

function readIgnored(key: string, value: unknown): number[] {
  const allowed = 'a list of numbers, such as [85, -127]';
  const values = checkList(key, value, allowed, LIMITS.fields);
  if (!values.every(Number.isFinite)) throw invalid(key, value, allowed);
  return values as number[];
}

function readSpikes(key: string, value: unknown): SpikeRule | undefined {
  if (value === false) return undefined;
  if (value !== true && !isRecord(value)) throw invalid(key, value, 'true, or { jump, confirm }');
  try {
    const fields = new Fields(value === true ? {} : value, key, ['jump', 'confirm']);
    return {
      jump: fields.optionalNumber('jump', POSITIVE),
      confirm: fields.number('confirm', wholeNumber(1, 1000), 2),
    };
  } catch (error) {
    const { code, key: inner, message } = error as TustinError;
    throw new TustinError(code, key, message.startsWith(inner) ? `${key}.${message}` : message);
  }
}

export function readSelectors(key: string, value: unknown): Selector[] | undefined {
  const allowed = 'names such as "x, Meter.Watts[0]", or a list of them';
  const names = checkList(key, typeof value === 'string' ? value.split(',') : value, allowed, LIMITS.fields);
  if (!names.every((name) => typeof name === 'string')) throw invalid(key, value, allowed);
  const chosen = [...new Set(names.map((name) => name.trim()))].filter(Boolean);
  return chosen.length > 0 ? chosen.map(parseSelector) : undefined;
}

export function readRecipe(recipe: unknown): ParsedRecipe {
  const fields = new Fields(recipe, 'the recipe', RECIPE_KEYS);
  const optional = <Value>(key: string, read: (key: string, value: unknown) => Value): Value | undefined =>
    fields.has(key) ? read(key, fields.value(key, '')) : undefined;
  const counter = fields.flag('counter', false);
  if (counter) fields.forbid(['wrap'], 'cannot go with counter: an angle does not only rise.');
  return {
    filter: fields.value('filter', 'a spec, or [] for the guards alone') as Spec,
    sampleRate: fields.optionalNumber('sampleRate', POSITIVE),
    start: readStart(fields, 'steady'),
    gaps: readGaps(fields),
    between: optional('between', (key) => fields.choice(key, ['linear', 'hold'])),
    arrays: fields.choice('arrays', ['samples', 'channels'], 'samples'),
    round: fields.optionalNumber('round', wholeNumber(0, 15)),
    fields: optional('fields', readSelectors),
    range: optional('range', readBounds),
    ignore: optional('ignore', readIgnored),
    spikes: optional('spikes', readSpikes),
    wrap: optional('wrap', readWrap),
    counter,
    limit: optional('limit', readBounds),
    missing: fields.choice('missing', ['skip', 'error'], 'skip'),
    timeoutMs: 1000 * (optional('timeout', checkDuration) ?? Infinity),
  };
}

export const hasGuards = ({ range, ignore, spikes, wrap, counter }: ParsedRecipe): boolean =>
  !!(range ?? ignore ?? spikes ?? wrap ?? counter);
