// What tustin-filter adds to the sensor engine, whose own tests are in test/sensors.
import { expect, onTestFinished, test, vi } from 'vitest';
import { deploy, payloads } from '../support/nodes.js';
import { DOUBLE, LAG, START_MS, TOTAL } from '../support/sensors.js';
import { expectClose } from '../support/signals.js';

const filter = (settings) => deploy({ type: 'filter', ...settings });

test('a message says what was rejected and why, and the status counts', async () => {
  const flow = await filter({ filter: [], ignore: [-127], range: [null, 50] });
  expect(await flow.send(...payloads({ t: 21 }, { t: -127 }, { t: 85 }, { t: 22 }))).toEqual(
    [21, 21, 21, 22].map((t) => ({ t })),
  );
  expect(flow.outputs.map(({ rejected }) => rejected)).toMatchObject([
    undefined,
    [{ field: 't', value: -127, reason: 'ignore' }],
    [{ field: 't', value: 85, reason: 'range' }],
    undefined,
  ]);
  await expect.poll(() => flow.statuses().at(-1).text).toBe('guards: 22 (2 rejected so far)');
});

test('with missing: skip, a message with no reading goes on as it is', async () => {
  const flow = await filter({ filter: DOUBLE, missing: 'skip' });
  expect(await flow.send(...payloads('unavailable', null, { a: null, b: 1 }))).toEqual([
    'unavailable',
    null,
    { a: null, b: 2 },
  ]);
  expect(flow.errors()).toEqual([]);
});

test.each([
  ['s', 1e-3],
  ['us', 1e3],
  ['ns', 1e6],
])('timestampUnit %s; without it, such stamps get one warning', async (timestampUnit, perMs) => {
  const readings = () => [0, 5000, 10_000].map((ms) => ({ payload: 1, timestamp: (START_MS + ms) * perMs }));
  const flow = await filter({ filter: TOTAL, timing: 'timestamp', timestampUnit });
  expectClose(await flow.send(...readings()), [0, 5, 10], 1e-6);
  expect(flow.warnings()).toEqual([]);
  await flow.redeploy({ type: 'filter', filter: TOTAL, timing: 'timestamp' });
  await flow.send(...readings());
  expect(flow.warnings()).toEqual([expect.stringContaining(`timestampUnit to "${timestampUnit}"`)]);
});

test('numbers as text, JSON as text and environment variables work inside settings', async () => {
  vi.stubEnv('TUSTIN_GAIN', '3');
  onTestFinished(() => vi.unstubAllEnvs());
  const chain = [
    { type: 'analog', gain: '${TUSTIN_GAIN}' },
    { type: 'analog', expression: '2 * ${TUSTIN_GAIN}' },
    { type: 'smooth', time: '${TUSTIN_GAIN}min', order: '1' },
  ];
  const flow = await filter({ filter: chain, range: '[0, ${TUSTIN_GAIN}]', round: '6' });
  expect(await flow.send(...payloads(1, 4))).toEqual([18, 18]);
});

test('while quiet, every filtered field goes out, and a button is not pressed again', async () => {
  const flow = await filter({ filter: DOUBLE, interval: 0.02 });
  await flow.send({ payload: { power: 1 } }, { payload: { volts: 2, state: 'ON', action: 'single' }, qos: 1 });
  await expect.poll(() => flow.outputs.length).toBeGreaterThan(2);
  expect(flow.outputs[1].payload.action).toBe('single');
  expect(flow.outputs[2]).toEqual({ payload: { power: 2, volts: 4, state: 'ON' }, qos: 1, _msgid: expect.any(String) });
});

test('the error for an array of registers leads with arrays: channels', async () => {
  const flow = await filter({ filter: LAG });
  await flow.send({ payload: [230, 5, 50] });
  expect(flow.errors()[0].text).toMatch(/arrays: channels.*sample rate/);
});

test('the default filter warns once of a sensor that reports every five minutes', async () => {
  const flow = await filter({ timing: 'timestamp' });
  await flow.send(...Array.from({ length: 9 }, (_, at) => ({ payload: at, timestamp: START_MS + 300_000 * at })));
  expect(flow.warnings()).toEqual([expect.stringContaining('next to nothing')]);
});
