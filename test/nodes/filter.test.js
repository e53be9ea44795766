import { setTimeout as sleep } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { deploy, payloads, SUM } from '../support/nodes.js';
import { channelOf, expectClose, scipy } from '../support/signals.js';

/** A time constant of one second. */
const LAG = { type: 'lowpass', order: 1, cutoff: 1, unit: 'rad/s' };
const DOUBLE = { type: 'digital', b: [2] };

describe('shapes', () => {
  test('single readings come out as SciPy filters them, from a steady start', async () => {
    const { input, cases } = scipy.runs;
    const flow = await deploy({ type: 'filter', filter: cases[0].spec, timing: 'fixed', sampleRate: '2' });
    expectClose(await flow.send(...payloads(...channelOf(input, 0, 2))), channelOf(cases[0].steady, 0, 2), 1e-9);
  });

  test.each([
    ['numeric text', {}, [' 1.5 ', '2e0'], [1.5, 3.5]],
    ['a Buffer of text, as MQTT gives it', {}, [Buffer.from('21.5\n')], [21.5]],
    ['a run of samples', {}, [[1, '2'], 3], [[1, 3], 6]],
    ['a Float32Array from a Function node', {}, [runInNewContext('new Float32Array([1, 2])')], [Float32Array.of(1, 3)]],
    ['integers', {}, [Int16Array.of(1, 2)], [Float64Array.of(1, 3)]],
    [
      'a frame of channels',
      { arrays: 'channels' },
      [
        [1, 10],
        [1, 10],
      ],
      [
        [1, 10],
        [2, 20],
      ],
    ],
    [
      'an object',
      {},
      [
        { x: 1, id: '7', on: true },
        { y: 5, x: 1 },
      ],
      [
        { x: 1, id: '7', on: true },
        { y: 5, x: 2 },
      ],
    ],
    [
      'chosen fields',
      { fields: 'x, a.y' },
      [
        { x: '1', a: { y: 2 }, z: 3 },
        { a: { y: 2 }, z: 3 },
      ],
      [
        { x: 1, a: { y: 2 }, z: 3 },
        { a: { y: 4 }, z: 3 },
      ],
    ],
    [
      'a block',
      { sampleRate: '' },
      [{ samples: [1, 2, 3, 4], channels: 2, sampleRate: 8 }],
      [{ samples: [1, 2, 4, 6], channels: 2, sampleRate: 8 }],
    ],
    [
      'an id and a timestamp',
      {},
      [
        { id: 7, ts: 5, x: 1 },
        { id: 7, ts: 6, x: 1 },
      ],
      [
        { id: 7, ts: 5, x: 1 },
        { id: 7, ts: 6, x: 2 },
      ],
    ],
    ['rounding', { round: '1' }, [0.26, [0.11]], [0.3, [0.4]]],
    ['NaN, marked', {}, [1, NaN, 1], [1, NaN, 3]],
    ['NaN, filled', { gaps: 'fill' }, [1, NaN, 1], [1, 2, 3]],
  ])('%s', async (_, config, inputs, wanted) => {
    expect(await (await deploy({ ...SUM, ...config })).send(...payloads(...inputs))).toEqual(wanted);
  });

  test('any property, on the same message, and the input array is left alone', async () => {
    const flow = await deploy({ ...SUM, property: 'data.values' });
    const values = new Float64Array(100).fill(1).subarray(0, 2);
    const message = { payload: 'kept', data: { values } };
    await flow.send(message);
    expect(flow.outputs[0]).toBe(message);
    expect([message.payload, [...message.data.values], message.data.values.buffer.byteLength, [...values]]).toEqual([
      'kept',
      [1, 2],
      16,
      [1, 1],
    ]);
  });

  test.each(
    [
      null,
      undefined,
      '',
      ' ',
      'unavailable',
      '0x10',
      true,
      false,
      [1, null],
      { x: 1, y: 'unavailable' },
      { text: 'a' },
      Buffer.from([0xff, 0x01]),
      new Date(5),
    ].map((value) => [value]),
  )('%j is an error, and leaves the state alone', async (bad) => {
    const flow = await deploy(SUM);
    expect(await flow.send(...payloads(1, { x: 1, y: 1 }, bad, 1, { x: 1, y: 1 }))).toEqual([
      1,
      { x: 1, y: 1 },
      2,
      { x: 2, y: 2 },
    ]);
    expect(flow.errors()).toMatchObject([
      { text: expect.stringContaining('msg.payload'), message: { _msgid: expect.any(String) } },
    ]);
  });
});

