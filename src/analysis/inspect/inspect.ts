import { invalid, TustinError } from '../../base/error.js';
import { Fields, POSITIVE } from '../../base/fields.js';
import { count, rounded } from '../../base/text.js';
import { createFilter } from '../../cascade/filter.js';
import { design } from '../../design/design.js';
import { toDb } from '../../math/numbers.js';
import type { Recipe } from '../../sensors/recipe.js';
import { isMissing } from '../../sensors/vocabulary.js';
import { type Excerpt, excerptSpans, lengthOf, withValues } from './excerpts.js';
import { type Finding, type MarkedFinding, withoutMarks } from './finding.js';
import { countMissing, findGaps, type Pace, paceOf, withoutGaps } from './gaps.js';
import { findHum, findTones } from './hum.js';
import { findClipping, findDrift, findOffset } from './level.js';
import { findNoise, type Noise } from './noise.js';
import { Spectrum } from './spectrum.js';
import { findSpikes } from './spikes.js';
import { momentsOf } from './statistics.js';
import { findWrap } from './wrap.js';

/** Give one of the two. */
export interface InspectOptions {
  /** In Hz. */
  sampleRate?: number;
  /** The time of each sample. */
  timesMs?: ArrayLike<number>;
}

export interface Inspection {
  /** What was looked at, and whether that was enough. */
  summary: string;
  findings: Finding[];
  /** It mends hum, noise, spikes and wrap. For a clean signal it does nothing. */
  recipe: Recipe;
}

export interface MarkedInspection extends Inspection {
  findings: MarkedFinding[];
}

/** What is known of a signal beside its samples. */
export interface Context {
  /** In audio, clicks and hiss may be meant, so only hum is mended. Levels are of full scale. */
  isAudio?: boolean;
  /** Whether the recipe will hold its readings, as for a total. */
  holds?: boolean;
}

const FEWEST_READINGS = 30;

/** Hum has to lie a few bins above zero. */
const COARSEST_BIN_HZ = 12;

/** Lines and noise that are this far below the signal matter to nobody. */
const FAINTEST = 3e-4;

function describeNoise({ deviation, filter }: Noise, show: (level: number) => string, isAudio: boolean): Finding {
  const cure = filter
    ? `. Smoothing over ${filter.time} follows the signal best`
    : ', but smoothing would weaken the tone';
  return { kind: 'noise', text: `There is noise of about ${show(deviation)}${isAudio ? '' : cure}.` };
}

/** Each step takes out what it has found, so that the next is not misled by it. */
function examine(
  given: readonly Excerpt[],
  pace: Pace,
  { isAudio = false, holds }: Context,
): { findings: MarkedFinding[]; recipe: Recipe; spectrum: Spectrum | undefined } {
  const show = (level: number): string => (isAudio ? `${toDb(level).toFixed(0)} dBFS` : `±${rounded(level, 2)}`);
  const wrap = isAudio ? undefined : findWrap(given);
  const spikes = findSpikes(wrap?.excerpts ?? given, pace.step, holds);
  let excerpts = (spikes ?? wrap)?.excerpts ?? given;
  const moments = momentsOf(excerpts);
  const levels = wrap
    ? []
    : [...findClipping(excerpts, moments), ...findOffset(excerpts, moments, isAudio), ...findDrift(excerpts)];

  const spectrum = pace.sampleRate ? Spectrum.of(excerpts, pace.sampleRate) : undefined;
  const least = FAINTEST * (isAudio ? Math.max(moments.deviation, 0.03) : moments.deviation);
  const lines = spectrum?.lines().filter(({ amplitude, isSteady }) => isSteady && amplitude > least) ?? [];
  const hum = spectrum && !wrap ? findHum(lines, spectrum, moments.deviation, show) : undefined;
  const others = lines.filter((line) => !hum?.lines.includes(line));
  const [toneFindings, tones] = findTones(others, spectrum?.binHz ?? 0, show);
  if (hum) {
    const notches = design(hum.notches, { sampleRate: pace.sampleRate });
    excerpts = withValues(excerpts, (values) => createFilter(notches, { start: 'steady' }).process(values));
  }
  const found = findNoise(excerpts, pace, tones, spectrum?.floorVariance);
  const noise = found && found.deviation > least ? found : undefined;

  const filters = [...(hum?.notches ?? []), ...(noise?.filter && !isAudio ? [noise.filter] : [])];
  const recipe: Recipe = { filter: filters.length === 1 ? filters[0] : filters };
  // A notch needs its rate. The timed filter would draw straight lines through the hum.
  if (hum) recipe.sampleRate = Number(pace.sampleRate!.toPrecision(7));
  if (!isAudio) Object.assign(recipe, spikes?.guards, wrap && { wrap: wrap.wrap });
  const mended = [hum?.finding, spikes?.finding, wrap?.finding, noise && describeNoise(noise, show, isAudio)];
  return { findings: [...mended.filter((finding) => !!finding), ...toneFindings, ...levels], recipe, spectrum };
}

