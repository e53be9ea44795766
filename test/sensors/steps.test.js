// The steps that have no window, and chains of steps. Windows are in windows.test.js.
import { of } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { createMeter, createSensors, createTimedFilter, design, LIMITS } from 'tustin';
import { iir } from 'tustin/rxjs';
import { DOUBLE, LAG, START_MS, TOTAL, watched } from '../support/sensors.js';
import { errorOf, expectClose, noise } from '../support/signals.js';

const through = (filter, values, more) => watched({ filter, ...more }).feed(...values);
const calibrate = (keys) => ({ type: 'calibrate', ...keys });

test.each([
  ['Celsius to Fahrenheit', calibrate({ factor: 1.8, offset: 32 }), [0, 100, -40], [32, 212, -40]],
  [
    'a table in any order, carried on past its ends',
    calibrate({
      points: [
        [10, 50],
        [0, 0],
        [30, 60],
      ],
    }),
    [-2, 0, 4, 10, 20, 30, 50],
    [-10, 0, 20, 50, 55, 60, 70],
  ],
  ['a clamp with an open end', { type: 'clamp', range: [null, 5] }, [-9, 5, 7], [-9, 5, 5]],
  ['a rectifier', { type: 'abs' }, [-3, 0, 2], [3, 0, 2]],
  ['a threshold is on from its value', { type: 'threshold', on: 5 }, [4, 5, 4.9], [0, 1, 0]],
  ['hysteresis', { type: 'threshold', on: 8, off: 6 }, [7, 8, 6, 5.9, 7.9], [0, 1, 1, 0, 0]],
  ['hysteresis the other way round', { type: 'threshold', on: 2, off: 4 }, [3, 2, 4, 4.1, 2.1], [0, 1, 1, 0, 0]],
  ['steps run in their order', [{ type: 'abs' }, DOUBLE, calibrate({ offset: -5 }), DOUBLE], [-1, 4], [-6, 6]],
])('%s', (_, filter, values, wanted) => expect(through(filter, values)).toEqual(wanted));

test('what follows a threshold takes it as held', () => {
  const filter = [{ type: 'threshold', on: 1 }, TOTAL];
  expectClose(through(filter, [0, 5, 5, 0, 0], { between: 'linear' }), [0, 0, 1, 2, 2], 1e-12);
});

test('neighbouring linear specs are one cascade, whatever steps stand round them', () => {
  const values = [...noise(40)];
  expect(through([calibrate({}), LAG, LAG, calibrate({})], values)).toEqual(through([LAG, LAG], values));
});

test('guards judge the raw value, and a rejected reading goes on from the last good one', () => {
  expect(through(calibrate({ factor: 10 }), [3, 50, 4], { range: [0, 5] })).toEqual([30, 30, 40]);
});

test("a wind vane's offset stays on the circle, and a factor changes the turn", () => {
  expect(through(calibrate({ offset: 20 }), [10, 350], { wrap: 360 })).toEqual([30, 10]);
  const filter = [calibrate({ factor: 360 / 1024 }), { type: 'mean', count: 2 }];
  expect(through(filter, [1000, 88], { wrap: 1024 })[1]).toBeCloseTo((32 * 360) / 1024, 9);
});

test('a gap stays a gap, or is filled from the last good reading', () => {
  const filter = [
    { type: 'clamp', range: [0, 5] },
    { type: 'sum', count: 2 },
  ];
  expect(through(filter, [1, NaN, Infinity, 2])).toEqual([1, NaN, NaN, 3]);
  expect(through(filter, [1, NaN, Infinity, 2], { gaps: 'fill' })).toEqual([1, 1, 1, 3]);
});

test('a step that overflows does not cost a total its sum', () => {
  const outputs = through([calibrate({ factor: 10 }), TOTAL], [1, 1, 1e308, 1, 1]);
  expect([outputs[2], outputs[4] >= 20 && outputs[4] <= 40]).toEqual([NaN, true]);
});

test.each(['mark', 'fill'])('blocks give the bits of single readings, with gaps: %s', (gaps) => {
  const values = Array.from(noise(60), (value, at) => (at % 17 === 5 ? NaN : value));
  for (const filter of [
    [{ type: 'abs' }, LAG, calibrate({ factor: 3 })],
    [LAG, { type: 'abs' }, LAG],
    { type: 'median', count: 3 },
  ]) {
    const recipe = { filter, sampleRate: 10, gaps, round: 9 };
    const [blocks, singles] = [createSensors(recipe), createSensors(recipe)];
    const outputs = [values.slice(0, 23), values.slice(23)].flatMap((part) => blocks.next('a', part));
    expect(outputs).toEqual(values.map((value) => singles.next('a', value)));
  }
});

describe('a retune', () => {
  const MEDIAN = { type: 'median', count: 3 };

  test('keeps the steps that are unchanged, wherever they now stand', () => {
    const { feed, sensors } = watched({ filter: [MEDIAN, TOTAL], round: 6 });
    expect(feed(2, 2, 2)).toEqual([0, 2, 4]);
    sensors.retune([{ type: 'abs' }, LAG, MEDIAN, TOTAL]);
    expect(feed(-90, -90)).toEqual([6, 8]);
  });

  test('starts a changed window afresh', () => {
    const { feed, sensors } = watched({ filter: MEDIAN });
    feed(1, 1, 1);
    sensors.retune({ ...MEDIAN, count: 5 });
    expect(feed(9)).toEqual([9]);
  });
});

