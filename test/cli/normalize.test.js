import { expect, test } from 'vitest';
import { sandbox } from '../support/command.js';
import { expectClose, noise, peak, sine } from '../support/signals.js';
import { chunk, floats, floatWav, fmt, pcm16Wav, riff, samplesOf } from '../support/wav.js';

const RATE = 48_000;
const STEREO = { channels: 2, rate: RATE };
const toDb = (value) => 20 * Math.log10(value);

/** By BS.1770, a stereo tone of 1 kHz has as many LUFS as its peak has dB. */
const tone = (db, seconds = 2) =>
  Array.from(sine(RATE * seconds, 1000 / RATE), (value) => Array(2).fill(value * 10 ** (db / 20))).flat();

function normalized(file, flags, Kind) {
  const box = sandbox({ 'in.wav': file });
  const [report] = JSON.parse(box.run(`filter in.wav -o out.wav --json ${flags}`).stdout).files;
  return { report, samples: samplesOf(box.read('out.wav'), Kind) };
}

test.each(['', '--gain -7', '--zero-phase --highpass 20', '--decimate 2'])(
  'the gain comes after the filters: %s',
  (flags) => {
    const { report, samples } = normalized(floatWav(tone(-30), STEREO), `--normalize=-16LUFS ${flags}`.trim());
    // EBU Tech 3341 allows a meter 0.1 LU.
    expectClose([toDb(peak(samples.slice(samples.length / 4, samples.length / 2)))], [-16], 0.1);
    expect(report).toMatchObject({
      inputLoudness: expect.closeTo(-30, 1),
      loudness: expect.closeTo(-16, 6),
      warnings: [],
    });
  },
);

test('each file of a batch gets its own gain, and the report has the loudness before and after', () => {
  const box = sandbox({ 'in/a.wav': floatWav(tone(-30), STEREO), 'in/b.wav': floatWav(tone(-10), STEREO) });
  const { stderr } = box.run('filter in -o out --normalize -23lufs');
  for (const name of ['a', 'b']) expect(toDb(peak(samplesOf(box.read(`out/${name}.wav`))))).toBeCloseTo(-23, 1);
  expect(stderr).toContain('loudness -30.0 LUFS → -23.0 LUFS, gain +7.0 dB');
  expect(stderr).toContain('loudness -10.0 LUFS → -23.0 LUFS, gain -13.0 dB');
});

test('a loudness gain stops at a true peak of -1 dB, which may lie between the samples', () => {
  // A tone at a quarter of the sample rate, sampled 45° from its peaks. The window keeps its ends from overshooting.
  const burst = Array.from(
    { length: 400 },
    (_, n) => 0.5 * Math.sin((Math.PI * n) / 400) * Math.sin((Math.PI * (2 * n + 1)) / 4),
  );
  const input = tone(-40, 20).fill(0, 0, 2000);
  burst.forEach((value, n) => (input[2 * n] = value));
  const { report, samples } = normalized(floatWav(input, STEREO), '--normalize=-10LUFS');
  expect(toDb(peak(samples))).toBeCloseTo(-1 - 3.01, 1);
  expect(report.warnings).toEqual([expect.stringMatching(/stops at -\d+\.\d LUFS.*true peak would pass -1 dB/)]);
});

test('a peak is that of the largest sample, and one gain keeps the balance of the channels', () => {
  const input = noise(20_000).map((value, at) => value * (at % 2 ? 0.01 : 0.1));
  const { samples } = normalized(floatWav(input, STEREO), '--normalize=-6dB');
  expectClose(
    samples,
    input.map((value) => (value * 10 ** (-6 / 20)) / peak(input)),
    1e-15,
  );
});

test.each(['', ' --dither'])('0 dB does not clip%s', (flag) => {
  const { report, samples } = normalized(
    pcm16Wav(Array(500).fill([1000, -500]).flat()),
    `--normalize=0dB${flag}`,
    Int16Array,
  );
  expect([report.clipped, report.warnings]).toEqual([0, []]);
  expect(peak(samples)).toBe(32_767);
});

test.each([
  ['-16LUFS', () => 0],
  ['-1dB', () => 0],
  ['-16LUFS', Math.round],
  ['-1dB', Math.round],
])('silence, or the dither of it, is left as it is at %s', (target, count) => {
  const input = Int16Array.from(noise(8000), count);
  const { report, samples } = normalized(pcm16Wav(input), `--normalize=${target}`, Int16Array);
  expect(samples).toEqual(input);
  expect(report).toMatchObject({ gainDb: 0, loudness: null, warnings: [expect.stringContaining('silent')] });
});

test('gaps that leave nothing to measure are not taken for silence', () => {
  const input = tone(-23).map((value, at) => (at % 18_000 === 100 ? NaN : value));
  const box = sandbox({ 'in.wav': floatWav(input, STEREO) });
  const [marked, filled] = ['mark', 'fill'].map(
    (gaps) => box.run(`filter in.wav -o ${gaps}.wav --normalize=-16LUFS --gaps ${gaps}`).stderr,
  );
  expect(marked).toMatch(/without a gap.*left as it is.*--gaps fill/);
  expect(marked + filled).not.toContain('silen');
  expect(toDb(peak(samplesOf(box.read('fill.wav'))))).toBeCloseTo(-16, 1);
});

test('a pipe, a file that ends inside a frame, and a slow sensor are all read twice alike', () => {
  const data = Buffer.concat([floats([100, -200, 300, -400], Int16Array), Buffer.of(1, 2, 3)]);
  const file = riff([fmt({ channels: 2, rate: 100 }), chunk('data', data)]);
  const box = sandbox({ 'in.wav': file });
  box.run('filter in.wav -o a.wav --normalize=-6.0206dB');
  box.run('filter - -o b.wav --normalize=-6.0206dB', file);
  for (const name of ['a.wav', 'b.wav'])
    expect([...samplesOf(box.read(name), Int16Array)]).toEqual([4096, -8192, 12_288, -16_384]);
});

test.each([
  ['in.wav --normalize=-16', 2, 'such as -16LUFS'],
  ['in.wav --normalize=16LUFS', 2, 'as in -16LUFS'],
  ['in.wav --normalize=-80LUFS', 2, 'above -70'],
  ['in.csv --normalize=-1dB', 1, 'is for audio'],
])('%s is refused', (args, status, words) => {
  const box = sandbox({ 'in.wav': pcm16Wav([1, 2]), 'in.csv': 't,x\n0.1,1\n0.2,2\n' });
  expect(box.run(`filter ${args} -o -`)).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(words) });
});
