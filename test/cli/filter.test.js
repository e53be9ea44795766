import { expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { expectClose, noise, scipy } from '../support/signals.js';
import { chunk, chunksOf, floatWav, fmt, pack, pcm16Wav, riff, samplesOf } from '../support/wav.js';

const UNCHANGED = '--spec {"type":"digital","b":[1]}';
const { input, channels, cases } = scipy.runs;

test('a file comes out as SciPy filters it', () => {
  const box = sandbox({ 'in.wav': floatWav(input, { channels, rate: 40_000 }) });
  expect(box.run('filter in.wav -o out.wav --lowpass 4k --order 8').status).toBe(0);
  expectClose(samplesOf(box.read('out.wav')), cases[0].zero, 1e-9);
});

test.each([16, 24, 32])('%i-bit PCM keeps its encoding and every bit', (bits) => {
  const counts = Array.from(noise(2002), (value) => Math.floor(value * 2 ** (bits - 1)));
  const file = riff([fmt({ bits, channels: 2 }), chunk('data', pack(bits / 8, counts))]);
  const box = sandbox({ 'in.wav': file });
  box.run(`filter in.wav -o out.wav ${UNCHANGED}`);
  expect(box.read('out.wav').equals(file)).toBe(true);
});

test('--backend float32 differs from the default, by less than 110 dB below the peak', () => {
  const box = sandbox({ 'in.wav': floatWav(noise(100_000)) });
  const [exact, fast] = ['', ' --backend float32'].map((flag) =>
    samplesOf(box.run(`filter in.wav -o - --lowpass 1k${flag}`).bytes),
  );
  expectClose(fast, exact, 10 ** (-110 / 20));
  expect(fast).not.toEqual(exact);
});

test('--encoding converts', () => {
  const box = sandbox({ 'in.wav': pcm16Wav([16384, -32768]) });
  box.run(`filter in.wav -o out.wav ${UNCHANGED} --encoding f32le`);
  expect(chunksOf(box.read('out.wav'))['fmt '].readUInt16LE(0)).toBe(3);
  expect([...samplesOf(box.read('out.wav'), Float32Array)]).toEqual([0.5, -1]);
});

test('integer output saturates, and a warning counts the clipped samples', () => {
  const box = sandbox({ 'in.wav': pcm16Wav([100, 20_000, -20_000, 30_000]) });
  const { status, stderr } = box.run('filter in.wav -o out.wav --gain 20');
  expect([...samplesOf(box.read('out.wav'), Int16Array)]).toEqual([1000, 32767, -32768, 32767]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/warning: .*3 samples clipped/)]);
});

test.each([
  ['none.wav -o out.wav --lowpass 1k', 1, 'none.wav: No such file'],
  ['text.wav -o out.wav --lowpass 1k', 1, 'text.wav: This is not a WAV file'],
  ['in.wav -o out.wav --lowpass 4k', 1, 'cutoff 4000 Hz is not below half the sample rate (4000 Hz)'],
  ['in.wav -o text.wav --lowpass 1k', 1, 'text.wav: It already exists. Add --force'],
  ['in.wav -o out.xlsx --lowpass 1k', 2, 'would not be what its name says'],
  ['in.wav -o out.csv --lowpass 1k', 1, 'does not convert'],
  ['in.wav -o out.wav', 2, 'No filter'],
  ['in.wav --lowpass 1k', 2, '--output'],
])('filter %s gives one line and leaves no output', (args, status, words) => {
  const box = sandbox({ 'in.wav': pcm16Wav([1, 2]), 'text.wav': 'hello' });
  const result = box.run(`filter ${args}`);
  expect([result.status, result.stderr.trim().split('\n').length]).toEqual([status, 1]);
  expect(result.stderr).toContain(words);
  expect([box.list(), box.read('text.wav', 'utf8')]).toEqual([['in.wav', 'text.wav'], 'hello']);
});