describe('timing', () => {
  test('a node with no settings smooths a slow, irregular sensor', async () => {
    const flow = await deploy({ type: 'filter' });
    expectClose(await flow.send(...payloads(20, 30)), [20, 20], 0.01);
  });

  test.each([
    ['milliseconds', (ms) => ms],
    ['text', (ms) => String(ms)],
    ['a Date', (ms) => new Date(ms)],
    ['ISO text', (ms) => new Date(ms).toISOString()],
  ])('timestamps as %s', async (_, write) => {
    const flow = await deploy({ type: 'filter', filter: LAG, timing: 'timestamp', start: 'zero' });
    expectClose(
      await flow.send(...[0, 500, 3000].map((ms) => ({ payload: 1, timestamp: write(1.7e12 + ms) }))),
      [0, 1 - Math.exp(-0.5), 1 - Math.exp(-3)],
      1e-9,
    );
  });

  test('a timestamp inside the payload is no channel, and a bad one is an error', async () => {
    const flow = await deploy({ type: 'filter', filter: LAG, timing: 'timestamp', timestampProperty: 'payload.t' });
    expect(await flow.send(...payloads({ t: 0, x: 0 }, { t: '01/02/2024', x: 0 }, { t: 1000, x: 0 }))).toEqual([
      { t: 0, x: 0 },
      { t: 1000, x: 0 },
    ]);
    expect(flow.errors()[0].text).toContain('msg.payload.t');
  });

  test('msg.sampleRate stands in for an empty one', async () => {
    const flow = await deploy({ type: 'filter', filter: { type: 'pid', ki: 1 }, timing: 'fixed', sampleRate: '' });
    expectClose(
      await flow.send({ payload: 1 }, { payload: 1, sampleRate: 10 }, { payload: 1, sampleRate: 10 }),
      [0.05, 0.15],
      1e-12,
    );
    expect(flow.errors()[0].text).toContain('msg.sampleRate');
  });

  test('the output goes on settling while the sensor is quiet', async () => {
    const flow = await deploy({ type: 'filter', filter: LAG, timing: 'timestamp', interval: 0.02 });
    await flow.send({ payload: 0, timestamp: 0, topic: 'a' }, { payload: 1, timestamp: 5000, topic: 'a' });
    await expect.poll(() => flow.outputs.length).toBeGreaterThan(5);
    for (const { payload, timestamp, topic } of flow.outputs.slice(2)) {
      expect([payload, topic]).toEqual([expect.closeTo(1 - Math.exp(-(timestamp - 5000) / 1000), 9), 'a']);
    }
    expect(flow.outputs[5].payload).toBeGreaterThan(0);
  });

  test('readings at a very different rate get one warning', async () => {
    const flow = await deploy({ ...SUM, sampleRate: 1000 });
    for (let count = 0; count < 30; count++) await sleep(50, flow.send({ payload: 1 }));
    expect(flow.warnings()).toEqual([expect.stringContaining('set to 1000 Hz')]);
  });
});

