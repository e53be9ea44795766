// Signal K, Sparkplug and SenML: lists whose elements say what they are.
import { readFileSync } from 'node:fs';
import sparkplugPayload from 'sparkplug-payload';
import { describe, expect, test } from 'vitest';
import { answer, openSensors } from '../../dist/src/fleet/messages.js';
import { doubled as doubledLog, open } from '../support/logs.js';
import { deploy } from '../support/nodes.js';
import { DOUBLE, START_MS, TOTAL, watched } from '../support/sensors.js';
import { viaJson } from '../support/signals.js';

const { encodePayload, decodePayload } = sparkplugPayload.get('spBv1.0');
const decoded = (metrics, second = 0) =>
  decodePayload(encodePayload({ timestamp: START_MS + 1000 * second, seq: second, metrics }));
const double = (keys, value) => ({ ...keys, type: 'Double', value });
const valuesOf = ({ metrics }) => metrics.map(({ value }) => value);

const delta = (context, ...updates) => ({ context, updates });
const update = (src, values) => ({
  source: { label: 'n2k', type: 'NMEA2000', pgn: 130306, src },
  timestamp: '2026-01-01T00:00:00Z',
  values: Object.entries(values).map(([path, value]) => ({ path, value })),
});

const doubled = (payload, fields) => watched({ filter: DOUBLE, fields }).feed(payload)[0];
const linesOf = (payloads) => payloads.map((payload) => `${JSON.stringify(payload)}\n`).join('');

// Payloads are a second apart, so the total of a steady reading is that reading times the seconds since its first.
describe.each([undefined, 'updates[*].values[*].value'])('Signal K, with the fields %s', (fields) => {
  test('each context, source and path has its own state', () => {
    const turn = (a, b, c, d) => [
      delta('vessels.a', update('1', { speed: a }), update('2', { speed: b })),
      delta('vessels.b', update('1', { speed: c })),
      delta('vessels.a', update('1', { position: { latitude: d, longitude: 2 * d } })),
    ];
    const outputs = watched({ filter: TOTAL, fields }).feed(...turn(1, 2, 3, 4), ...turn(1, 2, 3, 4));
    expect(outputs).toEqual([...turn(0, 0, 0, 0), ...turn(3, 6, 9, 12)]);
  });

  test('a source may have several updates in a delta, and of one path the last counts', () => {
    const { feed, warnings } = watched({ filter: DOUBLE, fields });
    const two = (a, b, c) => delta('vessels.a', update('1', { x: a, y: b }), update('1', { x: c }));
    expect(feed(two(1, 2, 3), two(1, 2, null))).toEqual([two(1, 4, 6), two(1, 4, null)]);
    expect(warnings).toEqual([expect.stringContaining('Only the latest')]);
  });

  test('meta and what is fixed are left alone', () => {
    const payload = delta(
      'vessels.a',
      { meta: [{ path: 'x', value: { timeout: 5 } }] },
      update('1', { '': { mmsi: 7 } }),
    );
    expect(doubled(payload, fields)).toEqual(payload);
  });

  test('valueAt is a delta', () => {
    const { feed, sensors } = watched({ filter: TOTAL, fields });
    feed(delta('vessels.a', update('1', { x: 1 })), delta('vessels.a', update('1', { y: 2 })));
    const values = [
      { path: 'x', value: 3 },
      { path: 'y', value: 4 },
    ];
    expect(sensors.valueAt('a', START_MS + 3000)).toEqual(delta('vessels.a', { $source: 'n2k.1', values }));
  });
});

test('Signal K values keep their state by path even if an index chooses them, and a path can be named', () => {
  const turn = (a, b) => [delta('v', update('1', { 'wind.speed': a })), delta('v', update('1', { 'wind.angle': b }))];
  const after = (fields) =>
    watched({ filter: TOTAL, fields })
      .feed(...turn(1, 5), ...turn(1, 5))
      .slice(2);
  expect(after('updates[0].values[0].value')).toEqual(turn(2, 10));
  expect(after('updates[*].values["wind.speed"].value')).toEqual(turn(2, 5));
});

