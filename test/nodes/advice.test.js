import { expect, test } from 'vitest';
import { deploy, SUM } from '../support/nodes.js';

const WIDE = Object.fromEntries(Array.from({ length: 5000 }, (_, at) => [`f${at}`, at]));
const DEEP = Array.from({ length: 100 }).reduce((inner) => ({ inner }), 1);
const FAULTS = {
  'a missing value': null,
  'numbers as text': { x: '1' },
  'too many fields': WIDE,
  'too many levels': DEEP,
};
const RECIPE_KEYS = /set missing|name the fields/i;

async function errorsOf(config, payload) {
  const flow = await deploy(config);
  await flow.send({ payload });
  return flow.errors().map(({ text }) => text);
}

test.each([
  ...Object.keys(FAULTS).flatMap((fault) => [
    ['decimate', fault],
    ['pcm', fault],
  ]),
  ['level', 'too many fields'],
  ['level', 'too many levels'],
])('%s advises no setting of the filter node for %s', async (type, fault) => {
  expect(await errorsOf({ type, sampleRate: 10 }, FAULTS[fault])).toEqual([expect.not.stringMatching(RECIPE_KEYS)]);
});

test('nor for too many channels in an array', async () => {
  const errors = await errorsOf({ type: 'decimate', arrays: 'channels' }, Object.values(WIDE));
  expect(errors).toEqual([expect.stringMatching(/limit\. Send only the numbers that matter/)]);
});

test.each(Object.keys(FAULTS))('the filter node, which has those settings, advises them for %s', async (fault) => {
  expect(await errorsOf(SUM, FAULTS[fault])).toEqual([expect.stringMatching(RECIPE_KEYS)]);
});
