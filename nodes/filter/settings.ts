// The saved settings of tustin-filter. The editor checks them with this same code.
import { invalid } from '../../src/base/error.js';
import { type NumberRule, POSITIVE, wholeNumber } from '../../src/base/fields.js';
import { runnableSections } from '../../src/cascade/filter.js';
import { type Gaps, readGaps, readStart, type Start } from '../../src/cascade/options.js';
import type { Between } from '../../src/cascade/timed/timed-filter.js';
import { continuousSections } from '../../src/design/continuous.js';
import { design } from '../../src/design/design.js';
import { checkSpec } from '../../src/design/read-spec.js';
import type { Spec } from '../../src/design/spec.js';
import { configFields, DEFAULT_TOPICS, readStateKey } from '../common/config.js';
import type { Config } from '../common/node-red.js';

export interface Settings {
  filter: Spec;
  timing: 'fixed' | 'timestamp' | 'arrival';
  sampleRate: number | undefined;
  start: Start;
  gaps: Gaps;
  between: Between;
  property: string;
  arrays: 'samples' | 'channels';
  fields: string[] | undefined;
  /** Decimal places. */
  round: number | undefined;
  timestampProperty: string;
  /** Seconds between outputs while a sensor is quiet. */
  interval: number | undefined;
  stateKey: string | undefined;
  maxTopics: number;
  store: string | undefined;
  /** In seconds. */
  saveInterval: number;
}

/** Smooths over about half a minute with next to no overshoot, whenever readings come. */
export const DEFAULT_FILTER: Spec = { type: 'lowpass', family: 'bessel', order: 2, cutoff: 0.01 };

/** A flow that gives a sample rate and no timing means that rate. */
export const impliedTiming = ({ sampleRate }: Config): Settings['timing'] => (sampleRate ? 'fixed' : 'arrival');

const SECONDS: NumberRule = {
  allowed: 'from 0.01 to 2000000 seconds',
  accepts: (value) => value >= 0.01 && value <= 2e6,
};

/** A spec, or the JSON text of one. */
export function parseSpec(key: string, value: unknown): Spec {
  try {
    return (typeof value === 'string' ? JSON.parse(value) : value) as Spec;
  } catch {
    throw invalid(key, value, 'a filter spec, or its JSON');
  }
}

/** Refuses a spec that cannot run with this timing, as far as can be told before a message comes. */
export function checkRunnable(spec: Spec, { timing, sampleRate }: Pick<Settings, 'timing' | 'sampleRate'>): void {
  if (timing !== 'fixed') continuousSections(spec);
  else if (sampleRate === undefined) checkSpec(spec);
  else runnableSections(design(spec, { sampleRate }));
}

export function readSettings(config: Config): Settings {
  const fields = configFields(config, ['sampleRate', 'round', 'interval', 'maxTopics', 'saveInterval']);
  const timing = fields.choice('timing', ['fixed', 'timestamp', 'arrival'], impliedTiming(config));
  const isFixed = timing === 'fixed';
  const interval = isFixed ? undefined : fields.optionalNumber('interval', SECONDS);
  const names = fields.has('fields') ? String(fields.value('fields', 'names')).split(',') : [];
  const chosen = [...new Set(names.map((name) => name.trim()))].filter(Boolean);
  const settings: Settings = {
    filter: parseSpec('filter', fields.value('filter', 'a spec', DEFAULT_FILTER)),
    timing,
    sampleRate: isFixed ? fields.optionalNumber('sampleRate', POSITIVE) : undefined,
    start: readStart(fields, 'steady'),
    gaps: readGaps(fields),
    // What was sent while the sensor was quiet assumed that its value held, so the filter must assume so too.
    between: interval ? 'hold' : fields.choice('between', ['linear', 'hold'], 'linear'),
    property: fields.text('property', 'payload'),
    arrays: fields.choice('arrays', ['samples', 'channels'], 'samples'),
    fields: chosen.length > 0 ? chosen : undefined,
    round: fields.optionalNumber('round', wholeNumber(0, 15)),
    timestampProperty: fields.text('timestampProperty', 'timestamp'),
    interval,
    stateKey: readStateKey(config, fields),
    maxTopics: fields.number('maxTopics', wholeNumber(1, 1_000_000), DEFAULT_TOPICS),
    store: fields.has('store') ? fields.text('store') : undefined,
    saveInterval: fields.number('saveInterval', SECONDS, 10),
  };
  checkRunnable(settings.filter, settings);
  return settings;
}

/** "lowpass 5 Hz", for a label or a status. It takes invalid specs too. */
export function shortTitle(spec: unknown): string {
  const titleOf = (one: unknown): string => {
    const { type = 'filter', cutoff, passband, frequency, curve, unit = 'Hz' } = Object(one) as Record<string, string>;
    const edges = [cutoff ?? passband ?? frequency ?? []].flat().map((edge) => Number(Number(edge).toPrecision(3)));
    if (curve) return `${curve}-weighting`;
    if (type === 'analog') return 'H(s)';
    return edges.length > 0 && edges.every(Number.isFinite) ? `${type} ${edges.join('–')} ${unit}` : String(type);
  };
  const [first, ...rest] = [spec].flat();
  return titleOf(first) + (rest.length > 0 ? ` + ${rest.length}` : '');
}
