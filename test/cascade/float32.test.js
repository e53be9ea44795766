// The float32 back end stays 110 dB below the input's peak, or else gives way to simd.
import { execFileSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { firstValueFrom, of } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { createDecimator, createFilter, createMeter, design, filtfilt } from 'tustin';
import { createFilterStream } from 'tustin/node';
import { decimate, iir, level } from 'tustin/rxjs';
import { BANDS, between, FAMILIES, shapeOf } from '../support/arbitraries.js';
import {
  channelOf,
  errorOf,
  expectClose,
  expectSameBits,
  noise,
  peak,
  plainFilter,
  responseOf,
  sine,
  viaJson,
} from '../support/signals.js';

const BOUND = 10 ** (-110 / 20);
const FLOAT32 = { backend: 'float32' };
const at48k = (spec) => design(spec, { sampleRate: 48_000 });
const SPEC = { type: 'lowpass', order: 4, cutoff: 4800 };
const lowpass = at48k(SPEC);
const singles = (length, seed) => Float32Array.from(noise(length, seed));

const bothWays = (made, input, options) =>
  ['float32', 'simd'].map((backend) => createFilter(made, { ...options, backend }).process(input));

/** Within the bound, yet not the same, which shows that float32 has run. */
function expectRoughly([actual, wanted], scale = 1) {
  expectClose(actual, wanted, BOUND * scale);
  expect(actual.some((value, at) => !Object.is(value, wanted[at]))).toBe(true);
}

describe('the error bound', () => {
  const logarithmic = (low, high) => between(Math.log(low), Math.log(high)).map(Math.exp);
  /** As a fraction of Nyquist, and often close to either end. */
  const frequency = fc.oneof(
    { weight: 3, arbitrary: between(0.05, 0.95) },
    logarithmic(0.002, 0.2),
    logarithmic(0.002, 0.2).map((distance) => 1 - distance),
  );
  const classical = fc
    .tuple(
      fc.constantFrom(...BANDS),
      fc.constantFrom(...FAMILIES),
      fc.integer({ min: 1, max: 8 }),
      frequency,
      between(0.2, 0.9),
    )
    .map(([type, family, order, edge, ratio]) => ({
      type,
      family,
      order,
      cutoff: type.startsWith('band') ? [edge * ratio, edge] : edge,
      ...shapeOf(family),
    }));
  const q = logarithmic(1, 30);
  const biquad = fc.oneof(
    fc.record({ type: fc.constantFrom('notch', 'allpass'), frequency, q }),
    fc.record({ type: fc.constant('peaking'), frequency, q, gain: between(-24, 12) }),
  );
  const single = fc.oneof(classical, biquad);
  const specs = fc.oneof({ weight: 3, arbitrary: single }, fc.tuple(single, single));

  /** Each has a peak of 1. `resonance` is in rad/sample. */
  const SIGNALS = {
    noise: (frames, seed) => noise(frames, seed),
    binary: (frames, seed) => noise(frames, seed).map(Math.sign),
    tone: (frames, seed, resonance) => noise(frames).map((_, n) => Math.cos(resonance * n + (n && seed))),
    steps: (frames, seed) => noise(frames).map((_, n) => (Math.floor(n / (50 + seed)) % 2 ? -0.9 : 1)),
    drift: (frames, seed) => noise(frames).map((_, n) => 1 - 2e-9 * seed * n),
    offset: (frames, seed) => noise(frames, seed).map((value) => 1 - 1e-5 * Math.abs(value)),
    burst: (frames, seed) => noise(frames, seed).fill(0, 500),
  };

  function resonanceOf(sos) {
    const [, , , , a1, a2] = sos.reduce((sharpest, row) => (row[5] > sharpest[5] ? row : sharpest));
    return a1 * a1 < 4 * a2 ? Math.acos(-a1 / (2 * Math.sqrt(a2))) : a1 > 0 ? Math.PI : 0;
  }

  test('holds for random designs, signals and splits', () => {
    const cases = fc.record({
      spec: specs,
      channels: fc.constantFrom(1, 1, 2, 3, 4, 5, 8),
      signals: fc.array(fc.constantFrom(...Object.keys(SIGNALS)), { minLength: 8, maxLength: 8 }),
      seed: fc.integer({ min: 1, max: 1000 }),
      height: logarithmic(1e-6, 1e9),
      cuts: fc.array(between(0, 1), { maxLength: 4 }),
      Kind: fc.constantFrom(Float32Array, Float32Array, Float64Array),
      isInPlace: fc.boolean(),
    });
    let [runs, inFloat32] = [0, 0];
    const property = fc.property(cases, ({ spec, channels, signals, seed, height, cuts, Kind, isInPlace }) => {
      const made = design(spec, { sampleRate: 2 });
      const [frames, resonance] = [Math.ceil(24_000 / channels), resonanceOf(made.sos)];
      const planes = signals.slice(0, channels).map((name, at) => SIGNALS[name](frames, seed + at, resonance));
      const input = new Kind(frames * channels).map(
        (_, at) => height * planes[at % channels][Math.floor(at / channels)],
      );
      const [filter, output] = [createFilter(made, { channels, ...FLOAT32 }), input.slice()];
      const ends = [0, ...cuts.sort((a, b) => a - b), 1].map((share) => channels * Math.round(share * frames));
      ends.slice(1).forEach((end, at) => {
        const target = output.subarray(ends[at], end);
        filter.process(isInPlace ? target : input.subarray(ends[at], end), target);
      });

      const boost = [spec].flat().reduce((product, { gain = 0 }) => product * 10 ** (Math.max(0, gain) / 20), 1);
      for (let channel = 0; channel < channels; channel++) {
        const wanted = plainFilter(made.sos, channelOf(input, channel, channels));
        const errors = wanted.map((value, frame) => value - output[frame * channels + channel]);
        expect(peak(errors)).toBeLessThanOrEqual(BOUND * height * boost);
      }
      const exact = createFilter(made, { channels }).process(input);
      runs++;
      if (output.some((value, at) => value !== exact[at])) inFloat32++;
    });
    fc.assert(property, { numRuns: 200 });
    // About 0.3 of the cases are accepted. With none, the test would prove nothing.
    expect(inFloat32 / runs).toBeGreaterThan(0.15);
  });

  // Poles near 0, near DC and near Nyquist each have their own kernels.
  test.each([
    [-0.3, 0.3],
    [-1.7, 0.75],
    [1.7, 0.75],
  ])('holds in every kernel, with a1 %f and a2 %f', (a1, a2) => {
    const gain = 1 / Math.max(...[0, 1].map((edge) => Math.hypot(...responseOf([[1, 0.1, 0.2, 1, a1, a2]], edge))));
    for (const sections of [1, 2, 3, 4, 8]) {
      const made = design({ type: 'digital', sos: Array(sections).fill([gain, 0.1 * gain, 0.2 * gain, 1, a1, a2]) });
      for (const channels of [1, 2, 4]) expectRoughly(bothWays(made, singles(channels * 16_001), { channels }));
    }
  });

  test('holds where the stretches meet, though a later stage hides the error of an earlier one elsewhere', () => {
    const made = at48k([
      { type: 'highpass', order: 2, cutoff: 150 },
      { type: 'lowpass', order: 6, cutoff: 12_000 },
      { type: 'highpass', order: 4, cutoff: 6000 },
    ]);
    expectClose(...bothWays(made, Float32Array.from(sine(60_000, 150 / 48_000))), BOUND);
  });

  test.each([1, 2, 3, 4, 5, 8, 64])('holds over many blocks of any length, on %i channels', (channels) => {
    const made = at48k({ ...SPEC, order: 2 });
    const filters = ['float32', 'simd'].map((backend) => createFilter(made, { channels, backend }));
    const blocks = [1, 7, 300, 1025, 2, 1026, 1027, 1028, 0, Math.ceil(70_000 / channels), 5].map((frames, seed) =>
      singles(frames * channels, seed),
    );
    expectRoughly(filters.map((filter) => blocks.flatMap((block) => [...filter.process(block)])));
  });
});

describe('simd runs in its place', () => {
  test.each([
    ['a short block', lowpass, singles(500)],
    ['poles near DC', at48k({ type: 'highpass', cutoff: 20 }), singles(20_000)],
    ['poles near Nyquist', at48k({ type: 'lowpass', cutoff: 23_990 }), singles(20_000)],
    ['a narrow notch', at48k({ type: 'notch', frequency: 5000, q: 500 }), singles(20_000)],
    ['an integrator', at48k({ type: 'pid', kp: 1, ki: 1 }), singles(20_000)],
    ['a gain out of range', at48k([SPEC, { type: 'digital', b: [1e-60] }]), noise(20_000)],
    ['values above the range', lowpass, noise(20_000).map((value) => value * 1e60)],
    ['values below the range', lowpass, noise(20_000).map((value) => value * 1e-60)],
    ['subnormal values', lowpass, singles(20_000).map((value) => value * 1e-40)],
    ['one value above the range', lowpass, noise(20_000).with(12_345, 1e39)],
    ['a huge last value', lowpass, noise(20_000).with(-1, 1.7e308)],
    ['an overflow that no state sees', design({ type: 'digital', b: [100] }), noise(20_000).with(12_345, 1e37)],
  ])('for %s', (_, made, input) => expectSameBits(...bothWays(made, input)));

  test('for a block in which one channel is far quieter than float32 can hold', () => {
    const input = singles(40_000).map((value, at) => (at % 4 === 2 ? value * 1e-36 : value));
    expectSameBits(...bothWays(lowpass, input, { channels: 4 }));
  });

  test.each([Float32Array, Float64Array])('for a tiny value anywhere in a silent channel of a %o', (Kind) => {
    for (const frame of [0, 1, 7, 8, 9, 1001, 3992, 3999, 4000, 4001, 4002]) {
      const input = Kind.from(noise(4 * 4004), (value, at) => (at % 4 === 2 ? -0 : value)).subarray(4);
      input[4 * frame + 2] = -1e-42;
      expectSameBits(...bothWays(at48k({ ...SPEC, order: 2 }), input, { channels: 4 }));
    }
  });

  test.each([1, 2, 3, 8])('for a gap anywhere in %i channels', (channels) => {
    const input = singles(4000 * channels);
    for (const at of [0, 1001, 3 * 1000 * channels, -6 * channels, -5 * channels, -4 * channels, -1]) {
      for (const gap of [NaN, Infinity, -Infinity]) {
        const spoilt = input.with(at, gap);
        for (const gaps of ['mark', 'fill']) expectSameBits(...bothWays(lowpass, spoilt, { channels, gaps }));
        const strict = createFilter(lowpass, { channels, gaps: 'error', ...FLOAT32 });
        const before = strict.snapshot();
        expect(errorOf(() => strict.process(spoilt)).code).toBe('GAP');
        expect(strict.snapshot()).toEqual(before);
      }
    }
  });

  test('and scalar does without WebAssembly', () => {
    const program = `import { createFilter, design } from 'tustin';
      const filter = createFilter(design({ type: 'digital', b: [0.5] }), { backend: 'float32' });
      console.log(filter.backend, filter.process(Array(5000).fill(3)).at(-1));`;
    const flags = ['--jitless', '--input-type=module', '-e', program];
    expect(String(execFileSync(process.execPath, flags, { stdio: 'pipe' }))).toBe('scalar 1.5\n');
  });
});

describe('the state', () => {
  test('goes through a snapshot to any other back end, and back', () => {
    const made = at48k({ ...SPEC, cutoff: 1000 });
    const input = noise(90_000);
    let snapshot = createFilter(made).snapshot();
    const output = ['float32', 'scalar', 'float32'].flatMap((backend, at) => {
      const filter = createFilter(made, { backend });
      filter.restore(viaJson(snapshot));
      const part = filter.process(input.subarray(at * 30_000, (at + 1) * 30_000));
      snapshot = filter.snapshot();
      return [...part];
    });
    expectRoughly([output, createFilter(made).process(input)]);
  });

  test('starts steady under a large offset, and holds the last sample through a gap', () => {
    const input = noise(65_540).map((value) => 60_000.1 + value);
    const outputs = bothWays(lowpass, input.fill(NaN, -3), { start: 'steady', gaps: 'fill' });
    expectRoughly(outputs, 60_000);
  });

  test('comes to rest at exactly 0 in silence, with no subnormal output on the way', () => {
    const filter = createFilter(lowpass, FLOAT32);
    const output = filter.process(singles(20_000).fill(0, 100));
    expect(output.filter((value) => value !== 0 && Math.abs(value) < 2 ** -126)).toHaveLength(0);
    expect(peak(output.subarray(1000))).toBe(0);
    expectSameBits(filter.process(new Float32Array(5000), singles(5000)), new Float32Array(5000));
  });

  test('rings on into a block of silence', () => {
    const filters = ['float32', 'simd'].map((backend) => createFilter(lowpass, { backend }));
    for (const filter of filters) filter.process(singles(5000));
    expectRoughly(filters.map((filter) => filter.process(new Float32Array(5000))));
  });

  test.each([4810, 9000])('follows a retune to %i Hz, and returns to float32', (cutoff) => {
    const filters = ['float32', 'simd'].map((backend) => createFilter(lowpass, { backend }));
    for (const filter of filters) {
      filter.process(singles(5000));
      filter.retune(at48k({ ...SPEC, cutoff }));
    }
    expectClose(...filters.map((filter) => filter.process(singles(300_000))), BOUND);
    expectRoughly(filters.map((filter) => filter.process(singles(5000))));
  });
});

describe('wherever a back end can be named', () => {
  const input = singles(48_000);
  const rate = { sampleRate: 48_000 };
  const through = (operator) => firstValueFrom(of(input).pipe(operator));
  const metered = { filter: SPEC, every: 1 };

  test('auto never chooses it', () => {
    expect([createFilter(lowpass).backend, createFilter(lowpass, FLOAT32).backend]).toEqual(['simd', 'float32']);
  });

  test.each(
    Object.entries({
      filtfilt: (options) => filtfilt(lowpass, input, options),
      createDecimator: (options) => createDecimator(2, options).process(input),
      createMeter: (options) => createMeter(metered, { ...rate, ...options }).process(input)[0].levels[0],
      iir: (options) => through(iir(SPEC, { ...rate, ...options })),
      decimate: (options) => through(decimate(2, options)),
      level: async (options) => (await through(level(metered, { ...rate, ...options }))).levels[0],
      async createFilterStream(options) {
        const stream = createFilterStream(SPEC, { encoding: 'f32le', ...rate, ...options });
        return new Float32Array(
          new Uint8Array(await buffer(Readable.from([Buffer.from(input.buffer)]).pipe(stream))).buffer,
        );
      },
    }),
  )('%s', async (_, run) => expectRoughly([await run(FLOAT32), await run({})]));
});
