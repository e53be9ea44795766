import { describe, expect, test } from 'vitest';
import { createSensors, inspect } from 'tustin';
import { errorOf, noise } from '../support/signals.js';

const signal = (length, at) => Float64Array.from({ length }, (_, index) => at(index));
const wave = (hz, rate) => (at) => Math.sin((2 * Math.PI * hz * at) / rate);
const kinds = ({ findings }) => findings.map(({ kind }) => kind);
const finding = ({ findings }, wanted) => findings.find(({ kind }) => kind === wanted);
const rms = (values) => Math.sqrt(values.reduce((total, value) => total + value ** 2, 0) / values.length);

function mend(recipe, values, timesMs) {
  const sensors = createSensors(recipe, { onWarning: () => {} });
  return values.map((value, at) => sensors.next('', value, timesMs?.[at]));
}

/** Of one frequency, in the second half. */
function amplitude(values, hz, rate) {
  const half = values.subarray(values.length / 2);
  const along = (turn) => half.reduce((total, value, at) => total + value * turn((2 * Math.PI * hz * at) / rate), 0);
  return (2 * Math.hypot(along(Math.sin), along(Math.cos))) / half.length;
}

const SEEDS = [1, 2, 3];

describe.each(SEEDS)('with seed %i', (seed) => {
  const hiss = noise(100_000, seed);

  test.each([
    [50, 1000, 50],
    [60, 8000, 60],
    [49.7, 500, 49.7],
    [60.3, 44_100, 60.3],
    [60, 100, 40],
    [50, 80, 30],
  ])('hum at %f Hz, sampled at %i Hz, shows at %f Hz and is removed', (mains, rate, seen) => {
    const values = signal(
      Math.min(100_000, 40 * rate),
      (at) => wave(mains, rate)(at) + 0.5 * wave(1.3, rate)(at) + 0.01 * hiss[at],
    );
    const result = inspect(values, { sampleRate: rate });
    expect(finding(result, 'hum').frequency).toBeCloseTo(seen, 1);
    const output = mend(result.recipe, values);
    expect(amplitude(output, seen, rate)).toBeLessThan(0.03);
    expect(amplitude(output, 1.3, rate) / amplitude(values, 1.3, rate)).toBeGreaterThan(0.85);
  });

  test('the harmonics of hum go too', () => {
    const values = signal(10_000, (at) =>
      [1, 3, 5].reduce((all, n) => all + wave(50 * n, 1000)(at) / n, 0.01 * hiss[at]),
    );
    const result = inspect(values, { sampleRate: 1000 });
    expect(finding(result, 'hum').text).toContain('2 harmonics');
    expect(rms(mend(result.recipe, values).subarray(5000))).toBeLessThan(0.01);
  });

  test('the smoothing is nearly the best there is, also at uneven times', () => {
    const timesMs = signal(3000, (at) => 1000 * at + 400 * hiss[at + 5000]);
    const truth = timesMs.map((time) => 20 + Math.sin(time / 1e5));
    const values = truth.map((value, at) => value + 0.5 * hiss[at]);
    const errorWith = (recipe) => rms(mend(recipe, values, timesMs).map((value, at) => value - truth[at]));
    const best = Math.min(
      ...[2, 3, 4, 6, 8, 11, 15, 20, 30].map((time) => errorWith({ filter: { type: 'smooth', time } })),
    );
    const result = inspect(values, { timesMs });
    expect(errorWith(result.recipe) / best).toBeLessThan(1.05);
    // Uniform noise of ±0.5 has a deviation of 0.289.
    expect(Number(/±([\d.]+\d)/.exec(finding(result, 'noise').text)[1])).toBeCloseTo(0.289, 1);
  });

  test('spikes and error codes are counted, and taken out', () => {
    const truth = signal(1000, (at) => 21 + Math.sin(at / 80) + 0.02 * hiss[at]);
    const values = truth.map((value, at) => (at % 200 === 50 ? value + 6 : at >= 600 && at < 605 ? -127 : value));
    const result = inspect(values, { sampleRate: 1 });
    expect(finding(result, 'spikes').text).toMatch(/5 of 1000 readings are -127.* 5 spikes/);
    expect(Math.max(...mend(result.recipe, values).map((value, at) => Math.abs(value - truth[at])))).toBeLessThan(0.2);
  });

  test.each([
    [0, 360, 360],
    [-180, 180, [-180, 180]],
  ])('angles from %i to %i wrap', (low, high, wrap) => {
    const values = signal(500, (at) => low + ((360 + 20 * hiss[at] + 10 * Math.sin(at / 40)) % 360));
    expect(inspect(values, { sampleRate: 1 }).recipe.wrap).toEqual(wrap);
  });

  const pulse = (at, period, width) => Math.exp(-((((at % period) - period / 2) / width) ** 2));
  const drum = (at) => Math.exp(-(at % 2000) / 120) * hiss[at + 1000];
  test.each([
    ['a heartbeat', 250, (at) => pulse(at, 210, 2.5) + 0.005 * hiss[at]],
    ['a heartbeat at a low rate', 50, (at) => pulse(at, 42, 0.6) + 0.005 * hiss[at]],
    ['a drum', 8000, (at) => drum(at) + 1e-3 * hiss[at]],
    ['a heater', 1, (at) => (at % 90 < 25 ? 2000 + 5 * hiss[at] : 0)],
    [
      'a heater that is at times on for one reading',
      1,
      (at) => (at % 90 < 25 || at % 270 === 60 ? 2000 : 3) + hiss[at],
    ],
    ['a rain gauge', 1, (at) => (hiss[at] > 0.97 ? 0.2 : 0)],
  ])('%s has no spikes, and no angles', (_, sampleRate, at) => {
    const result = inspect(signal(10_000, at), { sampleRate });
    expect(kinds(result).filter((kind) => ['spikes', 'wrap', 'hum'].includes(kind))).toEqual([]);
  });

  test.each([
    ['G1', 49],
    ['A1', 55],
    ['B1', 61.74],
    ['G2', 98],
    ['an A whose harmonic is a multiple of 60', 220],
  ])('a held %s is a tone, and no hum', (_, hz) => {
    const values = signal(40_000, (at) =>
      [1, 2, 3].reduce((all, n) => all + wave(hz * n, 8000)(at) / n, 1e-3 * hiss[at]),
    );
    const result = inspect(values, { sampleRate: 8000 });
    expect([kinds(result), result.recipe.filter]).toEqual([['tone'], []]);
    expect(result.findings[0].frequency).toBeCloseTo(hz, 1);
  });

  test('a machine at 1500 rpm makes no hum, for all its second harmonic', () => {
    const values = signal(20_000, (at) =>
      [1, 2, 3].reduce((all, n) => all + wave(25 * n, 2000)(at) / n, 0.01 * hiss[at]),
    );
    expect(kinds(inspect(values, { sampleRate: 2000 }))).not.toContain('hum');
  });

  test('a note at 50 Hz that comes and goes is no hum', () => {
    const values = signal(60_000, (at) => (at % 12_000 < 4000 ? wave(50, 8000)(at) : 0) + 1e-3 * hiss[at]);
    expect(kinds(inspect(values, { sampleRate: 8000 }))).not.toContain('hum');
  });
});