describe.each([
  [undefined, 'as decoded', decoded],
  ['metrics[*].value', 'as decoded', decoded],
  [undefined, 'after JSON', (...given) => viaJson(decoded(...given))],
  ['metrics[*].value', 'after JSON', (...given) => viaJson(decoded(...given))],
])('Sparkplug, with the fields %s, %s', (fields, _, sent) => {
  const totals = (...lists) => watched({ filter: TOTAL, fields }).feed(...lists.map((list) => sent(list)));

  test('data with an alias alone goes on from its birth, also after the aliases are dealt out anew', () => {
    const birth = (flow, heat) => [
      double({ name: 'flow', alias: flow }, 1),
      double({ name: 'heat', alias: heat }, 100),
    ];
    const data = (alias, value) => [double({ alias }, value)];
    const outputs = totals(birth(0, 1), data(1, 100), data(0, 1), birth(1, 0), data(1, 1), data(0, 100));
    expect(outputs.map(valuesOf)).toEqual([[0, 0], [100], [2], [3, 300], [4], [500]]);
  });

  test.each([{}, { alias: 0 }])('metrics with a name and %j are kept by name', (more) => {
    const [a, b] = [double({ name: 'a', ...more }, 1), double({ name: 'b', ...more }, 100)];
    expect(totals([a], [b], [b, a], [a]).map(valuesOf)).toEqual([[0], [0], [100, 2], [3]]);
  });

  test('a 64-bit value is one number, all else stays, and the encoder takes the result', () => {
    const payload = (factor) => [
      { name: 'bdSeq', type: 'UInt64', value: 3 },
      { name: 'energy', alias: 1, type: 'UInt64', value: factor * 3e9, timestamp: START_MS },
      { name: 'offset', alias: 2, type: 'Int64', value: factor * -7e9 },
      { name: 'serviced', alias: 3, type: 'DateTime', value: 1e12 },
      { name: 'batch', alias: 4, type: 'String', value: '12' },
      double({ name: 'flow', alias: 5, properties: { Quality: { type: 'Int32', value: 192 } } }, factor),
    ];
    expect(decodePayload(encodePayload(doubled(sent(payload(1)), fields)))).toEqual(decoded(payload(2)));
  });

  test('a timestamp is a time, and a snapshot remembers the aliases', () => {
    const [first, second] = [0, 1].map(() => watched({ filter: TOTAL, fields }).sensors);
    const birth = sent([double({ name: 'flow', alias: 7 }, 2)]);
    first.next('a', birth, birth.timestamp);
    second.restore(viaJson(first.snapshot()));
    const data = sent([double({ alias: 7 }, 2)], 10);
    expect(valuesOf(second.next('a', data, data.timestamp))).toEqual([20]);
    const later = decodePayload(encodePayload(second.valueAt('a', START_MS + 20_000)));
    expect(later.metrics).toEqual(decoded([double({ alias: 7 }, 40)]).metrics);
  });
});

describe.each([undefined, '[*].v'])('SenML, with the fields %s', (fields) => {
  test('the name is bn and n together, and bn carries on', () => {
    const pack = (bn, v) => [
      { bn, bt: 1.7e9, bver: 10, n: 'temp', t: 5, ut: 60, v },
      { n: 'hum', t: -1, v: 2 * v },
    ];
    const packs = [pack('a:', 1), pack('b:', 100), [...pack('b:', 100), ...pack('a:', 1)], [{ n: 'a:temp', v: 1 }]];
    expect(
      watched({ filter: TOTAL, fields })
        .feed(...packs)
        .slice(2),
    ).toEqual([[...pack('b:', 100), ...pack('a:', 2)], [{ n: 'a:temp', v: 3 }]]);
  });

  test('the reading is bv and v together', () => {
    const pack = (bv, a, b) => [
      { bn: 'd:', bv, n: 'a', v: a },
      { n: 'b', v: b },
    ];
    expect(doubled(pack(100, 1, 2), fields)).toEqual(pack(100, 102, 104));
  });

  test('of a series, only the latest is filtered, and units tell nameless records apart', () => {
    const pack = (factor) => [
      { bn: 'd', bt: 1.32e9, bu: '%RH', t: 60, v: 20 * factor },
      { u: 'lon', t: 60, v: 24 * factor },
      { v: 21 },
    ];
    expect(doubled(pack(1), fields)).toEqual(pack(2));
  });

  test('valueAt is a pack', () => {
    const { feed, sensors } = watched({ filter: DOUBLE, fields });
    feed(
      [
        { bn: 'a:', n: 'x', v: 1 },
        { n: 'y', v: 2 },
      ],
      [{ n: 'x', v: 3 }],
    );
    expect(sensors.valueAt('a', START_MS + 1000)).toEqual([
      { bn: 'a:', n: 'x', v: 2 },
      { n: 'y', v: 4 },
      { bn: '', n: 'x', v: 6 },
    ]);
  });
});

test('t is a measurement in a list that is no SenML', () => {
  expect(doubled([{ n: 'attic', t: 20, h: 40, v: 3 }])).toEqual([{ n: 'attic', t: 40, h: 80, v: 6 }]);
});

test.each([
  (room, v) => ({ n: 'temp', room, v }),
  (room, value) => ({ name: 'temp', room, type: 'Float', value }),
  (room, value) => ({ path: 'temp', room, value }),
])('elements of one name that differ by a key of their own are no series (%#)', (element) => {
  expect(doubled([element('a', 1), element('b', 2)])).toEqual([element('a', 2), element('b', 4)]);
});

