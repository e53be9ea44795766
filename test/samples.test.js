import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, sandbox } from './support/command.js';
import { chunksOf } from './support/wav.js';

const run = (name, cwd = ROOT) =>
  execFileSync(process.execPath, [join(ROOT, 'samples', name)], { cwd, encoding: 'utf8' });

test('npm start removes the hum and keeps the tone', () => {
  const output = run('demo.js');
  expect(output).toContain('mains hum at 50 Hz, with 2 harmonics');
  expect(Number(/Hum at 50 Hz: +(\S+)/.exec(output)[1])).toBeLessThan(-50);
  expect(Number(/Tone at 880 Hz: +(\S+)/.exec(output)[1])).toBeCloseTo(0, 0);
  expect(output).toMatch(/Back end: +simd/);
});

test('wav-file.js writes three seconds of 16-bit audio', () => {
  const box = sandbox();
  run('wav-file.js', box.folder);
  expect(chunksOf(box.read('clean.wav')).data.length).toBe(3 * 22050 * 2);
});

test('tcp-stream.js finds the level under the hum', () => {
  const levels = run('tcp-stream.js').trim().split('\n');
  expect(levels.map((level) => Math.round(level / 20) * 20)).toEqual(Array(10).fill(1000));
});

test('live-retune.js follows the Butterworth curve', () =>
  expect(run('live-retune.js')).toContain('cutoff 1000 Hz: -3.0 dB'));
