// What the editor's plot of a node's data shows.
import { expect, test } from 'vitest';
import { spectrumChart } from '../dist/src/analysis/plot/cure-charts.js';
import { THEMES } from '../dist/src/analysis/plot/svg.js';
import { previewOn } from '../dist/src/analysis/preview.js';
import { readRecipe } from '../dist/src/sensors/recipe.js';
import { deploy } from './support/nodes.js';

const count = (length) => Array.from({ length }, (_, at) => at);

test.each([0, 1, 2])('the spectrum of a 30 Hz sine has nothing below 5 Hz, at phase %d', (phase) => {
  const values = Float64Array.from(count(5000), (at) => 20 + Math.sin(0.06 * Math.PI * at + phase));
  const { points } = spectrumChart({ excerpts: [{ values }], sampleRate: 1000 }).layers[0];
  const highestBelow = (limit) => Math.max(...points.filter(([hz]) => hz < limit).map(([, db]) => db));
  expect(highestBelow(5)).toBeLessThan(-80);
  // Between two bins, a Hann window loses up to 1.42 dB.
  expect(Math.abs(highestBelow(500) + 0.7)).toBeLessThan(0.73);
});

const KWH = { type: 'total', per: 'h', scale: 0.001, since: 'day' };

/** The first and last plotted kWh, read off the axis, when a node has had 1 kW from midnight on, a reading each minute. */
async function endsAfter(minutes, edited) {
  const settings = { filter: KWH, timeZone: 'UTC' };
  const flow = await deploy({ type: 'filter', timing: 'timestamp', ...settings });
  await flow.send(...count(minutes).map((at) => ({ payload: 1000, timestamp: Date.UTC(2026, 0, 5, 0, at) })));
  const { values, timesMs, totals } = (await flow.recent()).track;
  const track = { values: Float64Array.from(values), timesMs: Float64Array.from(timesMs), totals };
  const trial = { recipe: readRecipe({ ...settings, ...edited }), former: readRecipe(settings) };
  const { svg } = previewOn(track, trial, 600, THEMES.light);
  const chart = svg.split('>filtered<')[1];
  const ticks = Array.from(chart.matchAll(/ y="([\d.]+)" text-anchor="end"[^>]*>([^<]+)/g), ([, y, tick]) => [
    y - 4,
    +tick,
  ]);
  const [[lowY, low], [highY, high]] = ticks;
  const [, top, path] = /<svg x="[\d.]+" y="([\d.]+)".*?d="([^"]+)"/s.exec(chart);
  const heights = Array.from(path.matchAll(/ ([\d.]+)/g), ([, y]) => +top + +y);
  return [heights[0], heights.at(-1)].map((y) => low + ((high - low) * (y - lowY)) / (highY - lowY));
}

test.each([
  ["goes on from the node's own", 1200, {}, [700, 1199]],
  ['does so with another guard too', 1200, { range: [0, 4000] }, [700, 1199]],
  ['does so before a midnight, which ends it', 1500, {}, [1000, 59]],
  ['starts at 0 for another filter', 1200, { filter: { ...KWH, since: 'week' } }, [0, 499]],
])('a plotted total %s', async (_, minutes, edited, minutesCounted) => {
  expect(await endsAfter(minutes, edited)).toEqual(minutesCounted.map((counted) => expect.closeTo(counted / 60, 1)));
});

test('readings that come too seldom for the smoothing get a warning', () => {
  const values = Float64Array.from(count(20));
  const recipe = readRecipe({ filter: { type: 'smooth', time: '2s' } });
  const { warnings } = previewOn({ values, timesMs: values.map((at) => 300_000 * at) }, { recipe }, 600, THEMES.light);
  expect(warnings).toEqual([expect.stringContaining('so seldom')]);
});
