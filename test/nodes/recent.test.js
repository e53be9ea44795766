import { expect, test } from 'vitest';
import { deploy, SUM } from '../support/nodes.js';

const count = (length, from = 0) => Array.from({ length }, (_, at) => from + at);
/** Those whose readings are kept are listed first. */
const topicsIn = ({ sources }) =>
  sources
    .slice(0, 8)
    .map(({ topic }) => topic)
    .sort();

test('a node keeps the latest 500 raw readings with their times, through a deploy', async () => {
  const config = { type: 'filter', timing: 'timestamp', range: [0, 1] };
  const flow = await deploy(config);
  expect((await flow.recent()).sources).toEqual([]);
  const readings = count(700).map((at) => ({ topic: '__proto__', payload: { x: at, y: -at }, timestamp: 1000 * at }));
  await flow.send(...readings.slice(0, 400));
  await flow.redeploy({ ...config, filter: [] });
  await flow.send(...readings.slice(400));
  const { track } = await flow.recent({ node: 'n0', topic: '__proto__', field: 'y' });
  expect([track.values, track.timesMs]).toEqual([-1, 1000].map((factor) => count(500, 200).map((at) => factor * at)));
  await flow.redeploy({ ...config, property: 'other' });
  expect((await flow.recent()).sources).toEqual([]);
});

test('of many topics eight keep their readings, until they go quiet', async () => {
  const flow = await deploy(SUM);
  const rounds = (times, topics) =>
    count(times).flatMap((payload) => topics.map((topic) => ({ topic: `${topic}`, payload })));
  await flow.send(...rounds(20, count(100, 100)));
  const recent = await flow.recent();
  expect([topicsIn(recent), recent.track.values]).toEqual([count(8, 100).map(String), count(20)]);
  await flow.send(...rounds(1000, ['new', 101]));
  expect(topicsIn(await flow.recent())).toEqual([...count(7, 101).map(String), 'new']);
});

test('of blocks it keeps a copy of the last five seconds, within 2^18 samples', async () => {
  const flow = await deploy(SUM);
  const blockOf = (samples, sampleRate) => ({ payload: { samples, channels: 2, sampleRate } });
  const blocks = count(7).map((at) => Float32Array.from(count(1800, 1800 * at)));
  await flow.send(...blocks.map((samples) => blockOf(samples, 1000)));
  blocks[6].fill(0);
  const { track } = await flow.recent({ node: 'n0', topic: '', field: 'channel 2' });
  expect(track).toMatchObject({ sampleRate: 1000, values: count(5000, 1300).map((frame) => 2 * frame + 1) });
  await flow.send(blockOf(new Float64Array(2 ** 20), 96_000));
  expect((await flow.recent()).track.values.length).toBe(2 ** 17);
});

test('any topic can be picked, and only the latest four picks are kept', async () => {
  const flow = await deploy(SUM);
  const round = (payload) => count(300, 100).map((topic) => ({ topic: `t${topic}`, payload }));
  const valuesOf = async (topic) => (await flow.recent({ node: 'n0', topic, field: '' })).track?.values;
  await flow.send(...round(1));
  const { sources, unlisted } = await flow.recent();
  expect([sources.length, unlisted]).toEqual([256, 44]);
  expect(await flow.recent({ search: 'T399' })).toMatchObject({ sources: [{ topic: 't399' }], unlisted: 0 });
  for (const topic of ['t398', 't397', 't396', 't395']) expect(await valuesOf(topic)).toBeUndefined();
  await flow.send(...round(2));
  expect([await valuesOf('t398'), await valuesOf('t399'), await valuesOf('t100')]).toEqual([[2], undefined, [1, 2]]);
});
