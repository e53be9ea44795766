// Fields with settings of their own, and runs of samples inside a payload.
import { describe, expect, test } from 'vitest';
import { createSensors } from 'tustin';
import { DOUBLE, START_MS, TOTAL, watched } from '../support/sensors.js';
import { errorOf, viaJson } from '../support/signals.js';

const times = (factor) => ({ type: 'calibrate', factor });
const once = (fields, payload, more) => watched({ filter: DOUBLE, fields, ...more }).feed(payload)[0];

test.each([
  ['its own filter', ['a', { field: 'b', filter: times(10) }], { a: 1, b: 1, c: 1 }, { a: 2, b: 10, c: 1 }],
  ['the entry that names it, over a wildcard', [{ field: '*', filter: times(3) }, 'b'], { a: 1, b: 1 }, { a: 3, b: 2 }],
  ['listed twice', ['p', { field: 'p', as: 'q', filter: times(5) }], { p: 1 }, { p: 2, q: 5 }],
  ['text that stays text', [{ field: 'M.p', as: 'q' }], { M: { p: '4' } }, { M: { p: '4', q: 8 } }],
  ['one element of a list', [{ field: 'M.w[1]', as: 'q' }], { M: { w: [1, 2] } }, { M: { w: [1, 2], q: 4 } }],
  ['all elements of a list', [{ field: 'w[*]', as: 'q' }], { w: [1, 2] }, { w: [1, 2], q: [2, 4] }],
  [
    'inside each element',
    [{ field: 'm[*].v', as: 'q' }],
    { m: [{ name: 'x', v: 1 }] },
    { m: [{ name: 'x', v: 1, q: 2 }] },
  ],
  ['a whole object', [{ field: 'M', as: 'N' }], { M: { a: 1 } }, { M: { a: 1 }, N: { a: 2 } }],
  ['the lone number', [{ as: 'x' }, { as: 'y', filter: null }], '3', { x: 6, y: 3 }],
  ['the lone number, in its place', [{ filter: times(7) }], 3, 21],
  ['no reading', [{ field: 'p', as: 'q' }], { p: null }, { p: null }],
])('%s', (_, fields, payload, wanted) => {
  const given = structuredClone(payload);
  expect([once(fields, given), given]).toEqual([wanted, payload]);
});

test('registers are chosen by their place, and as names them', () => {
  const channels = { arrays: 'channels' };
  expect(once([{ field: '[1]' }], [1, 2, 3], channels)).toEqual([1, 4, 3]);
  expect(
    once(
      [
        { field: '[0]', as: 'volts' },
        { field: '[2]', as: 'amps' },
      ],
      [1, 2, 3],
      channels,
    ),
  ).toEqual({ volts: 2, amps: 6 });
});

test("a block's channels have their own filters, and the others are copied", () => {
  const block = { samples: Float32Array.of(1, 2, 3, 4, 5, 6), channels: 3, sampleRate: 10 };
  expect(once(['[0]', { field: '[2]', filter: times(10) }], block)).toEqual({
    ...block,
    samples: Float32Array.of(2, 2, 30, 8, 5, 60),
  });
});

test("an entry overrides the recipe's guards, and a field that is listed twice is reported once", () => {
  const fields = ['t', { field: 't', as: 'u' }, { field: 'h', range: null }];
  const { feed, rejected } = watched({ filter: [], range: [0, 50], fields });
  expect(feed({ t: 20, h: 40 }, { t: 85, h: 85 })[1]).toEqual({ t: 20, u: 20, h: 85 });
  expect(rejected).toMatchObject([{ field: 't', reason: 'range' }]);
});

test('a missing field stops the total beside it, and valueAt has every result', () => {
  const { at, sensors } = watched({ filter: [], round: 6, fields: ['p', { field: 'p', as: 'e', filter: TOTAL }] });
  at([0, { p: 2 }], [10, { p: null }], [50, { p: 1 }]);
  expect(sensors.valueAt('a', START_MS + 55_000)).toEqual({ p: 1, e: 25 });
});

test("a retune changes the fields that have the recipe's filter, and no others", () => {
  const { feed, sensors } = watched({ filter: times(2), fields: ['a', { field: 'b', filter: TOTAL, round: 6 }] });
  feed({ a: 1, b: 1 });
  sensors.retune(times(3));
  expect(feed({ a: 1, b: 1 })).toEqual([{ a: 3, b: 1 }]);
});

test('entries for the lone number get a warning if an object comes', () => {
  const { feed, warnings } = watched({ filter: [], fields: [{ as: 'max', filter: { type: 'max', count: 2 } }] });
  feed({ t: 1 }, { t: 2 });
  expect(warnings).toEqual([expect.stringContaining('Give each a field')]);
});

