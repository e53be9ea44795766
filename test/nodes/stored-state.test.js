import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { deploy, SUM } from '../support/nodes.js';
import { START_MS, TOTAL } from '../support/sensors.js';
import { viaJson } from '../support/signals.js';

const stateOf = (flow) => flow.node().context().get('state');

test('an edited filter starts afresh, and an edited guard does not', async () => {
  const flow = await deploy(SUM);
  await flow.send({ payload: 5 });
  await flow.redeploy({ ...SUM, range: [0, 10] });
  expect(await flow.send({ payload: 1 })).toEqual([6]);
  await flow.redeploy({ ...SUM, filter: { ...SUM.filter, b: [2] } });
  expect([await flow.send({ payload: 1 }), flow.warnings()]).toEqual([[2], []]);
});

test('it is saved at intervals, as JSON', async () => {
  const flow = await deploy({ ...SUM, saveInterval: 0.02 });
  await flow.send({ payload: 5, topic: 'a' });
  await expect.poll(() => stateOf(flow)?.pages[0] ?? '').toContain('["a",');
  expect(viaJson(stateOf(flow))).toEqual(stateOf(flow));
});

test('many topics are stored in under 250 bytes each, and all come back', async () => {
  const flow = await deploy({ type: 'filter', filter: TOTAL, timing: 'timestamp', saveInterval: 0.02 });
  const readings = (second) =>
    Array.from({ length: 2000 }, (_, at) => ({
      topic: `plug/${at}`,
      payload: at,
      timestamp: START_MS + 1000 * second,
    }));
  await flow.send(...readings(0));
  await expect.poll(() => stateOf(flow)?.pages.join('') ?? '').toContain('plug/1999');
  expect(JSON.stringify(stateOf(flow), null, 4).length).toBeLessThan(2000 * 250);
  await flow.redeploy();
  expect(await flow.send(...readings(1))).toEqual(readings(1).map(({ payload }) => expect.closeTo(payload, 9)));
});

// The fixtures hold what each version wrote. They must never be regenerated.
const stored = (name) => JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), 'utf8'));

async function resume(state, config, ...messages) {
  const flow = await deploy({ type: 'decimate' });
  await flow.configureStore();
  flow.node().context().set('state', state);
  await flow.redeploy(config);
  return [await flow.send(...messages), flow.warnings().length];
}

/** The fixture has had a reading of 5 on each topic. */
const resumeSum = (state) => resume(state, SUM, { topic: 'a', payload: 1 }, { topic: 'b', payload: { x: 1 } });

test('version 1 opens', async () => expect(await resumeSum(stored('node-state-v1'))).toEqual([[6, { x: 6 }], 0]));

test.each([
  ['node-state-v1-timed', { filter: { type: 'analog', expression: '1/s' } }],
  ['node-state-v2', { filter: TOTAL, spikes: { jump: 50 } }],
])('the totals in %s, of 5 and of 2 for ten seconds, go on', async (name, settings) => {
  const config = { type: 'filter', timing: 'timestamp', fields: 'Meter.Watts', round: 6, ...settings };
  const timestamp = START_MS + 20_000;
  const messages = [
    { topic: 'a', timestamp, payload: { Meter: { Watts: 5 } } },
    { topic: 'b', timestamp, payload: 2 },
  ];
  expect(await resume(stored(name), config, ...messages)).toEqual([[{ Meter: { Watts: 100 } }, 40], 0]);
});

test('a damaged topic starts afresh, and the others go on', async () => {
  const state = stored('node-state-v1');
  state.topics[0][1].lanes[0].snapshot.position++;
  expect(await resumeSum(state)).toEqual([[1, { x: 6 }], 1]);
});

test('nonsense in the context is survived', async () =>
  expect(await resumeSum('nonsense')).toEqual([[1, { x: 1 }], 1]));
