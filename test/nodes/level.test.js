import { expect, test } from 'vitest';
import { deploy, payloads } from '../support/nodes.js';
import { sine } from '../support/signals.js';

const PEAK = { type: 'level', measure: 'peak', sampleRate: '2' };

test('one channel gives a plain number for each period, and for each topic', async () => {
  const flow = await deploy(PEAK);
  const messages = [
    ['a', 1],
    ['b', -7],
    ['a', '3'],
    ['b', [2, 5, 6, 8, 9]],
  ].map(([topic, payload]) => ({ topic, payload }));
  expect(await flow.send(...messages)).toEqual([3, 7, 6, 9]);
});

test('fields keep their shape', async () => {
  const flow = await deploy(PEAK);
  const readings = [{ x: 1, y: 4 }, { x: -2, y: 3 }, { x: 5 }, { x: 1, y: 1 }];
  expect(await flow.send(...payloads(...readings))).toEqual([
    { x: 2, y: 4 },
    { x: 5, y: null },
  ]);
});

test('a missing reading is a gap', async () => {
  expect(await (await deploy(PEAK)).send(...payloads(1, 'unavailable', 2, 3))).toEqual([null, 3]);
});

test('bands come out as a bar chart takes them', async () => {
  const flow = await deploy({ type: 'level', bands: '8-13 alpha, 13-30', every: '4s' });
  const [, bars] = await flow.send({ payload: { samples: sine(2000, 10 / 250), channels: 1, sampleRate: 250 } });
  expect(bars).toEqual([
    { band: 'alpha', level: expect.closeTo(Math.SQRT1_2, 2) },
    { band: '13-30 Hz', level: expect.closeTo(0, 0) },
  ]);
});

test('reset forgets the period under way', async () => {
  expect(await (await deploy(PEAK)).send({ payload: 9 }, { reset: true }, ...payloads(1, 2))).toEqual([2]);
});
