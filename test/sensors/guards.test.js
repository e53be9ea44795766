import { describe, expect, test } from 'vitest';
import { createSensors } from 'tustin';
import { LAG, TOTAL, watched } from '../support/sensors.js';
import { errorOf, expectClose, noise, peak } from '../support/signals.js';

describe('rejections', () => {
  test.each([
    ['range', { range: [-40, null] }],
    ['ignore', { ignore: [85, -127] }],
    ['spike', { spikes: true }],
    ['spike', { spikes: { jump: 5 } }],
  ])("a probe's -127 counts as the last good reading, and is shown as %s", (reason, guard) => {
    const { feed, rejected } = watched({ filter: LAG, ...guard });
    expectClose(feed(21, 21, -127, 21), [21, 21, 21, 21], 1e-12);
    expect(rejected).toEqual([{ key: 'a', value: -127, reason, dead: false, text: expect.stringContaining('-127') }]);
  });

  test('with no good reading, or after ten rejections in a row, the output is null and a total stops', () => {
    const { feed, rejected } = watched({ filter: TOTAL, ignore: [85], round: 6 });
    expect(feed(85, 1, ...Array(12).fill(85), 1, 1)).toEqual([
      null,
      0,
      1,
      2,
      3,
      4,
      5,
      6,
      7,
      8,
      9,
      null,
      null,
      null,
      10,
      11,
    ]);
    expect(rejected.filter(({ dead }) => dead)).toHaveLength(4);
  });

  test('each field has its own guards', () => {
    const { feed, rejected } = watched({ filter: [], range: [0, 50] });
    expect(feed({ In: { t: 1, h: 2 } }, { In: { t: 99, h: 3 } })[1]).toEqual({ In: { t: 1, h: 3 } });
    expect(rejected).toMatchObject([{ field: 'In.t', value: 99 }]);
  });

  test('the guards work on a run of samples, and on each channel of a block', () => {
    const sensors = createSensors({ filter: [], range: [0, 50], sampleRate: 10 });
    expect(sensors.next('run', [1, 99, 3])).toEqual([1, 1, 3]);
    const block = { samples: Float32Array.of(1, 2, 99, 4, 5, 99), channels: 2, sampleRate: 8 };
    expect(sensors.next('block', block)).toEqual({ ...block, samples: Float32Array.of(1, 2, 1, 4, 5, 4) });
  });
});

describe('spikes', () => {
  const spikes = (rule = true) => watched({ filter: [], spikes: rule });

  test.each([
    [true, [20, 20, 20, 20, 20, 60, 60]],
    [{ confirm: 1 }, [20, 20, 20, 20, 60, 60, 60]],
  ])('with %j, a step that stays is followed', (rule, wanted) =>
    expect(spikes(rule).feed(20, 20, 20, 60, 60, 60, 60)).toEqual(wanted),
  );

  test('a first reading that was itself the spike is not smeared', () =>
    expectClose(
      watched({ filter: { ...LAG, time: 600 }, spikes: true })
        .feed(85, 21, 21, 21, 21)
        .slice(3),
      [21, 21],
      1e-9,
    ));

  test.each([
    ['noise', (value) => 20 + value],
    ['a swing', (value, at) => 500 + 400 * Math.sin(at / 30) + value],
    ['a quantised probe', (value, at) => Math.round(16 * (21 + at / 2000 + value / 40)) / 16],
  ])('on %s, every spike goes and hardly anything else', (_, signal) => {
    const clean = Array.from(noise(3000), signal);
    const isSpike = (at) => at % 97 === 50;
    const { feed, rejected } = spikes();
    const output = feed(...clean.map((value, at) => (isSpike(at) ? value + 1000 : value)));
    expect(peak(output.map((value, at) => value - clean[at]))).toBeLessThan(50);
    expect(rejected.length).toBeLessThanOrEqual(clean.filter((_value, at) => isSpike(at)).length + 6);
  });

  test('where readings hold, jumps are the signal, so it needs a jump', () => {
    expect(errorOf(() => createSensors({ filter: TOTAL, spikes: true })).message).toContain('jump');
    expectClose(watched({ filter: TOTAL, spikes: { jump: 3000 } }).feed(0, 2000, 65535, 0), [0, 0, 2000, 4000], 1e-9);
  });
});

