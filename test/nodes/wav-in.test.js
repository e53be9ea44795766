import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { deploy } from '../support/nodes.js';
import { nodeRed } from '../support/runtime.js';
import { floatWav, samplesOf } from '../support/wav.js';

const [ONE, TWO, THREE] = [1, 2, 3].map((value) => floatWav([value]));

/** Reads `name` and then a Buffer, whose block shows that all before it is done. */
async function read(box, name, more = {}) {
  const flow = await deploy({ type: 'wav-in' });
  await flow.send({ filename: box.path(name), ...more }, { payload: floatWav([-1]) });
  await expect.poll(() => flow.outputs.at(-1)?.payload.samples[0]).toBe(-1);
  const outputs = flow.outputs.slice(0, -1);
  return {
    outputs,
    files: outputs.map(({ relativeFilename, payload }) => [relativeFilename, ...payload.samples]),
    errors: flow.errors().map(({ text }) => text),
    caught: flow.errors().map(({ message }) => message.filename),
    warnings: flow.warnings(),
  };
}

test.each([
  ['is no WAV', { 'a.wav': 'hello' }, 'not a WAV'],
  ['is empty', { 'a.wav': '' }, 'empty'],
  ['is not there', {}, 'no such file'],
])('the error for a file that %s names it once', async (_, files, cause) => {
  const box = sandbox(files);
  const { errors } = await read(box, 'a.wav');
  expect(errors).toEqual([expect.stringContaining(cause)]);
  expect(errors[0].split(box.path('a.wav'))).toHaveLength(2);
});

test('the error for a Buffer names the file that it came from', async () => {
  const { errors } = await read(sandbox(), 'upload.wav', { payload: Buffer.from('hello') });
  expect(errors).toEqual([expect.stringMatching(/not a WAV.*upload\.wav/)]);
});

test('a warning names the file', async () => {
  const box = sandbox({ 'cut.wav': floatWav([1, 2, 3]).subarray(0, -8) });
  expect((await read(box, 'cut.wav')).warnings).toEqual([expect.stringContaining(box.path('cut.wav'))]);
});

test('a folder gives its WAV files at any depth, in order, each as a sequence', async () => {
  const others = { 'in/notes.txt': 'no', 'in/.hidden.wav': ONE, 'in/c.wav.1f.part': ONE };
  const box = sandbox({ 'in/b.WAV': TWO, 'in/a.wav': ONE, 'in/sub/a.wav': THREE, ...others });
  const { files, outputs, errors } = await read(box, 'in', { reset: true, topic: 'kept' });
  expect([files, errors]).toEqual([
    [
      ['a.wav', 1],
      ['b.WAV', 2],
      ['sub/a.wav', 3],
    ],
    [],
  ]);
  expect(outputs.map(({ filename, reset, topic }) => [filename, reset, topic])).toEqual([
    [box.path('in/a.wav'), true, 'kept'],
    [box.path('in/b.WAV'), undefined, 'kept'],
    [box.path('in/sub/a.wav'), undefined, 'kept'],
  ]);
  expect(new Set(outputs.map(({ parts }) => parts.id)).size).toBe(3);
});

test.each([
  ['in [a]/*.wav', ['take1.wav', 'take[1].wav']],
  ['in [a]/**/*.rec', ['sub/other.rec']],
  ['in [a]/take[1].wav', ['take[1].wav']],
])('%s stands for %j', async (name, wanted) => {
  const box = sandbox({ 'in [a]/take1.wav': ONE, 'in [a]/take[1].wav': TWO, 'in [a]/sub/other.rec': THREE });
  expect((await read(box, name)).files.map(([file]) => file)).toEqual(wanted);
});

test.each(['in', 'in/*.wav'])('%s with no WAV file is an error', async (name) => {
  const box = sandbox({ 'in/notes.txt': 'no' });
  expect((await read(box, name)).errors).toEqual([`There are no WAV files here. (${box.path(name)})`]);
});

test('a bad file is an error with its own name, and the rest are read', async () => {
  const box = sandbox({ 'in/a.wav': ONE, 'in/b.wav': 'hello', 'in/c.wav': THREE });
  const { files, errors, caught } = await read(box, 'in');
  expect([files.map(([file]) => file), errors, caught]).toEqual([
    ['a.wav', 'c.wav'],
    [expect.stringContaining(box.path('in/b.wav'))],
    [box.path('in/b.wav')],
  ]);
});

describe('in a real Node-RED', () => {
  const row = (...nodes) => [
    { id: 'tab', type: 'tab' },
    ...nodes.map((node, at) => ({ id: `n${at}`, z: 'tab', x: 0, y: 0, wires: [[`n${at + 1}`]], ...node })),
  ];
  const START = { type: 'inject', once: true, onceDelay: 0.01 };

  test('the flow of the help writes each result into another folder', async () => {
    const box = sandbox({ 'in/a.wav': ONE, 'in/sub/a.wav': THREE });
    const rule = { t: 'set', p: 'filename', pt: 'msg', to: '"clean/" & relativeFilename', tot: 'jsonata' };
    const flows = row(
      START,
      { type: 'tustin-wav-in', filename: 'in' },
      { type: 'tustin-filter', filter: { type: 'digital', b: [2] }, timing: 'fixed' },
      { type: 'change', rules: [rule] },
      { type: 'tustin-wav-out', target: 'message' },
    );
    await nodeRed({ userDir: box.folder, flows });
    const samplesIn = (folder) => ['a.wav', 'sub/a.wav'].map((name) => samplesOf(box.read(`${folder}/${name}`))[0]);
    await expect.poll(() => samplesIn('clean')).toEqual([2, 6]);
    expect([samplesIn('in'), readdirSync(box.path('in'))]).toEqual([
      [1, 3],
      ['a.wav', 'sub'],
    ]);
  });

  test('a deploy names what it leaves unread, and does not call it complete', async () => {
    const long = floatWav(Array(2e6).fill(0));
    const box = sandbox({ 'in/a.wav': ONE, 'in/b.wav': long, 'in/c.wav': ONE, 'd.wav': ONE });
    const log = (func, id) => ({ id, type: 'function', outputs: 1, func, wires: [] });
    const flowsWith = (name) =>
      row(
        START,
        { type: 'function', outputs: 1, func: 'return [[{ filename: "in" }, { filename: "d.wav" }]];' },
        { type: 'tustin-wav-in', blockFrames: 1, name },
        log('if (msg.parts.index === 1) node.log("UNDER WAY");', 'n3'),
        { type: 'catch', wires: [['caught']] },
        log('node.log("CAUGHT " + msg.filename);', 'caught'),
        { type: 'complete', scope: ['n2'], wires: [['completed']] },
        log('node.log("COMPLETED");', 'completed'),
      );
    const red = await nodeRed({ userDir: box.folder, flows: flowsWith('before') });
    await expect.poll(red.log).toContain('UNDER WAY');
    await fetch(new URL('flows', red.url), {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', 'Node-RED-Deployment-Type': 'nodes' },
      body: JSON.stringify(flowsWith('after')),
    });
    await expect.poll(() => red.log().match(/CAUGHT .*/g)).toEqual(['CAUGHT in', 'CAUGHT d.wav']);
    expect(red.log()).toContain(`not read to the end: ${box.path('in/b.wav')}, ${box.path('in/c.wav')} and d.wav.`);
    expect(red.log()).not.toContain('COMPLETED');
  });
});
