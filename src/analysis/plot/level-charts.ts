import { timeUnitFor } from '../../base/text.js';
import { design } from '../../design/design.js';
import { ratioOf } from '../../design/section.js';
import { bandSpec, type LevelBand } from '../../levels/bands.js';
import { SILENCE_DB } from '../../levels/meter.js';
import type { MeterRules } from '../../levels/meter-spec.js';
import { largest, logGrid, smallest } from '../../math/numbers.js';
import { gainDbAt } from '../response.js';
import { type Axis, rangeAround } from './axis.js';
import type { Chart, Layer, Point } from './chart.js';

const MEASURE_NAMES = { rms: 'RMS', peak: 'Peak', fast: 'Greatest Fast level', slow: 'Greatest Slow level' };

export const levelName = ({ measure, reference }: MeterRules): string =>
  MEASURE_NAMES[measure] + (reference ? ` (dB re ${reference})` : '');

/** Silence is left out, or it would squeeze all else into the top. */
function levelAxis(levels: readonly number[], rules: MeterRules): Axis {
  const range = rules.reference
    ? rangeAround(
        levels.filter((level) => level > SILENCE_DB),
        10,
      )
    : rangeAround([0, ...levels]);
  return { label: levelName(rules), ...range, ...(rules.reference ? {} : { from: 0 }) };
}

function frequencyAxis(bands: readonly LevelBand[], margin: number, highest = Infinity): Axis {
  const from = smallest(bands.map(({ low, high }) => low || high / 10)) / margin;
  return {
    label: 'Frequency (Hz)',
    from,
    to: Math.min(highest, largest(bands.map(({ high }) => high)) * margin),
    log: true,
  };
}

/** @param points Seconds and levels. */
export function levelsOverTime(title: string, points: readonly Point[], rules: MeterRules): Chart {
  const end = points.at(-1)?.[0] ?? 1;
  const [unit, seconds] = timeUnitFor(end);
  const inUnit = points.map(([time, level]): Point => [time / seconds, level]);
  const layers: Layer[] = [{ kind: 'line', color: 'main', points: inUnit }];
  if (points.length <= 60)
    layers.push({ kind: 'rings', color: 'main', points: inUnit.filter(([, level]) => !Number.isNaN(level)) });
  const x = { label: `Time (${unit})`, from: 0, to: (1.02 * end) / seconds };
  return {
    title,
    x,
    y: levelAxis(
      points.map(([, level]) => level),
      rules,
    ),
    layers,
  };
}

export function levelBars(
  title: string,
  bands: readonly LevelBand[],
  levels: readonly number[],
  rules: MeterRules,
): Chart {
  const x = frequencyAxis(bands, 1.2);
  const corners = bands.flatMap(({ low, high }, at): Point[] =>
    Number.isNaN(levels[at])
      ? []
      : [
          [Math.max(low, x.from), levels[at]],
          [high, -Infinity],
        ],
  );
  return { title, x, y: levelAxis(levels, rules), layers: [{ kind: 'zones', color: 'main', points: corners }] };
}

/** What each band lets through, behind the meter's filter. */
export function bandResponses(rules: MeterRules, sampleRate: number): Chart {
  const bands = rules.bandsAt(sampleRate);
  const nyquist = sampleRate / 2;
  const x =
    bands[0].high < nyquist
      ? frequencyAxis(bands, 3, nyquist)
      : frequencyAxis([{ ...bands[0], low: nyquist / 2500 }], 1);
  const first = rules.filter ? design(rules.filter, { sampleRate }).sos : [];
  const layers = bands.map((band, at): Layer => {
    const ratios = [...first, ...(band.high < nyquist ? design(bandSpec(band), { sampleRate }).sos : [])].map(ratioOf);
    const hz = logGrid(Math.max(x.from, band.low / 4), Math.min(x.to, band.high * 4), 160);
    const points = hz.map((one): Point => [one, gainDbAt(ratios, (Math.PI * one) / nyquist)]);
    return { kind: bands.length > 12 ? 'thin' : 'line', color: at % 2 ? 'second' : 'main', points };
  });
  const topDb = Math.min(
    60,
    largest(layers.flatMap(({ points }) => points.map(([, db]) => db).filter(Number.isFinite))),
  );
  return {
    title: bands.length > 1 ? `${bands.length} bands` : 'What is measured',
    x,
    y: { label: 'Gain (dB)', from: topDb - 50, to: topDb + 5 },
    layers,
  };
}
