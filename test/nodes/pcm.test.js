import { describe, expect, test } from 'vitest';
import { deploy, payloads } from '../support/nodes.js';
import { floats } from '../support/wav.js';

describe('tustin-pcm', () => {
  const PCM = { type: 'pcm', encoding: 's16le', channels: '2', sampleRate: '8000', raw: true };
  const samplesIn = (blocks) => blocks.map(({ samples }) => [...samples]);

  test.each([
    ['TCP', (id) => ({ _session: { type: 'tcp', id } })],
    ['UDP', (port) => ({ ip: '127.0.0.1', port })],
    ['MQTT', (topic) => ({ topic })],
  ])('split frames are carried for each %s sender', async (_, from) => {
    const [a, b] = [floats([1, 2], Int16Array), floats([3, 4], Int16Array)];
    const pieces = [
      [1, a.subarray(0, 3)],
      [2, b.subarray(0, 1)],
      [1, a.subarray(3)],
      [2, b.subarray(1)],
    ];
    expect(
      samplesIn(await (await deploy(PCM)).send(...pieces.map(([id, payload]) => ({ ...from(id), payload })))),
    ).toEqual([
      [1, 2],
      [3, 4],
    ]);
  });

  test('whole messages stand alone', async () => {
    const flow = await deploy({ type: 'pcm', encoding: 'text', channels: 2, sampleRate: 10, framing: 'message' });
    expect(samplesIn(await flow.send(...payloads('1,2\n3,4', 'oops', Buffer.from('5,6'))))).toEqual([
      [1, 2, 3, 4],
      [5, 6],
    ]);
    expect(flow.warnings()).toEqual([expect.stringContaining('"oops"')]);
  });

  test("a serial port's first line is left out", async () => {
    const flow = await deploy({ type: 'pcm', encoding: 'text', channels: 2, sampleRate: 10 });
    expect(
      samplesIn(await flow.send({ port: 'COM3', payload: '2,498\r\n' }, { port: 'COM3', payload: '512,498\r\n' })),
    ).toEqual([[512, 498]]);
  });

  test('bytes go through a filter and back, and the input Buffer is left alone', async () => {
    const flow = await deploy(PCM, { type: 'filter', filter: { type: 'digital', b: [2] }, timing: 'fixed' }, PCM);
    const bytes = floats([1, -300], Int16Array);
    expect([await flow.send({ payload: bytes }), bytes]).toEqual([
      [floats([2, -600], Int16Array)],
      floats([1, -300], Int16Array),
    ]);
  });
});