describe('a snapshot of version 1, with one reading of each payload', () => {
  const stored = JSON.parse(readFileSync(new URL('../fixtures/sensors-v1-lists.json', import.meta.url), 'utf8'));
  function restored(name) {
    const { at, sensors } = watched({ filter: TOTAL });
    sensors.restore(stored[name].snapshot);
    return { at, sensors, payload: stored[name].payload };
  }

  test.each(['names with Long aliases', 'plain aliases'])('goes on for %s', (name) => {
    const { at, payload } = restored(name);
    expect(at([10, payload], [20, decoded([double({ alias: 2 }, 5)])]).map(valuesOf)).toEqual([[10, 50], [100]]);
  });

  test('goes on for the first SenML device, and no longer has t', () => {
    const { at, sensors, payload } = restored('senml');
    const other = [{ ...payload[0], bn: 'b:' }];
    const outputs = at([10, payload], [11, other], [12, payload], [13, other]);
    expect(outputs.map(([{ v }]) => v)).toEqual([20, 0, 24, 4]);
    expect(sensors.valueAt('a', START_MS + 13_000)).toEqual([
      { bn: 'a:', n: 'temp', v: 26 },
      { bn: 'b:', n: 'temp', v: 4 },
    ]);
  });

  test('starts afresh for what was kept by its place', () => {
    const { at, sensors, payload } = restored('signal k');
    at([10, payload]);
    expect(sensors.valueAt('a', START_MS + 11_000)).toEqual(
      delta('v', { $source: 'n2k.1', values: [{ path: 'x', value: 3 }] }),
    );
  });
});

describe('while a sensor is quiet, Node-RED', () => {
  async function repeated(...payloads) {
    const flow = await deploy({ type: 'filter', filter: DOUBLE, interval: 0.02 });
    await flow.send(...payloads.map((payload) => ({ payload })));
    await expect.poll(() => flow.outputs.length).toBeGreaterThan(payloads.length + 1);
    return flow.outputs.at(-1).payload;
  }

  test('sends metrics that the encoder takes', async () => {
    const birth = [double({ name: 'a', alias: 1 }, 1), { name: 'b', alias: 2, type: 'Int64', value: 5e9 }];
    const output = await repeated(decoded(birth), decoded([double({ alias: 1 }, 3)]));
    expect(decodePayload(encodePayload(output))).toEqual(
      decoded([double({ alias: 1 }, 6), { alias: 2, type: 'Int64', value: 1e10 }]),
    );
  });

  test("keeps another vessel's values out of a delta", async () => {
    const output = await repeated(delta('a', update('1', { x: 1 })), delta('b', update('1', { x: 5 })));
    expect(output).toEqual(delta('b', update('1', { x: 10 })));
  });

  test('adds a record under its own base name, and less the base value', async () => {
    const output = await repeated([{ bn: 'a:', n: 'x', v: 1 }], [{ bn: 'b:', bv: 10, n: 'x', v: 1 }]);
    expect(output).toEqual([
      { bn: 'b:', bv: 10, n: 'x', v: 12 },
      { bn: 'a:', n: 'x', v: -8 },
    ]);
  });
});

test('the fleet takes its time from a Long, and replaces only the value', () => {
  const engine = openSensors({ recipe: { filter: TOTAL }, timestampUnit: 'ms' }, () => undefined);
  const sent = (second) => decoded([{ alias: 1, type: 'UInt64', value: 5e9 }], second);
  const [, output] = [0, 10].map((second) => {
    const input = { sequence: 1, subject: 'a', data: Buffer.from(JSON.stringify(sent(second))), storedMs: 0 };
    return String(answer(engine, { output: 'out', rejects: 'bad' }, input).data);
  });
  expect(output).toBe(JSON.stringify({ ...sent(10), metrics: [{ ...sent(10).metrics[0], value: 5e10 }] }));
});

describe('JSON Lines', () => {
  const rows = (make) => Array.from({ length: 12 }, (_, at) => make(at, at % 2 ? 100.5 + at : 1.5 + at));
  const FORMATS = {
    'Signal K': (factor) => (at, value) =>
      delta('v', { ...update('1', { [`p${at % 2}`]: factor * value }), timestamp: new Date(START_MS + 1000 * at) }),
    Sparkplug: (factor) => (at, value) => {
      const names = at < 2 ? { name: `m${at}` } : {};
      const payload = decoded([{ ...names, alias: at % 2, type: 'UInt64', value: 1e9 * value }], at);
      return factor === 1 ? payload : { ...payload, metrics: [{ ...payload.metrics[0], value: 2e9 * value }] };
    },
    SenML: (factor) => (at, value) => [{ bn: `d${at % 2}:`, bt: 1.7e9 + at, bv: 8, n: 'x', v: factor * value - 8 }],
  };

  test.each(Object.keys(FORMATS))('of %s have a column for each name, and their times', async (name) => {
    const text = linesOf(rows(FORMATS[name](1)));
    const log = await open(text);
    expect(log.columnNames).toHaveLength(2);
    expect(log.leftAlone.join()).not.toContain('unless');
    const seconds = [];
    for await (const { readings } of log.batches(true)) seconds.push(...readings.seconds);
    expect(seconds.map((one) => one - seconds[0])).toEqual(rows((at) => at));
    expect(String(await doubledLog(text))).toBe(linesOf(rows(FORMATS[name](2))));
  });
});