test.each([
  ['filter', { filter: { ...TOTAL, scale: 2 } }, { a: 20, b: 1, e: 0 }],
  ['counter', { counter: true }, { a: 20, b: 1, e: 0 }],
  ['round', { round: 0 }, { a: 20, b: 1, e: 20 }],
  ['as', { as: 'f' }, { a: 20, b: 1, f: 20 }],
])(
  "after a field's %s has changed, a restore starts only that field afresh, and only if it must",
  (_, change, wanted) => {
    const recipe = (own) => ({ filter: TOTAL, round: 6, fields: ['a', { field: 'b', as: 'e', ...own }] });
    const [before, after] = [watched(recipe({})), watched(recipe(change))];
    before.at([0, { a: 1, b: 1 }], [10, { a: 1, b: 1 }]);
    after.sensors.restore(viaJson(before.sensors.snapshot()));
    expect(after.at([20, { a: 1, b: 1 }])).toEqual([wanted]);
  },
);

test.each([
  [[{ field: 'a', rnage: [0, 1] }], 'In the field "a": Unknown key "rnage"'],
  [[{ field: 'a', as: 'b', filter: { type: 'median', count: 0 } }], 'In the field "b": count must be'],
  [[{ field: 'a', sampleRate: 1 }], '"sampleRate"'],
  [[{ field: 'a', wrap: 360, counter: true }], 'wrap cannot go with counter'],
  [
    [
      { field: 'a', as: 'x' },
      { field: 'b', as: 'x' },
    ],
    'into "x"',
  ],
  [[{ as: 'x' }, { round: 1 }], 'needs an as'],
])('the fields %j are refused', (fields, words) =>
  expect(errorOf(() => createSensors({ filter: [], fields }))).toMatchObject({
    key: 'fields',
    message: expect.stringContaining(words),
  }),
);

describe('arrays: runs', () => {
  const SUM = { filter: { type: 'digital', b: [1], a: [1, -1] }, sampleRate: 100, arrays: 'runs' };

  test('each innermost list is a run with its own state, and all else is left alone', () => {
    const sensors = createSensors(SUM);
    const others = { battery: 90, tags: ['a'], timestamp: [7, 8], t: [START_MS, START_MS + 1] };
    const payload = { acc: { x: [1, 2], y: Float32Array.of(5, 5, 5) }, rows: [[1], [10]], ...others };
    sensors.next('a', payload);
    expect(sensors.next('a', payload)).toEqual({
      acc: { x: [4, 6], y: Float32Array.of(20, 25, 30) },
      rows: [[2], [20]],
      ...others,
    });
    expect(sensors.next('a', { battery: 89 })).toEqual({ battery: 89 });
  });

  test('fields choose among the runs, and a missing sample stays as it is', () => {
    const sensors = createSensors({ ...SUM, fields: [{ field: 'x', as: 'total' }] });
    expect(sensors.next('a', { x: [1, null, '2'], y: [1, 2] })).toEqual({
      x: [1, null, '2'],
      y: [1, 2],
      total: [1, null, 3],
    });
  });

  test('a bad sample in one run leaves the others untouched', () => {
    const sensors = createSensors(SUM);
    expect(errorOf(() => sensors.next('a', { x: [1], y: [1, 'warm'] })).message).toContain('value.y[1]');
    expect(sensors.next('a', { x: [1] })).toEqual({ x: [1] });
  });

  test.each([
    [{ x: Array(50).fill(1) }, {}, 1],
    [{ x: Array(50).fill(1), battery: 90 }, {}, 1],
    [{ x: new Float32Array(50) }, {}, 1],
    [{ x: Array(50).fill(1) }, { fields: 'x' }, 1],
    [{ x: Array(50).fill(1) }, { arrays: 'channels' }, 0],
    [{ watts: [1, 2, 3] }, {}, 0],
  ])('without it, a long list gets one warning (%#)', (payload, more, count) => {
    const { feed, warnings } = watched({ filter: DOUBLE, ...more });
    feed(payload, payload);
    expect(warnings).toEqual(Array(count).fill(expect.stringContaining('set arrays to "runs"')));
  });

  test('without it, a list past the limit of fields is refused with the same advice', () =>
    expect(errorOf(() => watched({ filter: DOUBLE }).feed({ x: Array(2000).fill(1) })).message).toContain('"runs"'));
});

test('as cannot take the name of a field that is listed too', () => {
  const fields = ['b', { field: 'a', as: 'b' }];
  expect(() => createSensors({ filter: [], fields })).toThrow('"b" is both a field and the as of another');
});