/** {@link inspect}, for excerpts, with what a plot needs. */
export function inspectExcerpts(
  given: readonly Excerpt[],
  sampleRate: number | undefined,
  context: Context,
): MarkedInspection {
  const readings = lengthOf(given) - countMissing(given);
  const looked =
    count(readings, context.isAudio ? 'sample' : 'reading') + (given.length > 1 ? ` in ${given.length} excerpts` : '');
  const rate = sampleRate ? { sampleRate } : {};
  const excerpts = given.map(withoutGaps).filter(({ values }) => values.length > 2);
  const pace = readings < FEWEST_READINGS || excerpts.length === 0 ? undefined : paceOf(excerpts, sampleRate);
  const gaps = findGaps(given, pace);
  if (!pace || !(pace.step > 0)) {
    const lack = pace
      ? 'too little time passes between them to judge'
      : `too little data to judge. It takes at least ${FEWEST_READINGS}`;
    return { summary: `${looked}: ${lack}.`, findings: gaps, recipe: { filter: [], ...rate } };
  }
  const { findings, recipe, spectrum } = examine(excerpts, pace, context);
  findings.push(...gaps);
  const verdict = mends(recipe) ? count(findings.length, 'finding') : 'nothing to mend';
  const lacksSpectrum = pace.sampleRate! >= 10 && !(spectrum && spectrum.binHz < COARSEST_BIN_HZ);
  const caveat = lacksSpectrum ? ' That is too little data to look for hum.' : '';
  return { summary: `${looked}: ${verdict}.${caveat}`, findings, recipe: { ...recipe, ...rate } };
}

/** Whether a suggested recipe does anything. */
export const mends = ({ filter, spikes, ignore, wrap }: Recipe): boolean =>
  [filter].flat().length > 0 || !!(spikes ?? ignore ?? wrap);

const MOST_SAMPLES = 2 ** 20;

function readNumbers(key: string, list: ArrayLike<unknown>, start: number, end: number): Float64Array {
  return new Float64Array(end - start).map((_, at) => {
    const value = list[start + at];
    if (typeof value === 'number' || isMissing(value)) return typeof value === 'number' ? value : NaN;
    throw invalid(`${key}[${start + at}]`, value, 'a number');
  });
}

/**
 * Says what is wrong with one channel, and suggests a recipe for `createSensors`. Past a million samples it looks at
 * excerpts.
 *
 * @example
 * const { findings, recipe } = inspect(samples, { sampleRate: 250 });
 */
export function inspect(samples: ArrayLike<number | null>, options: InspectOptions): Inspection {
  const fields = new Fields(options ?? {}, 'the options of inspect', ['sampleRate', 'timesMs']);
  const isList = (value: unknown): boolean => Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
  if (!isList(samples)) throw invalid('samples', samples, 'an array of numbers');
  const sampleRate = fields.optionalNumber('sampleRate', POSITIVE);
  if (fields.has('timesMs') === (sampleRate !== undefined))
    throw new TustinError(
      sampleRate ? 'INVALID_VALUE' : 'MISSING_KEY',
      'sampleRate',
      'inspect needs either sampleRate or timesMs.',
    );
  const { timesMs } = options;
  if (!sampleRate && !(isList(timesMs) && timesMs!.length === samples.length))
    throw invalid('timesMs', timesMs, `a time for each of the ${samples.length} samples`);
  const excerpts = excerptSpans(samples.length, MOST_SAMPLES).map((span) => ({
    values: readNumbers('samples', samples, ...span),
    timesMs: sampleRate ? undefined : readNumbers('timesMs', timesMs!, ...span),
  }));
  const { summary, findings, recipe } = inspectExcerpts(excerpts, sampleRate, {});
  return { summary, findings: findings.map(withoutMarks), recipe };
}
