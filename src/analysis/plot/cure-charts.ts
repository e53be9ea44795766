// A signal, and what a recipe makes of it.
import { duration, rounded, timeUnitFor } from '../../base/text.js';
import { largest, logGrid } from '../../math/numbers.js';
import type { Excerpt } from '../inspect/excerpts.js';
import type { MarkedFinding } from '../inspect/finding.js';
import { withoutGaps } from '../inspect/gaps.js';
import { Spectrum } from '../inspect/spectrum.js';
import type { Replay } from '../replay.js';
import { rangeAround } from './axis.js';
import type { Chart, Layer, Point } from './chart.js';
import { Envelope } from './envelope.js';

const MOST_MARKS = 300;
const SPECTRUM_POINTS = 500;
const SPECTRUM_DEPTH_DB = 100;

export interface Cure {
  excerpts: readonly Excerpt[];
  /** Of the excerpts, if they have no times. */
  sampleRate: number | undefined;
  /** One for each excerpt. Absent if the recipe does nothing. */
  replays?: readonly Replay[];
  /** The name of the output, and further outputs of the first excerpt, for a field that is listed more than once. */
  label?: string;
  others?: readonly { label?: string; output: Float64Array }[];
  /** Whether the output is another quantity than the readings, such as kWh of watts. */
  changesUnit?: boolean;
  findings?: readonly MarkedFinding[];
}

/** The time of each value in seconds, with the excerpts laid end to end. */
function secondsOf({ excerpts, sampleRate }: Cure): Float64Array[] {
  let before = 0;
  return excerpts.map(({ values, timesMs }) => {
    const origin = timesMs?.find(Number.isFinite) ?? 0;
    const seconds = values.map((_, at) => before + (timesMs ? (timesMs[at] - origin) / 1000 : at / sampleRate!));
    before = seconds.findLast(Number.isFinite) ?? before;
    return seconds;
  });
}

function outline(seconds: readonly Float64Array[], runs: readonly Float64Array[]): Point[] {
  const envelope = new Envelope(400);
  runs.forEach((values, run) => values.forEach((value, at) => envelope.add(value, seconds[run][at])));
  return envelope.points();
}

/** The raw values, with NaN for those that are rejected. An error code would dwarf the rest. */
const acceptedOf = ({ excerpts, replays }: Cure): Float64Array[] =>
  excerpts.map(({ values }, run) => {
    const rejected = new Set(replays?.[run].rejected);
    return rejected.size > 0 ? values.map((value, at) => (rejected.has(at) ? NaN : value)) : values;
  });

const valuesOf = (points: readonly Point[]): number[] => points.map(([, value]) => value);

