import { TustinError } from '../base/error.js';
import { duration } from '../base/text.js';
import { type Design, design } from '../design/design.js';
import { FrequencyAxis } from '../design/frequency-axis.js';
import { readSpec } from '../design/read-spec.js';
import type { Spec } from '../design/spec.js';
import { magnitude } from '../math/complex.js';
import { largest } from '../math/numbers.js';
import { CompiledRecipe } from '../sensors/compiled-recipe.js';
import { pathNamed } from '../sensors/paths.js';
import type { ParsedRecipe } from '../sensors/recipe.js';
import type { Track } from '../sensors/reading-history.js';
import { partsOf } from './parts.js';
import { signalCharts, spectrumChart } from './plot/cure-charts.js';
import { drawFigure } from './plot/figure.js';
import { FrequencyCharts } from './plot/frequency-charts.js';
import { stepChart } from './plot/other-charts.js';
import type { Theme } from './plot/svg.js';
import { replay } from './replay.js';
import { passbandDelay } from './summary.js';
import { settlingTime } from './time-response.js';

/** A small picture and the key figures of a filter, for an editor. */
export interface Preview {
  svg: string;
  facts: [name: string, value: string][];
  warnings: string[];
}

const HEIGHT = 200;

/** Fewer samples than this show well enough over time. */
const FEWEST_FOR_SPECTRUM = 1000;

/** With no sample rate, the filter is shown at one this many times its fastest root, where warping cannot be seen. */
const OVERSAMPLING = 400;
const SHOWN_PAST_FASTEST = 20;

/** The design to show, and the highest angle worth showing. */
function standIn(spec: Spec): { shown: Design; top: number } {
  try {
    const fastest = readSpec(spec, 'continuous', (blueprint) => {
      if ('sos' in blueprint) throw new TustinError('UNSUPPORTED', 'type', 'A digital spec has no H(s).');
      const { analog, match } = blueprint;
      return largest([...analog.poles, ...analog.zeros].map(magnitude)) * (match ? match.digital / match.analog : 1);
    });
    const fastestHz = (Math.max(0, largest(fastest)) || 1) / (2 * Math.PI);
    const shown = design(spec, { sampleRate: OVERSAMPLING * fastestHz });
    return { shown, top: (2 * Math.PI * SHOWN_PAST_FASTEST) / OVERSAMPLING };
  } catch (error) {
    // What has no H(s) in seconds is shown per sample.
    if (error instanceof TustinError && error.code === 'UNSUPPORTED') return { shown: design(spec), top: Math.PI };
    throw error;
  }
}

export function preview(spec: Spec, sampleRate: number | undefined, width: number, theme: Theme): Preview {
  const { shown, top } =
    sampleRate === undefined ? standIn(spec) : { shown: design(spec, { sampleRate }), top: Math.PI };
  const rate = shown.sampleRate;
  const axis = new FrequencyAxis(rate === undefined ? 'nyquist' : 'Hz', rate);
  const charts = [
    new FrequencyCharts(partsOf(shown), { axis, sampleRate: rate, top, analog: false }).magnitude(),
    stepChart(shown),
  ];
  const rows = [{ charts, height: HEIGHT }];

  const time = (samples: number): string =>
    rate === undefined ? `${Math.round(samples)} samples` : duration(samples / rate);
  const facts: Preview['facts'] = [['Order', String(shown.order)]];
  if (shown.stability === 'stable') {
    facts.push(
      ['Delay', time(Number(passbandDelay(shown.sos).samples.toFixed(6)))],
      ['Settles in', time(settlingTime(shown).samples)],
    );
  } else facts.push(['Settles', 'never']);
  return {
    svg: drawFigure({ captions: ['Magnitude and step response'], rows, width, theme, bare: true }),
    facts,
    warnings: shown.warnings
      .filter(({ code }) => sampleRate !== undefined || code !== 'LOW_SAMPLE_RATE')
      .map(({ message }) => message),
  };
}

/**
 * What a recipe makes of recorded values.
 *
 * @param isSteady Whether the recipe is for a fixed rate, which may differ from how the values were recorded.
 */
export function previewOn(track: Track, recipe: ParsedRecipe, isSteady: boolean, width: number, theme: Theme): Preview {
  const { values, timesMs } = track;
  const sampleRate = (isSteady && recipe.sampleRate) || track.sampleRate;
  const excerpt = sampleRate ? { values } : { values, timesMs };
  const prepared = new CompiledRecipe({ ...recipe, sampleRate }, 'timed').checked;
  const targets = prepared.targetsOf(pathNamed(track.field ?? ''));
  const filters = targets.length > 0 ? targets.map(({ filter }) => filter) : [prepared.usual];
  const [first, ...others] = filters.map(({ settings }) => replay({ ...recipe, ...settings, sampleRate }, excerpt));
  const cure = {
    excerpts: [excerpt],
    sampleRate,
    replays: [first],
    changesUnit: filters.some(({ plans }) => plans.some(({ changesUnit }) => changesUnit)),
    label: targets[0]?.as,
    others: others.map(({ output }, at) => ({ label: targets[at + 1].as, output })),
  };
  const charts = signalCharts(cure);
  const spectrum = charts.length === 1 && values.length >= FEWEST_FOR_SPECTRUM && spectrumChart(cure);
  const rows = [{ charts: spectrum ? [...charts, spectrum] : charts, height: HEIGHT }];
  const seconds = sampleRate ? values.length / sampleRate : (largest([...timesMs!]) - timesMs![0]) / 1000;
  return {
    svg: drawFigure({ captions: ['The latest readings, raw and filtered'], rows, width, theme, bare: true }),
    facts: [
      ['Readings', String(values.length)],
      ['Over', duration(seconds)],
    ],
    warnings: [],
  };
}
