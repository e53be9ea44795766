// What the nodes add to steps, to fields with settings of their own, to send and to runs.
import { expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { filterNode, harness, pass } from '../support/harness.js';
import { deploy, payloads } from '../support/nodes.js';
import { nodeRed } from '../support/runtime.js';
import { DOUBLE, START_MS, TOTAL } from '../support/sensors.js';

const filter = (settings) => deploy({ type: 'filter', filter: [], ...settings });
const payloadsOf = ({ outputs }) => outputs.map(({ payload }) => payload);

test("in a real Node-RED, a plug gets today's kWh beside its watts, across a midnight, deploys and a restart", async () => {
  const today = { type: 'total', per: 'h', scale: 0.001, since: 'day' };
  const flows = (more) => [
    ...harness('f'),
    filterNode({
      ...{
        filter: [],
        timing: 'timestamp',
        timestampProperty: 'payload.Time',
        timeZone: 'Europe/Berlin',
        store: 'file',
      },
      fields: JSON.stringify([{ field: 'ENERGY.Power', as: 'kWh', filter: today, round: '3' }]),
      ...more,
    }),
  ];
  const userDir = sandbox().folder;
  const first = await nodeRed({ userDir, flows: flows() });
  let { url } = first;
  async function expectKwh(time, Power, kWh) {
    const payload = { Time: `2026-07-${time}+02:00`, ENERGY: { Power, Voltage: 230, Total: 812.4 } };
    expect(await pass(url, [{ topic: 'plug', payload }])).toEqual([{ ...payload, ENERGY: { ...payload.ENERGY, kWh } }]);
  }
  await expectKwh('01T21:00', 2000, 0);
  await expectKwh('01T23:00', 500, 4);
  await expectKwh('02T02:00', 1000, 1);
  // The node's own filter is edited, which this field does not use.
  const body = JSON.stringify(flows({ filter: DOUBLE }));
  await fetch(new URL('/flows', url), { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  await expect.poll(async () => (await fetch(new URL('/out', url))).status).toBe(200);
  await expectKwh('02T05:00', 100, 4);
  await first.stop();
  ({ url } = await nodeRed({ userDir }));
  await expectKwh('02T15:00', 200, 5);
  await expectKwh('03T10:00', 0, 2);
});

test('a change that came too soon goes out when minInterval ends, also through a deploy', async () => {
  const flow = await filter({ send: { deadband: 0, minInterval: 1 } });
  expect(await flow.send(...payloads(1, 2, 3))).toEqual([1]);
  await flow.redeploy();
  await expect.poll(() => payloadsOf(flow)).toEqual([1, 3]);
});

test('it does not if a later reading has undone it, and an action always goes out', async () => {
  const flow = await filter({ timing: 'timestamp', send: { deadband: 0, minInterval: 0.05 } });
  const at = (topic, payload, more) => ({ topic, payload, timestamp: START_MS, ...more });
  await flow.send(at('a', 1), at('a', 2), at('a', 1), at('b', 5), at('b', 5, { action: 'hold' }), at('b', 6));
  await expect.poll(() => payloadsOf(flow)).toEqual([1, 5, 5, 6]);
});

test('while quiet, windows move on, and send judges those outputs too', async () => {
  const flow = await filter({ filter: { type: 'sum', time: 0.2 }, interval: 0.02, send: { deadband: 0 } });
  await flow.send({ payload: 3 });
  await expect.poll(() => payloadsOf(flow)).toEqual([3, 0]);
});

test('while quiet, a field that has gone missing is not brought back', async () => {
  const flow = await filter({ filter: DOUBLE, interval: 0.02, missing: 'skip' });
  await flow.send({ payload: { a: 1, b: 2 } }, { payload: { a: null, b: 3 } });
  await expect.poll(() => flow.outputs.length).toBeGreaterThan(3);
  expect(payloadsOf(flow).at(-1)).toEqual({ a: null, b: 6 });
});

test('a field that is taken out of the list is not sent while quiet', async () => {
  const config = { type: 'filter', filter: DOUBLE, interval: '20ms' };
  const flow = await deploy({ ...config, fields: 'a, b' });
  await flow.send({ payload: { a: 1, b: 2 } });
  await flow.redeploy({ ...config, fields: 'a' });
  await flow.send({ payload: { a: 3, b: 7 } });
  const { length } = flow.outputs;
  await expect.poll(() => flow.outputs.length).toBeGreaterThan(length);
  expect(payloadsOf(flow).at(-1)).toEqual({ a: 6, b: 7 });
});

test.each([
  ['', true, 0],
  ['hold', false, 1],
])('while quiet, the slope of a ramp with between "%s" is right: %s', async (between, isRight, warnings) => {
  const slope = { type: 'slope', per: 'min', time: '1min' };
  const flow = await filter({ filter: slope, timing: 'timestamp', interval: '1h', between });
  const ramp = Array.from({ length: 30 }, (_, at) => ({ payload: 1.2 * at, timestamp: START_MS + 60_000 * at }));
  const last = (await flow.send(...ramp)).at(-1);
  expect([Math.abs(last - 1.2) < 1e-6, flow.warnings().length]).toEqual([isRight, warnings]);
});

test('long windows are saved in pages of their own, and all come back', async () => {
  const config = {
    type: 'filter',
    filter: { type: 'sum', count: 100_000 },
    timing: 'fixed',
    sampleRate: 1,
    saveInterval: 0.02,
  };
  const flow = await deploy(config);
  await flow.send(...['a', 'b', 'c'].map((topic) => ({ topic, payload: Array(40_000).fill(1) })));
  await expect.poll(() => flow.node().context().get('state')?.pages.length).toBe(3);
  await flow.redeploy();
  expect(await flow.send({ topic: 'c', payload: 1 })).toEqual([40_001]);
});

test('since is refused at the deploy of a node with a fixed rate', async () => {
  const flow = await filter({ filter: { ...TOTAL, since: 'day' }, timing: 'fixed' });
  expect(flow.errors()[0].text).toContain('needs the time of each reading');
});

const AXES = { x: Array(20).fill(3), y: Float32Array.from(Array(20).fill(-4)), battery: 90 };

test('the decimate node takes runs inside an object', async () => {
  const flow = await deploy({ type: 'decimate', factor: 10, arrays: 'runs' });
  const [{ x, y, battery }] = await flow.send({ payload: AXES });
  expect([x, y.constructor.name, [...y], battery]).toEqual([
    Array(2).fill(expect.closeTo(3, 6)),
    'Float32Array',
    [-4, -4],
    90,
  ]);
  await flow.send({ payload: { x: [1, 2], y: [1] } });
  expect(flow.errors()[0].text).toContain('2 in x and 1 in y');
});

test('the level node takes runs inside an object', async () => {
  const flow = await deploy({ type: 'level', sampleRate: 10, arrays: 'runs' });
  expect(await flow.send({ payload: AXES })).toEqual(Array(2).fill({ x: 3, y: 4, battery: 90 }));
});

test.each([{ type: 'decimate' }, { type: 'level', sampleRate: 10 }])(
  'without arrays: runs, %j warns once',
  async (config) => {
    const flow = await deploy(config);
    await flow.send(...payloads(AXES, AXES));
    expect(flow.warnings()).toEqual([expect.stringContaining('set arrays to "runs"')]);
  },
);