describe('topics', () => {
  const to = (...topics) => topics.map((topic) => ({ topic, payload: 1 }));

  test('each has its own state, whatever it is called', async () => {
    const names = ['__proto__', 'a.b/c', 'constructor', undefined, 7];
    const flow = await deploy(SUM);
    await flow.send(...to(...names));
    await flow.redeploy();
    expect(await flow.send(...to(...names))).toEqual([2, 2, 2, 2, 2]);
  });

  test.each([
    ['', [1, 2]],
    ['device.id', [1, 1]],
  ])('stateKey %j', async (stateKey, wanted) => {
    const flow = await deploy({ ...SUM, stateKey });
    expect(await flow.send({ topic: 'a', payload: 1, device: { id: 1 } }, { topic: 'b', payload: 1 })).toEqual(wanted);
  });

  test('past the cap, the one unused the longest is forgotten', async () => {
    const flow = await deploy({ ...SUM, maxTopics: 2 });
    expect(await flow.send(...to(...'abacabab'))).toEqual([1, 1, 2, 1, 3, 1, 4, 2]);
    expect(flow.warnings()).toEqual([expect.stringContaining('more than 2 topics')]);
  });

  test('msg.reset resets its topic, or all', async () => {
    const flow = await deploy(SUM);
    expect(
      await flow.send(
        ...to('a', 'b'),
        { topic: 'a', reset: true, payload: 1 },
        ...to('b'),
        { reset: true, topic: '' },
        ...to('a', 'b'),
      ),
    ).toEqual([1, 1, 1, 2, 1, 1]);
    expect(flow.errors()).toEqual([]);
  });

  test('msg.filter retunes its topic without a jump, and stays over a redeploy', async () => {
    const flow = await deploy({ ...SUM, filter: { type: 'digital', b: [1] } });
    await flow.send(...to('a', 'b'));
    const [fade] = await flow.send({ topic: 'a', filter: JSON.stringify(DOUBLE), payload: Array(100).fill(1) });
    expect([fade[0], fade[99], 'filter' in flow.outputs[2]]).toEqual([expect.closeTo(1, 2), 2, false]);
    await flow.redeploy();
    expect(await flow.send(...to('a', 'b'))).toEqual([2, 1]);
    expect(await flow.send({ filter: DOUBLE }, ...to('new'))).toEqual([2]);
  });

  test('a msg.filter that turns out not to fit the rate is one error', async () => {
    const flow = await deploy({ ...SUM, sampleRate: '' });
    const reading = () => ({ payload: 1, sampleRate: 10 });
    expect(await flow.send({ filter: { type: 'lowpass', cutoff: 99 } }, reading(), reading(), reading())).toEqual([
      1, 2,
    ]);
    expect(flow.errors()).toHaveLength(1);
  });

  test('a bad msg.filter leaves every running filter as it was', async () => {
    const flow = await deploy({ ...SUM, sampleRate: '' });
    const readings = () => [
      { topic: 'fast', payload: 1, sampleRate: 1000 },
      { topic: 'slow', payload: 1, sampleRate: 10 },
    ];
    expect(
      await flow.send(...readings(), { filter: { type: 'lowpass', cutoff: 50 } }, { filter: '{' }, ...readings()),
    ).toEqual([1, 1, 2, 2]);
    expect(flow.errors().map(({ text }) => text)).toEqual([
      expect.stringContaining('half the sample rate'),
      expect.stringContaining('msg.filter'),
    ]);
  });
});

test('the status is throttled, and ends on the last value', async () => {
  const flow = await deploy(SUM);
  await flow.send(...payloads(...Array(500).fill(1), 'bad', 1));
  await expect.poll(() => flow.statuses().at(-1).text).toBe('digital: 501');
  expect(flow.statuses().map(({ fill }) => fill)).toEqual(['grey', 'green', 'red', 'green']);
});

test.each([
  [{ filter: { type: 'lowpass', cutoff: 60 } }, 'half the sample rate'],
  [{ filter: { type: 'analog', poles: [1] } }, 'unstable'],
  [{ timing: 'arrival' }, 'no H(s)'],
  [{ property: 'a..b' }, 'property'],
  [{ sampleRate: 'fast' }, 'sampleRate'],
])('the invalid setting %j shows at deploy, and each message is an error', async (config, words) => {
  const flow = await deploy({ ...SUM, ...config });
  expect(flow.statuses()).toMatchObject([{ fill: 'red' }]);
  expect(await flow.send({ payload: 1 })).toEqual([]);
  expect(flow.errors().map(({ text }) => text)).toEqual([
    expect.stringContaining(words),
    expect.stringContaining(words),
  ]);
});