describe('warmUp', () => {
  test('drops the first readings without rejecting them, and again after a timeout', () => {
    const { at, rejected } = watched({ filter: { type: 'max', count: 9 }, warmUp: 20, timeout: 60, range: [0, 100] });
    expect(at([0, 900], [19, 50], [20, 7], [30, 8])).toEqual([null, null, 7, 8]);
    expect(at([200, 99], [210, 98], [220, 5])).toEqual([null, null, 5]);
    expect(rejected).toEqual([]);
  });

  test('adds nothing to a total, which keeps its sum', () => {
    const { at, sensors } = watched({ filter: TOTAL, warmUp: 10, timeout: 30, round: 6 });
    expect(at([0, 50], [10, 1], [20, 1], [500, 50])).toEqual([null, 0, 10, null]);
    expect(sensors.valueAt('a', START_MS + 505_000)).toBe(null);
    expect(at([510, 1], [520, 1])).toEqual([40, 50]);
  });

  test('counts samples at a fixed rate', () =>
    expect(createSensors({ filter: [], sampleRate: 2, warmUp: 1 }).next('a', [7, 8, 9, 10])).toEqual([
      NaN,
      NaN,
      9,
      10,
    ]));
});

test.each([
  ['counts at once', [990, 998, 6, 10], [990, 998, 1006, 1010]],
  ['to exactly 0 waits for the next reading', [998, 0, 999, 0, 3], [998, 998, 999, 999, 1003]],
  ['is not what a fall within the lower half is', [299, 300, 5, 6], [299, 300, 300, 306]],
])('a rollover %s', (_, values, wanted) =>
  expect(through([], values, { counter: { rollover: 1000 } })).toEqual(wanted),
);

test.each([
  [{ type: 'median' }, 'count', 'has no window'],
  [{ type: 'median', count: 2.5 }, 'count', '2.5'],
  [{ type: 'median', count: LIMITS.window + 1 }, 'count', '250001'],
  [{ type: 'mean', count: 5, time: '1h' }, 'time', 'time "1h" cannot go with count'],
  [{ type: 'mean', time: 'soon' }, 'time', '"soon"'],
  [{ type: 'max', since: 'today' }, 'since', '"today"'],
  [{ ...TOTAL, since: 'decade' }, 'since', '"decade"'],
  [{ type: 'quantile', count: 5, p: 90 }, 'p', '90'],
  [{ type: 'median', cuont: 5 }, 'cuont', 'Did you mean "count"'],
  [{ type: 'medain', count: 5 }, 'type', 'Did you mean "median"'],
  [calibrate({ points: [[1, 2]] }), 'points', '[[1, 2]]'],
  [
    calibrate({
      points: [
        [1, 2],
        [1, 3],
      ],
    }),
    'points',
    '1 twice',
  ],
  [
    calibrate({
      points: [
        [1, 2],
        [2, 3],
      ],
      factor: 2,
    }),
    'factor',
    'cannot go with points',
  ],
  [{ type: 'clamp', range: [5, 1] }, 'range', '[5, 1]'],
  [{ type: 'threshold', off: 1 }, 'on', 'missing'],
  [{ type: 'smooth', time: -1 }, 'time', '-1'],
])('%j is refused with its key, its value and its place', (step, key, words) => {
  const error = errorOf(() => createSensors({ filter: [{ type: 'abs' }, LAG, step] }));
  expect(error).toMatchObject({ key, index: 2, message: expect.stringContaining(words) });
  expect(error.message).toMatch(/^Filter 3 of 3: (?!Filter)/);
});

test.each([
  [{ filter: { type: 'median', count: 3 }, wrap: 360 }, 'angles, which have no median'],
  [{ filter: { type: 'max', since: 'day' }, sampleRate: 1 }, 'needs the time of each reading'],
  [{ filter: { type: 'mean', time: '1h' }, sampleRate: 1000 }, 'limit of 250000'],
  [{ filter: [], timeZone: 'Europe/Atlantis' }, 'Europe/Atlantis'],
  [{ filter: [], counter: { rollover: -1 } }, 'counter.rollover'],
])('the recipe %j is refused', (recipe, words) =>
  expect(errorOf(() => createSensors(recipe)).message).toContain(words),
);

test.each([
  { type: 'median', count: 5 },
  { type: 'min', time: 5 },
  { type: 'sum', count: 2 },
  { type: 'abs' },
  { ...TOTAL, since: 'day' },
])('what only takes linear specs refuses %j, and names what takes it', (step) => {
  const errors = [
    () => design(step, { sampleRate: 10 }),
    () => createTimedFilter([LAG, step]),
    ...(step.type === 'abs' ? [] : [() => createMeter({ filter: step }, { sampleRate: 10 })]),
  ].map(errorOf);
  of(1)
    .pipe(iir(step, { sampleRate: 10 }))
    .subscribe({ error: (error) => errors.push(error) });
  expect(errors.map(({ message }) => message)).toEqual(
    Array(step.type === 'abs' ? 3 : 4).fill(expect.stringContaining('createSensors')),
  );
});
