// Logs in which each channel has its own time column, and its own rate.
import { expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { expectClose, scipy } from '../support/signals.js';

/** @param channels For each, its rate and its values. */
function logOf(...channels) {
  const length = Math.max(...channels.map(([, values]) => values.length));
  const row = (n) => channels.map(([rate, values]) => (n < values.length ? `${n / rate},${values[n]}` : ',')).join();
  const head = channels.map((_, at) => `X[s],${'abc'[at]}`).join();
  return `${head}\n${Array.from({ length }, (_, n) => `${row(n)}\n`).join('')}`;
}

const column = (text, at) =>
  text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',')[at]);
const numbers = (text, at) => column(text, at).filter(Boolean).map(Number);
const tone = (hz, rate, length) => Array.from({ length }, (_, n) => Math.sin((2 * Math.PI * hz * n) / rate).toFixed(6));
const channelOf = (interleaved, channel) => interleaved.filter((_, at) => at % 2 === channel);

const { input, cases } = scipy.runs;
const mixed = logOf([200, tone(60, 200, 900)], [20, channelOf(input, 0)], [20, channelOf(input, 1).slice(0, 60)]);

test.each([
  ['', 'steady'],
  [' --time 1', 'steady'],
  [' --zero-phase', 'filtfilt'],
])('each channel is filtered at its own rate%s', (flag, wanted) => {
  const { stdout, stderr } = sandbox().run(`filter - -o - --lowpass 2 --order 8${flag}`, mixed);
  expect(stderr).toContain('900 rows at 200 Hz, from "X[s]"; columns a; 90 rows at 20 Hz, from "X[s]"; columns b;');
  expect(stderr).not.toMatch(/warning|gap/);
  expectClose(numbers(stdout, 3), channelOf(cases[0][wanted], 0), 1e-9);
  if (wanted === 'steady') expectClose(numbers(stdout, 5), channelOf(cases[0].steady, 1).slice(0, 60), 1e-9);
  // The tone is 30 times the cutoff.
  expect(Math.max(...numbers(stdout, 1).slice(450, 500).map(Math.abs))).toBeLessThan(0.01);
  for (const at of [0, 2, 4]) expect(column(stdout, at)).toEqual(column(mixed, at));
});

test.each([
  ['--lowpass 30', /b is timed apart.*half the sample rate.*--columns 4 and once with --columns 2,6/],
  ['--lowpass 2 --rate 200', /one --rate cannot hold.*--columns 2/],
  ['--lowpass 2 --decimate 2', /--decimate cannot leave rows out/],
])('%s is refused, and nothing is written', (flags, message) => {
  const box = sandbox({ 'in.csv': mixed });
  expect(box.run(`filter in.csv -o out.csv ${flags}`).stderr).toMatch(message);
  expect(() => box.read('out.csv')).toThrow('ENOENT');
});

test('--columns leaves the other channels as they are', () => {
  const { stdout } = sandbox().run('filter - -o - --lowpass 2 --order 8 --columns b --rate 20', mixed);
  expectClose(numbers(stdout, 3), channelOf(cases[0].steady, 0), 1e-9);
  for (const at of [1, 5]) expect(column(stdout, at)).toEqual(column(mixed, at));
});

const tones = logOf([1000, tone(50, 1000, 4000)], [250, tone(50, 250, 1000)]);

test('level measures each channel at its own rate', () => {
  const { files } = JSON.parse(sandbox({ 'in.csv': tones }).run('level in.csv --json --summary').stdout);
  expect(files.map(({ channels, sampleRate, overall }) => [channels, sampleRate, overall.time])).toEqual([
    [['a'], 1000, 4],
    [['b'], 250, 4],
  ]);
});

test('inspect finds hum at its true frequency in each channel, and --auto takes it out', () => {
  const humming = (rate) => tone(50, rate, 8 * rate).map((hum, n) => (0.3 * hum + Math.sin(n / rate)).toFixed(6));
  const box = sandbox({ 'in.csv': logOf([1000, humming(1000)], [250, humming(250)]) });
  const { inspected } = JSON.parse(box.run('inspect in.csv --json').stdout);
  expect(inspected.map(({ recipe }) => [recipe.sampleRate, [recipe.filter].flat()[0].frequency])).toEqual([
    [1000, expect.closeTo(50, 1)],
    [250, expect.closeTo(50, 1)],
  ]);
  const { stdout } = box.run('filter in.csv -o - --auto');
  for (const [at, rate] of [
    [1, 1000],
    [3, 250],
  ]) {
    const errors = numbers(stdout, at).map((value, n) => Math.abs(value - Math.sin(n / rate)));
    expect(Math.max(...errors.slice(4 * rate))).toBeLessThan(0.03);
  }
});
