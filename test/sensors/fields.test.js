import { describe, expect, test } from 'vitest';
import { LIMITS } from 'tustin';
import { DOUBLE, LAG, START_MS, TOTAL, watched } from '../support/sensors.js';
import { errorOf, viaJson } from '../support/signals.js';

const doubled = (payload, fields) => watched({ filter: DOUBLE, fields }).feed(payload)[0];

describe('where none are named', () => {
  test.each([
    [
      { Clock: 'noon', Probe: { Id: 7, Celsius: 3 } },
      { Clock: 'noon', Probe: { Id: 7, Celsius: 6 } },
    ],
    [
      { power: 3, last_seen: START_MS, on: true },
      { power: 6, last_seen: START_MS, on: true },
    ],
    [
      { power: 3, updatedAt: START_MS / 1000, response_time: 4 },
      { power: 6, updatedAt: START_MS / 1000, response_time: 8 },
    ],
    [
      { a: null, b: 'unavailable', c: 1 },
      { a: null, b: 'unavailable', c: 2 },
    ],
    [{ Meter: { Watts: [1, 2] } }, { Meter: { Watts: [2, 4] } }],
    [[{ n: 'flow', v: 1 }], [{ n: 'flow', v: 2 }]],
  ])('%j', (payload, wanted) => expect(doubled(payload)).toEqual(wanted));

  test('numbers that are left out deeper down get one warning', () => {
    const { feed, warnings } = watched({ filter: DOUBLE });
    const payload = { rssi: 1, Probe: { Celsius: 3 } };
    expect(feed(payload, payload)[1]).toEqual({ ...payload, rssi: 2 });
    expect(warnings).toEqual([expect.stringContaining('Probe.Celsius')]);
  });
});

describe('named', () => {
  const meter = (first, second, volts) => ({ Meter: { Watts: [first, second], Volts: volts }, rssi: 1 });

  test.each([
    ['Meter.Watts[0]', meter(2, 1, 1)],
    ['Meter.Watts.1', meter(1, 2, 1)],
    [['Meter.Volts', 'Meter.Watts[*]'], meter(2, 2, 2)],
    ['Meter.*', meter(2, 2, 2)],
  ])('%j', (fields, wanted) => {
    const payload = meter(1, 1, 1);
    expect([doubled(payload, fields), payload]).toEqual([wanted, meter(1, 1, 1)]);
  });

  test('a key may have a dot in it', () => expect(doubled({ 'pm2.5': 4 }, 'pm2.5')).toEqual({ 'pm2.5': 8 }));

  test('an element of a list keeps its state by its name, wherever it comes', () => {
    const { feed } = watched({ filter: TOTAL, fields: 'metrics[*].value', round: 6 });
    const metric = (name, value) => ({ name, value });
    const output = feed({ metrics: [metric('a', 1), metric('b', 10)] }, { metrics: [metric('b', 10)] });
    expect(output[1]).toEqual({ metrics: [metric('b', 10)] });
  });

  test('a misspelt name gets one warning, with the names that do come', () => {
    const { feed, warnings } = watched({ filter: DOUBLE, fields: 'temprature' });
    feed(...Array(20).fill({ temperature: 1, humidity: 2 }));
    expect(warnings).toEqual([expect.stringMatching(/"temprature".*"temperature" and "humidity"/)]);
  });

  test('fields that come in turn get none', () => {
    const { feed, warnings } = watched({ filter: DOUBLE, fields: 'power, voltage' });
    expect([feed({ power: 1 }, { voltage: 2 }), warnings]).toEqual([[{ power: 2 }, { voltage: 4 }], []]);
  });
});

test('one null field stops only its own total', () => {
  const output = watched({ filter: TOTAL, round: 6 }).feed({ x: 1, y: 1 }, { x: null, y: 1 }, { x: 1, y: 1 });
  expect(output.slice(1)).toEqual([
    { x: null, y: 1 },
    { x: 1, y: 2 },
  ]);
});

test('names such as __proto__ are only text', () => {
  const text = '{"__proto__":{"constructor":1}}';
  const { sensors } = watched({ filter: DOUBLE });
  expect(JSON.stringify(sensors.next('__proto__', JSON.parse(text), START_MS))).toBe(text.replace('1', '2'));
  sensors.restore(viaJson(sensors.snapshot()));
  expect(JSON.stringify(sensors.valueAt('__proto__', START_MS))).toBe(text.replace('1', '2'));
  expect(doubled({ x: 1 }, 'x, __proto__.y, constructor.length')).toEqual({ x: 2 });
  expect(Object.keys(Object.prototype)).toEqual([]);
});

describe('limits', () => {
  const nested = (depth) =>
    Array(depth)
      .fill(0)
      .reduce((inner) => ({ a: inner }), 1);
  const wide = (count, value) => Object.fromEntries(Array.from({ length: count }, (_, at) => [`f${at}`, value]));

  test.each([
    ['payloadDepth', nested],
    ['fields', (count) => wide(count, 1)],
    ['payloadValues', (count) => ({ ...wide(count - 1, true), x: 1 })],
  ])('%s is taken, and one more is refused', (key, make) => {
    expect(doubled(make(LIMITS[key]))).not.toEqual(make(LIMITS[key]));
    expect(errorOf(() => doubled(make(LIMITS[key] + 1))).code).toBe('LIMIT_EXCEEDED');
  });

  test('a payload that holds itself is refused', () => {
    const payload = {};
    payload.self = payload;
    expect(errorOf(() => doubled(payload)).code).toBe('LIMIT_EXCEEDED');
  });

  test('at the limit, the fields that have not come for the longest are forgotten, with one warning', () => {
    const { feed, sensors, warnings } = watched({ filter: TOTAL, round: 6 });
    const count = LIMITS.fields + 200;
    const outputs = feed(...Array.from({ length: count }, (_, at) => ({ [`tag${at}`]: 1, power: 2 })));
    expect(outputs.at(-1)).toEqual({ [`tag${count - 1}`]: 0, power: 2 * (count - 1) });
    const kept = Object.keys(sensors.valueAt('a', START_MS + 1000 * count));
    expect([kept.length, kept.includes('tag200'), kept.includes('tag201')]).toEqual([LIMITS.fields, false, true]);
    expect(warnings).toEqual([expect.stringContaining('"tag0"')]);
  });

  test('past maxKeys the key unused the longest is forgotten, with one warning', () => {
    const { sensors, warnings } = watched({ filter: LAG }, { maxKeys: 2 });
    for (const key of 'abacd') sensors.next(key, 1, START_MS);
    expect([sensors.keys(), warnings]).toEqual([['c', 'd'], [expect.stringContaining('more than 2 keys')]]);
  });
});

test.each([
  ['text', 'hot', START_MS + 1],
  ['a boolean', true, START_MS + 1],
  ['text in a field that was a number', { x: 1, y: 'hot' }, START_MS + 1],
  ['a bad time', { x: 1, y: 1 }, NaN],
  ['a run with no rate', [1, 2], START_MS + 1],
  ['NaN where gaps is error', { x: 1, y: NaN }, START_MS + 1],
])('%s is an error that leaves the state untouched', (_, value, timeMs) => {
  const { sensors, feed } = watched({ filter: LAG, spikes: true, gaps: 'error' });
  feed({ x: 0, y: 0 });
  const before = sensors.snapshot();
  errorOf(() => sensors.next('a', value, timeMs));
  expect(sensors.snapshot()).toEqual(before);
});
