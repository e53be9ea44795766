// Tustin's nodes among Node-RED's own, in a real Node-RED.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { nodeRed } from '../support/runtime.js';
import { chunksOf, floats } from '../support/wav.js';

/** Nodes in a row behind an inject node, unless one has its own `wires`. A function's `report` goes to `results`. */
async function run(box, payload, nodes) {
  const flows = [
    { type: 'inject', once: true, onceDelay: 0.01, payloadType: 'json', payload: JSON.stringify(payload) },
    ...nodes,
  ].map((node, at) => ({ id: `n${at}`, z: 'tab', x: 0, y: 0, wires: [[`n${at + 1}`]], ...node }));
  const { log } = await nodeRed({ userDir: box.folder, flows: [{ id: 'tab', type: 'tab' }, ...flows] });
  return { log, results: () => [...log().matchAll(/RESULT (.*)/g)].map(([, json]) => JSON.parse(json)) };
}

const code = (func, more) => ({
  type: 'function',
  outputs: 1,
  func: `const report = (value) => node.log('RESULT ' + JSON.stringify(value)); ${func}`,
  ...more,
});
const REPORT = code('report(msg.payload);');
const SPLIT = { type: 'split', arraySplt: 1, arraySpltType: 'len', splt: '\\n', spltType: 'str' };
const JOIN = { type: 'join', mode: 'auto' };
const DOUBLE = { type: 'tustin-filter', filter: { type: 'digital', b: [2] }, timing: 'fixed', sampleRate: 8000 };
const decimate = (factor) => ({ type: 'tustin-decimate', factor });
const ROUND = code('msg.payload = msg.payload.map(Math.round); return msg;');

test.each([
  ['single readings', [SPLIT, decimate(4)], Array(3).fill(7)],
  ['runs', [{ ...SPLIT, arraySplt: 3 }, decimate(4)], Array(3).fill(7)],
  [
    'two topics, and a filter after it',
    [SPLIT, code('msg.topic = msg.parts.index % 2; return msg;'), decimate(4), DOUBLE],
    Array(4).fill(14),
  ],
  ['two decimators', [SPLIT, decimate(2), decimate(3)], Array(2).fill(7)],
  [
    'the lines of a file',
    [{ type: 'file in', format: 'lines', filename: 'lines.txt' }, decimate(4), decimate(2)],
    Array(2).fill(7),
  ],
])('a join node gets the whole of a decimated sequence: %s', async (name, nodes, wanted) => {
  const box = sandbox({ 'lines.txt': '7\n'.repeat(12) });
  const placed = nodes.map((node) => (node.filename ? { ...node, filename: box.path(node.filename) } : node));
  const asNumbers = name.includes('lines') ? [code("msg.parts.type = 'array'; msg.parts.len = 1; return msg;")] : [];
  const { results, log } = await run(box, Array(12).fill(7), [...placed, ...asNumbers, JOIN, ROUND, REPORT]);
  await expect.poll(results).toEqual([wanted]);
  expect(log()).not.toContain('[error]');
});

test.each([2 ** 16, 2 ** 17, 2 ** 16 + 1, 1000])(
  'a file of %i bytes from the read-file node becomes a WAV',
  async (bytes) => {
    const counts = Array.from({ length: bytes >> 1 }, (_, at) => at % 1000);
    const box = sandbox({ 'in.raw': Buffer.concat([floats(counts, Int16Array)], bytes) });
    await run(box, 0, [
      { type: 'file in', format: 'stream', filename: box.path('in.raw') },
      { type: 'tustin-pcm', encoding: 's16le', channels: 1, sampleRate: 8000 },
      DOUBLE,
      { type: 'tustin-wav-out', filename: box.path('out.wav') },
    ]);
    await expect.poll(() => existsSync(box.path('out.wav'))).toBe(true);
    expect(
      chunksOf(box.read('out.wav')).data.equals(
        floats(
          counts.map((count) => 2 * count),
          Int16Array,
        ),
      ),
    ).toBe(true);
  },
);

test('a block that has been through JSON is still a block', async () => {
  const box = sandbox();
  const json = { type: 'json', property: 'payload' };
  const { results } = await run(box, 0, [
    code('msg.payload = { samples: Float64Array.of(0.125, NaN, 0.25), channels: 1, sampleRate: 8000 }; return msg;'),
    ...[json, json, { ...DOUBLE, gaps: 'fill' }, json, json],
    code('report(msg.payload); return msg;'),
    { type: 'tustin-wav-out', filename: box.path('out.wav'), encoding: 's16le' },
  ]);
  await expect.poll(() => existsSync(box.path('out.wav'))).toBe(true);
  expect([results()[0].sampleRate, chunksOf(box.read('out.wav')).data]).toEqual([
    8000,
    floats([8192, 8192, 16384], Int16Array),
  ]);
});

test('each wire gets a typed array of its own, which nothing has walked, also beside debug nodes', async () => {
  // A clone that goes element by element takes the array's other keys along.
  const mark = code('msg.payload.samples.mark = true; msg.payload.note = { deep: 1 }; return msg;', {
    wires: [['d1', 'a', 'b', 'd2', 'c']],
  });
  const spoil = (id) =>
    code(
      `const { samples, note } = msg.payload; report([samples.constructor.name, samples.length, samples[5], note.deep, !!samples.mark]); samples[5] = note.deep = 9;`,
      { id, wires: [] },
    );
  const debug = (id) => ({ id, type: 'debug', active: true, tosidebar: true, complete: 'true', wires: [] });
  const { results, log } = await run(sandbox(), 0, [
    code('msg.payload = { samples: new Float32Array(5000).fill(1), channels: 1, sampleRate: 8000 }; return msg;'),
    ...[DOUBLE, mark, debug('d1'), debug('d2'), ...['a', 'b', 'c'].map(spoil)],
  ]);
  await expect
    .poll(results)
    .toEqual([true, false, false].map((isOriginal) => ['Float32Array', 5000, 2, 1, isOriginal]));
  expect(log()).not.toContain('[error]');
});