describe('angles', () => {
  const fromNorth = (degrees) => Math.abs(((degrees + 540) % 360) - 180);

  test.each([
    [360, [355, 5, 350, 10, 358], 0],
    [[-180, 180], [-5, 5, -10, 10, -2], -180],
  ])('with wrap %j, wind about north stays there', (wrap, degrees, low) => {
    const output = watched({ filter: { type: 'smooth', time: 3 }, wrap }).feed(...degrees);
    expect(Math.max(...output.map(fromNorth))).toBeLessThan(5.01);
    expect(output.every((value) => value >= low && value < low + 360)).toBe(true);
  });

  test('the guards go the short way round', () => {
    const { feed, reasons } = watched({ filter: [], wrap: 360, spikes: { jump: 20 } });
    expect([feed(355, 5, 180, 350), reasons()]).toEqual([[355, 5, 5, 350], ['spike']]);
  });

  test('a slope gives the rate of turn', () => {
    const turning = Array.from({ length: 100 }, (_, at) => (25 * at) % 360);
    const output = watched({ filter: { type: 'slope', time: 1 }, wrap: 360 }).feed(...turning);
    expectClose(output.slice(30), Array(70).fill(25), 1e-6);
  });

  test('rounding never gives a full turn', () =>
    expect(watched({ filter: LAG, wrap: 360, round: 0 }).feed(359.9)).toEqual([0]));
});

describe('counters', () => {
  test.each([
    ['a reset is taken out', [100, 110, 3, 13], [100, 110, 110, 123]],
    ['a failed read is no reset', [6900, 0, 6900, 6901], [6900, 6900, 6900, 6901]],
    ['two resets add up', [50, 1, 20, 2, 4], [50, 50, 70, 70, 74]],
  ])('%s', (_, readings, wanted) => expect(watched({ filter: [], counter: true }).feed(...readings)).toEqual(wanted));

  test('its rate has no dip at a reset', () => {
    const readings = Array.from({ length: 80 }, (_, at) => 2 * (at < 50 ? at : at - 49));
    const output = watched({ filter: { type: 'slope', time: 1 }, counter: true }).feed(...readings);
    expectClose(output.slice(30), Array(50).fill(2), 1e-6);
  });
});

describe('limit', () => {
  test('the output stays inside', () =>
    expect(watched({ filter: [], limit: [0, null] }).feed(-5, 5e9)).toEqual([0, 5e9]));

  test.each([{}, { sampleRate: 1 }])('an integrator does not wind up against it, with %j', (timing) => {
    const { feed } = watched({ filter: TOTAL, limit: [0, 10], ...timing });
    expect(feed(...Array(100).fill(1)).at(-1)).toBe(10);
    expect(feed(-1, -1, -1, -1).at(-1)).toBeLessThanOrEqual(7 + 1e-9);
  });
});

test.each([
  [{ filter: undefined }, 'filter', 'filter'],
  [{ spike: true }, 'spike', 'spikes'],
  [{ range: [5, 1] }, 'range', '[5,1]'],
  [{ ignore: ['x'] }, 'ignore', '"x"'],
  [{ spikes: { jump: -1 } }, 'spikes', '-1'],
  [{ wrap: 0 }, 'wrap', '0'],
  [{ wrap: 360, counter: true }, 'wrap', 'counter'],
  [{ wrap: 360, filter: { type: 'highpass', cutoff: 1 } }, 'wrap', 'gain of 1'],
  [{ timeout: '5 parsecs' }, 'timeout', '5 parsecs'],
  [{ missing: 'ignore' }, 'missing', '"ignore"'],
  [{ fields: [1] }, 'fields', '[1]'],
])('the bad recipe %j names its key and its value', (change, key, words) => {
  const error = errorOf(() => createSensors({ filter: LAG, ...change }));
  expect([error.key, error.message.replace(/, /g, ',')]).toEqual([key, expect.stringContaining(words)]);
});