/** Raw and filtered over time: in one chart, or in two if they do not fit one scale, as with a total. */
export function signalCharts(cure: Cure): Chart[] {
  const { excerpts, replays, findings = [] } = cure;
  const seconds = secondsOf(cure);
  const end = largest(seconds.map((own) => own.reduce((most, one) => (one > most ? one : most), 0))) || 1;
  const [unit, unitSeconds] = timeUnitFor(end);
  for (const own of seconds) own.forEach((one, at) => (own[at] = one / unitSeconds));
  const x = {
    label: `Time (${unit})${excerpts.length > 1 ? `, in ${excerpts.length} excerpts` : ''}`,
    from: 0,
    to: end / unitSeconds,
  };

  const raws = excerpts.map(({ values }) => values);
  const outputs = outline(seconds, replays?.map(({ output }) => output) ?? []);
  const others = (cure.others ?? []).map(({ label = 'filtered', output }, at): Layer => {
    return { kind: at % 2 ? 'dashed' : 'line', color: 'text', label, points: outline(seconds, [output]) };
  });
  const allOutputs = [outputs, ...others.map(({ points }) => points)].flat();
  const ranges = [valuesOf(outline(seconds, acceptedOf(cure))), valuesOf(allOutputs)];
  const [rawRange, outputRange, together] = [...ranges, ranges.flat()].map((values) => rangeAround(values));
  const fits = !cure.changesUnit && rawRange.to - rawRange.from > (together.to - together.from) / 3;
  const sharesScale = !replays || fits;
  const y = { label: '', ...(sharesScale ? together : rawRange) };

  // A rejected reading may lie far outside, and is then marked at the edge.
  const margin = (y.to - y.from) / 40;
  const rejected = (replays ?? []).flatMap((own, run) =>
    own.rejected.map((at): Point => [
      seconds[run][at],
      Math.max(y.from + margin, Math.min(y.to - margin, raws[run][at])),
    ]),
  );
  const stride = Math.ceil(rejected.length / MOST_MARKS);
  const levels = findings.flatMap(({ kind, marks }): Layer[] => {
    const points = (marks?.levels ?? []).flatMap((level) => [x.from, x.to, NaN].map((at): Point => [at, level]));
    return points.length > 0
      ? [{ kind: 'dashed', color: kind === 'clipping' ? 'mask' : 'text', label: kind, points }]
      : [];
  });
  const raw: Layer = { kind: 'thin', color: 'second', label: 'raw', points: outline(seconds, raws) };
  const filtered: Layer[] = [
    { kind: 'line', color: 'main', label: cure.label ?? 'filtered', points: outputs },
    ...others,
  ];
  const marks: Layer = {
    kind: 'crosses',
    color: 'mask',
    label: `${rejected.length} rejected`,
    points: rejected.filter((_, at) => at % stride === 0),
  };
  const layers = [raw, ...(replays && sharesScale ? filtered : []), ...levels, ...(stride > 0 ? [marks] : [])];
  const charts: Chart[] = [{ title: '', x, y, layers }];
  return sharesScale ? charts : [...charts, { title: '', x, y: { label: '', ...outputRange }, layers: filtered }];
}

const levelDb = (power: number): number => 10 * Math.log10(power);

/** Where bins crowd on a log axis, the strongest stands for them. */
function spectrumPoints({ power, binHz }: Spectrum): Point[] {
  const starts = [...new Set(logGrid(2, power.length - 1, SPECTRUM_POINTS).map(Math.round))];
  return starts.map((bin, at) => [bin * binHz, levelDb(largest([...power.subarray(bin, starts[at + 1])]))]);
}

/** The spectrum before and after, with the findings' lines ringed. Nothing, for uneven or few readings. */
export function spectrumChart(cure: Cure): Chart | undefined {
  const { sampleRate, replays, findings = [] } = cure;
  const spectrumOf = (runs: readonly Float64Array[]): Spectrum | undefined =>
    Spectrum.of(
      runs.map((values) => withoutGaps({ values })),
      sampleRate!,
    );
  const before = sampleRate && spectrumOf(acceptedOf(cure));
  if (!before) return undefined;
  const after = replays && spectrumOf(replays.map(({ output }) => output));
  const layers: Layer[] = [{ kind: 'thin', color: 'second', points: spectrumPoints(before) }];
  if (after) layers.push({ kind: 'line', color: 'main', points: spectrumPoints(after) });
  const levels = layers.flatMap(({ points }) => valuesOf(points)).filter(Number.isFinite);
  const floor = largest(levels) - SPECTRUM_DEPTH_DB;
  for (const { kind, frequency, marks } of findings) {
    if (!marks?.lines) continue;
    const points = marks.lines.map((hz): Point => [hz, levelDb(before.power[Math.round(hz / before.binHz)])]);
    layers.push({
      kind: 'rings',
      color: 'mask',
      points,
      notes: [frequency! < 0.5 ? `every ${duration(1 / frequency!)}` : `${kind}, ${rounded(frequency!, 4)} Hz`],
    });
  }
  const y = rangeAround([...levels.map((db) => Math.max(db, floor)), largest(levels) + 8], 10);
  return {
    title: 'Spectrum',
    x: { label: 'Frequency (Hz)', from: 2 * before.binHz, to: sampleRate / 2, log: true },
    y: { label: 'Amplitude (dB)', ...y },
    layers,
  };
}
