import { timeUnitFor } from '../../base/text.js';
import { largest, logGrid } from '../../math/numbers.js';
import { rangeAround } from './axis.js';
import type { Chart, Layer, Point } from './chart.js';
import { Envelope } from './envelope.js';
import { drawFigure } from './figure.js';
import { THEMES } from './svg.js';
import { Welch } from './welch.js';

const WIDTH = 900;

/** Gathers what a plot shows of one channel, in constant memory: its outline, and its spectrum by Welch's method. */
export class Trace {
  readonly envelope = new Envelope(450);
  private readonly marks = new Map<string, Envelope>();
  private readonly welch: Welch;
  private count = 0;
  /** The latest finite value, and its time in samples. */
  private last: Point | undefined;

  /** @param frames About how many there will be, if that is known. */
  constructor(
    readonly sampleRate: number,
    frames = Infinity,
  ) {
    this.welch = new Welch(2 ** Math.max(3, Math.min(14, Math.floor(Math.log2(frames / 3)))));
  }

  /** Takes the first channel of some evenly spaced frames. */
  add(samples: Float64Array, channels: number): void {
    for (let at = 0; at < samples.length; at += channels) this.take(samples[at], this.count++);
  }

  addAt(value: number, seconds: number): void {
    this.take(value, seconds * this.sampleRate);
  }

  /** @param time In samples. */
  private take(value: number, time: number): void {
    this.envelope.add(value, time / this.sampleRate);
    if (!Number.isFinite(value)) return;
    // The spectrum needs an even grid, so gaps and uneven steps are bridged by straight lines.
    const [lastTime, lastValue] = this.last ?? [time - 1, value];
    const end = Math.min(time, lastTime + this.welch.size);
    for (let at = Math.floor(lastTime) + 1; at <= end; at++)
      this.welch.push(lastValue + ((value - lastValue) * (at - lastTime)) / (time - lastTime));
    this.last = [time, value];
  }

  /** Singles out a value, under a label for the legend. */
  mark(label: string, seconds: number, value: number): void {
    if (!this.marks.has(label)) this.marks.set(label, new Envelope(200));
    this.marks.get(label)!.add(value, seconds);
  }

  /** With times in a unit of so many seconds. */
  markLayers(unit: number): Layer[] {
    return Array.from(this.marks, ([label, envelope], at) => ({
      kind: at === 0 ? 'crosses' : 'rings',
      color: 'mask',
      label,
      points: envelope.points().map(([seconds, value]) => [seconds / unit, value]),
    }));
  }

  /** Power for each hertz, in dB. Where bins crowd on a log axis, the strongest stands for them. */
  spectrum(): Point[] {
    const { size, segments, power } = this.welch;
    const scale = 2 / (segments * this.sampleRate * size * (3 / 8));
    const starts = [...new Set(logGrid(1, size / 2, WIDTH).map(Math.round))];
    return starts.map((bin, at) => {
      const strongest = largest([...power.subarray(bin, starts[at + 1])]);
      return [(bin * this.sampleRate) / size, 10 * Math.log10(strongest * scale)];
    });
  }
}

/** A signal and its spectrum, before and after. */
export function plotSignals(captions: string[], before: Trace, after: Trace): string {
  const outlines = [before, after].map(({ envelope }) => envelope.points());
  const duration = largest([0, ...outlines[0].map(([seconds]) => seconds)]) || 1;
  const [unit, seconds] = timeUnitFor(duration);
  const colors = ['second', 'main'] as const;
  const values = outlines.map((points) => points.map(([, value]) => value));
  const [together, ...apart] = [values.flat(), ...values].map((some) => rangeAround(some));
  // One scale makes the two comparable, unless the filter has taken away a large offset.
  const sharesScale = apart.every(({ from, to }) => to - from > (together.to - together.from) / 4);
  const overTime = ['Before', 'After'].map((title, at): Chart => ({
    title,
    x: { label: `Time (${unit})`, from: 0, to: duration / seconds },
    y: { label: 'Value', ...(sharesScale ? together : apart[at]) },
    layers: [
      { kind: 'line', color: colors[at], points: outlines[at].map(([time, value]) => [time / seconds, value]) },
      ...[before, after][at].markLayers(seconds),
    ],
  }));

  const layers = [before, after].map((trace, at): Layer => ({
    kind: 'line',
    color: colors[at],
    label: ['before', 'after'][at],
    points: trace.spectrum(),
  }));
  const levels = layers.flatMap(({ points }) => points.map(([, db]) => db)).filter(Number.isFinite);
  const floor = largest(levels) - 120;
  const spectrum: Chart = {
    title: 'Spectrum',
    x: { label: 'Frequency (Hz)', from: layers[0].points[0][0], to: before.sampleRate / 2, log: true },
    y: {
      label: 'Power density (dB)',
      ...rangeAround(
        levels.map((db) => Math.max(db, floor)),
        10,
      ),
    },
    layers,
  };
  const rows = [...overTime.map((chart) => ({ charts: [chart], height: 200 })), { charts: [spectrum], height: 320 }];
  return drawFigure({ captions, rows, width: WIDTH, theme: THEMES.light });
}
