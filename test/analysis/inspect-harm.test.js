// What is real survives a suggestion, what is false is found, and the report says what the recipe does.
import { describe, expect, test } from 'vitest';
import { createSensors, inspect } from 'tustin';
import { noise, peak } from '../support/signals.js';

const signal = (length, at) => Array.from({ length }, (_, index) => at(index));
const wave = (hz, rate, at) => Math.sin((2 * Math.PI * hz * at) / rate);
const kinds = ({ findings }) => findings.map(({ kind }) => kind);
const textOf = ({ findings }, wanted) => findings.find(({ kind }) => kind === wanted).text;
const total = (values) => values.reduce((all, value) => all + value, 0);
const EACH_MINUTE = { sampleRate: 1 / 60 };

function run(recipe, values) {
  const rejected = [];
  const sensors = createSensors(recipe, { onWarning() {}, onReject: ({ value }) => rejected.push(value) });
  return { output: values.map((value) => sensors.next('', value)), rejected };
}

function expectUntouched({ recipe, effect }) {
  expect([{ ...recipe, sampleRate: undefined }, effect]).toEqual([{ filter: [] }, undefined]);
}

describe.each([1, 2, 3])('with seed %i', (seed) => {
  const random = noise(120_000, seed);
  const [hiss, chance, size] = [0, 1, 2].map((part) => random.subarray(40_000 * part + 10));
  const happens = (share, at) => chance[at] > 1 - 2 * share;
  const room = (at) => 21 + 1.5 * Math.sin(at / 50) + 0.1 * hiss[at];

  test.each([
    ['a kettle', (at) => Math.round(at % 30 === 17 ? 2000 + 25 * size[at] : 4 + 1.4 * hiss[at])],
    ['a kettle that boils once', (at) => (at === 99 ? 1980 : Math.round(4 + 1.4 * hiss[at]))],
    ['a heater with a nominal power', (at) => (happens(0.03, at) ? 1500 : Math.round(4 + 1.4 * hiss[at]))],
    ['a pump on top of other loads', (at) => 300 + 5 * hiss[at] + (happens(0.06, at) ? 200 : 0)],
    ['a home', (at) => 150 + (at % 50 < 20 ? 90 : 0) + 5 * hiss[at] + (happens(0.03, at) ? 1500 + 900 * size[at] : 0)],
    [
      'a home, averaged',
      (at) => 200 + 60 * Math.sin(at / 90) + 5 * hiss[at] + (happens(0.05, at) ? 1200 + 800 * size[at] : 0),
    ],
    ['a fan that is briefly at 85%', (at) => (at % 60 < 58 ? 40 : 85)],
  ])('%s is reported as pulses, and left alone', (_, at) => {
    const result = inspect(signal(900, at), EACH_MINUTE);
    expect(kinds(result)).toContain('pulses');
    expectUntouched(result);
  });

  test.each([
    ['a fan at 40%, then 85%', (at) => (at % 60 < 40 ? 40 : 85)],
    ['a fan that modulates, then runs at 85%', (at) => (at % 60 < 40 ? Math.round(40 + 2 * hiss[at]) : 85)],
    ['a lamp of about 999 W', (at) => (at % 90 < 20 ? Math.round(999 + 2 * size[at]) : 2 + 0.1 * hiss[at])],
    ['a flow with a long tail of peaks', (at) => 5 + 1 / (1.0001 - Math.abs(hiss[at])) ** 0.5],
  ])('%s is left alone', (_, at) => expectUntouched(inspect(signal(2000, at), EACH_MINUTE)));

  test('a heater that a plug reports once, and that then stays on, is no spike', () => {
    const isOn = (at) => at % 150 === 70;
    let time = 0;
    const timesMs = signal(1000, (at) => (time += isOn(at - 1) ? 45_000 : 5000));
    const result = inspect(
      signal(1000, (at) => (isOn(at) ? 700 + 2 * at : 400 + 100 * Math.sin(at / 50) + hiss[at])),
      { timesMs },
    );
    expectUntouched(result);
  });

  const ring = (at, period, decay) => decay ** (at % period) * Math.sin(1.9 * (at % period));
  test.each([
    ['bursts that ring', (at) => 3 * ring(at + 900, 1500, 0.95)],
    ['strong bursts, on an offset', (at) => 512 + 40 * ring(at + 900, 1500, 0.95)],
    ['a single burst', (at) => 2 + 4 * ring(at + 39_000, 40_000, 0.95)],
    ['the knocks of a bearing', (at) => 2 + ring(at, 123, 0.9)],
    ['knocks of one sample', (at) => 2 + (at % 300 === 99 ? 9 + size[at] : 0)],
    ['a hiss that comes and goes', (at) => 2 + (at % 4000 < 1000 ? size[at] : 0)],
  ])('%s: nothing is smoothed away', (_, at) => {
    const values = signal(15_000, (index) => at(index) + 0.3 * hiss[index]);
    expectUntouched(inspect(values, { sampleRate: 10_000 }));
  });

  test.each([0.02, 0.04, 0.08, 0.15])(
    'a share of %f of spikes is found, also first, last and side by side',
    (share) => {
      const isSpike = (at) => happens(share, at) || [0, 150, 151, 299].includes(at);
      const values = signal(300, (at) => room(at) + (isSpike(at) ? 15 * size[at] + 5 * Math.sign(size[at]) : 0));
      const spikes = signal(300, isSpike).filter(Boolean).length;
      expect(textOf(inspect(values, EACH_MINUTE), 'spikes')).toContain(`are ${spikes} spikes in 300`);
    },
  );

  test.each([0, 199])('a lone spike at place %i of 200 is found', (place) => {
    const values = signal(200, (at) => room(at) + (at === place ? 9 : 0));
    expect(textOf(inspect(values, EACH_MINUTE), 'spikes')).toContain('is 1 spike');
  });

  test('outliers that are too many for the guard get a median', () => {
    const values = signal(2000, (at) => room(at) + (happens(0.4, at) ? 90 * size[at] : 0));
    const { recipe } = inspect(values, EACH_MINUTE);
    expect([recipe.filter.type, recipe.spikes]).toEqual(['median', undefined]);
    expect(run(recipe, values).output.filter((value, at) => Math.abs(value - room(at)) > 2).length).toBeLessThan(40);
  });

  test('a guard that would mostly reject real steps is withdrawn', () => {
    const values = signal(2000, (at) => 20 + 8 * (Math.floor(at / 100) % 2) + 0.1 * hiss[at]);
    values[1250] -= 4;
    const result = inspect(values, EACH_MINUTE);
    expect(textOf(result, 'spikes')).toMatch(/1 spike.*none is suggested/);
    expectUntouched(result);
  });

  test('the effect is what the recipe does', () => {
    const values = signal(1500, (at) => (at % 500 > 495 ? -127 : room(at) + (at % 97 === 50 ? 9 + 3 * size[at] : 0)));
    const { recipe, effect } = inspect(values, EACH_MINUTE);
    const { output, rejected } = run(recipe, values);
    expect([effect.rejected, rejected.length]).toEqual([27, 27]);
    expect(effect.rangeBefore).toEqual([-127, Math.max(...values)]);
    expect(effect.rangeAfter).toEqual([Math.min(...output), Math.max(...output)]);
    const [before, after] = [values, output].map((own) => total(own.filter((_, at) => values[at] !== -127)));
    expect(effect.areaChange).toBeCloseTo(after / before - 1, 9);
    expect(effect.text).toMatch(/rejects 27 readings.* -127 to .* shrinks by 0\.4\d?%/);
  });

  test.each([7999, -9999, 6553.5, -88.8, 1234.5])('the error code %f is ignored, however long it lasts', (code) => {
    const values = signal(2000, (at) => (at % 1000 > 700 ? code : room(at)));
    expect(inspect(values, EACH_MINUTE).recipe.ignore).toEqual([code]);
  });

  test('a brief 85 of a probe is still an error code', () => {
    const values = signal(2000, (at) => (at % 400 === 70 ? 85 : room(at)));
    expect(inspect(values, EACH_MINUTE).recipe.ignore).toEqual([85]);
  });

  test('the false readings of a counter are reported, and get no guard', () => {
    const values = signal(500, (at) => ({ 100: 0, 300: 65_535 })[at] ?? 1000 + at / 10 + 0.04 * hiss[at]);
    const result = inspect(values, EACH_MINUTE);
    expect(textOf(result, 'spikes')).toMatch(/65535.*1 spike.*counter/);
    expectUntouched(result);
  });

  test('an angle is unwrapped before its spikes are judged, whatever codes and spikes it has', () => {
    const heading = (at) => (360 + 20 * Math.sin(at / 100) + hiss[at]) % 360;
    const spike = (at) => (at % 100 === 50 ? 180 + 20 * size[at] : 0);
    const values = signal(1000, (at) => (at === 333 ? 999 : (heading(at) + spike(at)) % 360));
    const { recipe, effect } = inspect(values, EACH_MINUTE);
    expect([recipe.wrap, recipe.ignore, effect.rejected]).toEqual([360, [999], 11]);
    expect(peak(run(recipe, values).output.map((value, at) => ((value - heading(at) + 540) % 360) - 180))).toBeLessThan(
      4,
    );
  });

  test('a vane with 16 directions is an angle', () => {
    const values = signal(1000, (at) => 22.5 * (Math.round(16 + Math.sin(at / 100) + hiss[at]) % 16));
    expect(inspect(values, EACH_MINUTE).recipe.wrap).toBe(360);
  });

  test.each([0, 0.1])("a machine's line near 16 times 50 Hz is a tone, beside hum of %f", (hum) => {
    const series = (at) =>
      total(signal(15, (n) => (n === 9 ? 0.6 : 0.3) * wave(80.07 * (n + 1), 8000, at + 7 * n * n)));
    const values = signal(40_000, (at) => series(at) + hum * wave(50.04, 8000, at) + 0.02 * hiss[at]);
    const { findings, recipe } = inspect(values, { sampleRate: 8000 });
    expect([recipe.filter].flat().map(({ frequency }) => Math.round(frequency))).toEqual(hum ? [50] : []);
    expect(findings.find(({ kind }) => kind === 'tone').frequency).toBeCloseTo(800.7, 1);
  });

  test('a tone in noise is no burst', () => {
    const values = signal(600, (at) => 0.15 * wave(23, 100, at) + 0.08 * hiss[at]);
    expect(kinds(inspect(values, { sampleRate: 100 }))).toEqual(['noise', 'tone']);
  });

  test('hum is named by the lines that are there, and a lone one may be a shaft', () => {
    const about = (...lines) => {
      const values = signal(8000, (at) => total(lines.map((hz) => wave(hz, 1000, at))) + 0.02 * hiss[at]);
      return textOf(inspect(values, { sampleRate: 1000 }), 'hum');
    };
    expect(about(50)).toContain('shaft at 3000 rpm');
    expect(about(50, 150)).not.toContain('shaft');
    expect(about(100, 150, 250)).toContain('hum in 3 lines at 100, 150 and 250 Hz,');
  });

  test('hum is found between the contractions of a muscle, which are not smoothed', () => {
    const values = signal(20_000, (at) => 512 + (at % 4000 < 2000 ? 300 : 2) * hiss[at] + 5 * wave(60, 1000, at));
    const { filter } = inspect(values, { sampleRate: 1000 }).recipe;
    expect([filter.type, Math.round(filter.frequency)]).toEqual(['notch', 60]);
  });
});
