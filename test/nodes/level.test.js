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

/** A file at 2 Hz as the read wav node sends it, a frame to each block. */
const wavFile = (...samples) =>
  samples.map((sample, index) => ({
    payload: { samples: [sample], channels: 1, sampleRate: 2, position: index },
    parts: { id: 'file', index, count: samples.length },
  }));

test('a file that is shorter than a period gives the level of what it has', async () => {
  const flow = await deploy({ type: 'level', every: '1min' });
  expect(await flow.send(...wavFile(1, -7), ...wavFile(3))).toEqual([5, 3]);
  expect(flow.outputs.map(({ time }) => time)).toEqual([1, 0.5]);
  expect(flow.warnings()).toEqual([]);
});

test('a longer file gives its whole periods alone', async () => {
  expect(await (await deploy(PEAK)).send(...wavFile(1, 2, 9), ...wavFile(3, 4))).toEqual([2, 4]);
});

test('a period runs on through the sequences of a split node', async () => {
  const flow = await deploy(PEAK);
  const messages = [4, 1].map((payload) => ({ payload, parts: { id: `${payload}`, index: 0, count: 1 } }));
  expect(await flow.send(...messages)).toEqual([4]);
  expect(flow.warnings()).toEqual([]);
});

test.each([
  ['its last part', [{ payload: 4, filename: 'a.txt', parts: { id: 'a', index: 0, count: 1 } }]],
  [
    'an empty message',
    [{ payload: 4, filename: 'a.txt', parts: { id: 'a', index: 0 } }, { parts: { id: 'a', index: 1, count: 1 } }],
  ],
])('a short file from the read-file node, ended by %s, brings a warning and runs on', async (_, messages) => {
  const flow = await deploy(PEAK);
  expect(await flow.send(...messages)).toEqual([]);
  expect(flow.warnings()).toEqual([expect.stringMatching(/ended after 500 ms, and a period is 1 s/)]);
  expect(await flow.send({ payload: 1 })).toEqual([4]);
});

test.each([
  ['all', { x: '1', y: '2' }, '"x" and "y"'],
  ['some', { x: 1, y: '2' }, '"y"'],
])('an object with %s of its numbers as text brings one warning that names them', async (_, reading, names) => {
  const flow = await deploy(PEAK);
  await flow.send(...payloads({ x: null }, ...Array.from({ length: 4 }, () => ({ ...reading }))));
  expect(flow.warnings()).toEqual([expect.stringContaining(`as text, which are not measured: ${names}.`)]);
});