test.each([
  ['a slow wave', (at) => Math.sin(at / 50)],
  ['a constant', () => 21],
  ['silence', () => 0],
  ['a ramp', (at) => at],
  ['a quantised wave', (at) => 20 + Math.round(10 * Math.sin(at / 200)) / 10],
  ['a step', (at) => (at < 1000 ? 20 : 25)],
])('%s is left alone', (_, at) => {
  const values = signal(2000, at);
  const { recipe, summary } = inspect(values, { sampleRate: 100 });
  expect([mend(recipe, values), summary]).toEqual([values, '2000 readings: nothing to mend.']);
});

test('offset, drift, clipping and gaps are told with their figures, and left', () => {
  const about = (kind, values, options = { sampleRate: 100 }) => {
    const result = inspect(values, options);
    expect(result.recipe.filter).toEqual([]);
    return finding(result, kind).text;
  };
  expect(
    about(
      'offset',
      signal(2000, (at) => 7 + wave(1, 100)(at)),
    ),
  ).toContain('centred on 7,');
  expect(
    about(
      'drift',
      signal(6000, (at) => wave(1, 100)(at) - at / 600),
    ),
  ).toContain('down by about 10 ');
  // A sine is past half of its amplitude for two thirds of the time.
  const clipped = signal(6000, (at) => Math.max(-1, Math.min(1, 2 * Math.sin(at / 20))));
  expect(about('clipping', clipped)).toMatch(/^67% .* 1 or -1/);
  const slow = signal(100, (at) => Math.sin(at / 30));
  expect(about('gaps', [...slow, null, NaN, -0.2])).toBe('2 of 103 readings have no value.');
  expect(about('gaps', slow, { timesMs: signal(100, (at) => 1000 * at + (at > 50 ? 599_000 : 0)) })).toContain(
    'up to 10 min',
  );
});

test('too little data is said to be too little', () => {
  for (const length of [0, 1, 29]) {
    const { summary, findings, recipe } = inspect(noise(length), { sampleRate: 1 });
    expect([summary, findings, recipe.filter]).toEqual([expect.stringContaining('too little data'), [], []]);
  }
  expect(inspect(noise(500), { sampleRate: 48_000 }).summary).toContain('too little data to look for hum');
  expect(inspect(noise(50), { timesMs: Array(50).fill(0) }).summary).toContain('too little time');
});

test('a long signal is judged from excerpts, and is not changed', () => {
  const values = signal(3e6, wave(60, 8000));
  const copy = values.slice(0, 1000);
  const result = inspect(values, { sampleRate: 8000 });
  expect([result.summary, kinds(result)]).toEqual([expect.stringContaining('in 8 excerpts'), ['hum']]);
  expect(values.slice(0, 1000)).toEqual(copy);
});

test.each([
  ['samples', 'text', { sampleRate: 1 }],
  ['samples[1]', [1, {}], { sampleRate: 1 }],
  ['sampleRate', [1], {}],
  ['sampleRate', [1], { sampleRate: 0 }],
  ['sampleRate', [1], { sampleRate: 1, timesMs: [0] }],
  ['timesMs', [1, 2], { timesMs: [0] }],
  ['rate', [1], { rate: 1 }],
])('bad input names %s', (key, samples, options) => expect(errorOf(() => inspect(samples, options)).key).toBe(key));
