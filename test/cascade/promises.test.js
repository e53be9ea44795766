// Chunking never changes a bit, and input is never modified: over every option.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createDecimator, createFilter, createTimedFilter, design, filtfilt } from 'tustin';
import { between, orderSpec } from '../support/arbitraries.js';
import { expectSameBits, noise, viaJson } from '../support/signals.js';

const anySpec = fc.oneof(
  { weight: 4, arbitrary: orderSpec(11) },
  fc.tuple(fc.constant({ type: 'highpass', order: 3, cutoff: 0.05 }), orderSpec(4)),
  between(0.1, 2).map((kp) => ({ type: 'pid', kp, ki: 0.01, kd: -0.5, rolloff: 0.2 })),
);
const backends = fc.constantFrom('simd', 'scalar');
const options = fc.record({
  channels: fc.constantFrom(1, 1, 2, 3, 8),
  start: fc.constantFrom('zero', 'steady'),
  gaps: fc.constantFrom('mark', 'fill', 'error'),
});
const sizes = fc
  .array(fc.oneof(fc.nat(3), fc.nat(40), fc.nat(3000)), { minLength: 1, maxLength: 6 })
  .map((list) => [...list, 257]);

/** Noise that may fall silent, and may have gaps, negative zeros and a value that overflows. */
const signals = fc
  .record({
    seed: fc.nat(1000),
    frames: fc.constantFrom(300, 9000),
    silent: fc.boolean(),
    Kind: fc.constantFrom(Float64Array, Float32Array),
    oddities: fc.array(
      fc.tuple(fc.oneof(fc.nat(5), fc.nat()), fc.constantFrom(NaN, Infinity, -Infinity, -0, 1.7e308, 1e-310)),
      { maxLength: 5 },
    ),
  })
  .map(({ seed, frames, silent, Kind, oddities }) => ({ channels, gaps }) => {
    const samples = Kind.from(noise(frames * channels, seed)).fill(-0, silent ? 20 : Infinity);
    for (const [at, value] of oddities) samples[at % samples.length] = value;
    return gaps === 'error' ? samples.map((value) => (Number.isFinite(value) ? value : 0)) : samples;
  });

/** By a section's place. Each set of zeros has a kernel of its own, which the first section can rule out. */
const ZEROS = {
  anywhere: (k) => [0.3 * k, 0.5],
  'on the circle': (k) => [0.3 * k, 1],
  shared: (k) => [k < 4 ? 2 : -2, 1],
  'shared by all but the first': (k) => (k % 4 > 0 ? [2, 1] : [1, 0]),
};

const cascadeOf = (sections, zerosOf, a1Of, a2) =>
  design({
    type: 'digital',
    sos: Array.from({ length: sections }, (_, k) => [...[1, ...zerosOf(k)].map((b) => b / 4), 1, a1Of(k), a2]),
  });

test.each(Object.entries(ZEROS))('every kernel gives the bits of the scalar loop, with zeros %s', (_, zerosOf) => {
  for (const sections of [1, 2, 3, 4, 5, 6, 8, 12]) {
    const made = cascadeOf(sections, zerosOf, (k) => k / 13 - 1, 0.4);
    for (const channels of [1, 2, 3, 4, 5]) {
      for (const input of [3, 4, 5, 13, 20, 23, 40, 43, 131, 192, 199, 5003].flatMap((frames) => [
        noise(frames * channels),
        Float32Array.from(noise(frames * channels)),
      ])) {
        const [simd, scalar] = ['simd', 'scalar'].map((backend) => createFilter(made, { channels, backend }));
        expectSameBits(simd.process(input), scalar.process(input));
        const Other = input instanceof Float32Array ? Float64Array : Float32Array;
        expectSameBits(simd.process(input, new Other(input.length)), scalar.process(input, new Other(input.length)));
        expect(simd.snapshot()).toEqual(scalar.snapshot());
      }
    }
  }
});

test.each(Object.entries(ZEROS))('no kernel puts out −0, with zeros %s', (_, zerosOf) => {
  // Products with the smallest number round to a zero of either sign.
  const nearSilence = noise(4096).map((value, n) => (n % 16 === 0 ? Math.sign(value) * Number.MIN_VALUE : -0));
  for (const sections of [1, 2, 3, 4, 8])
    for (const a1 of [-0.25, 0, 0.25])
      for (const a2 of [0.3, 0, -0, -0.3])
        for (const channels of [1, 2])
          for (const gain of [1, 4 ** sections]) {
            const made = cascadeOf(sections, zerosOf, () => a1, a2);
            const input = nearSilence.map((value) => value * gain);
            const output = createFilter(made, { channels, backend: 'simd' }).process(input);
            expect(output.findIndex((value) => Object.is(value, -0))).toBe(-1);
          }
});

test('a filter gives the same bits for any blocks, back end, snapshots and retuning', () => {
  const retunes = fc.array(fc.tuple(fc.oneof(fc.nat(100), fc.nat(5000)), anySpec), { maxLength: 4 });
  fc.assert(
    fc.property(
      anySpec,
      retunes,
      options,
      signals,
      sizes,
      backends,
      fc.boolean(),
      (spec, changes, settings, makeSignal, blocks, backend, snapshots) => {
        const input = makeSignal(settings);
        const original = input.slice();
        const { channels } = settings;

        function run(filterPart, own) {
          const holder = { filter: createFilter(design(spec, { sampleRate: 2 }), { ...settings, backend: own }) };
          const output = [];
          let at = 0;
          for (const [frames, next] of [...changes, [Infinity]]) {
            for (const value of filterPart(holder, input.subarray(at, (at += frames * channels)))) output.push(value);
            if (next) holder.filter.retune(design(next, { sampleRate: 2 }));
          }
          return { output, snapshot: holder.filter.snapshot() };
        }

        function inPieces(holder, part) {
          const samples = part.slice();
          for (let at = 0, n = 0; at < samples.length; n++) {
            const piece = samples.subarray(at, (at += channels * blocks[n % blocks.length]));
            if (piece.length === 1) piece[0] = holder.filter.next(piece[0]);
            else holder.filter.process(piece, piece);
            if (!snapshots || n > 12) continue;
            const saved = viaJson(holder.filter.snapshot());
            holder.filter = createFilter(holder.filter.design, { ...settings, backend });
            holder.filter.restore(saved);
          }
          return samples;
        }

        const whole = run(({ filter }, part) => filter.process(part), 'simd');
        const split = run(inPieces, backend);
        expectSameBits(split.output, whole.output);
        expect(split.snapshot).toEqual(whole.snapshot);
        expectSameBits(input, original);
      },
    ),
    { numRuns: 400 },
  );
});

test('a decimator gives the same bits for any blocks, back end and snapshots', () => {
  fc.assert(
    fc.property(
      fc.constantFrom(1, 2, 7, 48, 100, 323),
      options,
      signals,
      sizes,
      backends,
      (factor, settings, makeSignal, blocks, backend) => {
        const input = makeSignal(settings);
        const original = input.slice();
        let decimator = createDecimator(factor, { ...settings, backend });
        const output = [];
        for (let at = 0, n = 0; at < input.length; n++) {
          output.push(...decimator.process(input.subarray(at, (at += settings.channels * blocks[n % blocks.length]))));
          if (n > 5) continue;
          const saved = viaJson(decimator.snapshot());
          (decimator = createDecimator(factor, { ...settings, backend })).restore(saved);
        }
        expectSameBits(output, createDecimator(factor, settings).process(input));
        expectSameBits(input, original);
      },
    ),
    { numRuns: 60 },
  );
});

test('filtfilt gives the same bits on either back end, and leaves its input alone', () => {
  fc.assert(
    fc.property(orderSpec(), options, signals, (spec, { channels, gaps }, makeSignal) => {
      const input = makeSignal({ channels, gaps }).map((value) => (Math.abs(value) === 1.7e308 ? 1 : value));
      const original = input.slice();
      const run = (backend) => filtfilt(design(spec, { sampleRate: 2 }), input, { channels, gaps, backend });
      expectSameBits(run('scalar'), run('simd'));
      expectSameBits(input, original);
    }),
    { numRuns: 40 },
  );
});

test('a timed filter gives the same bits through snapshots, queries and retuning', () => {
  const reading = fc.record({
    value: fc.oneof({ weight: 9, arbitrary: between(-5, 5) }, fc.constantFrom(NaN, -0)),
    elapsedMs: fc.constantFrom(-500, 0, 0.1, 333.3, 2500, 1e8),
    retune: fc.option(anySpec, { freq: 2 }),
  });
  const settings = fc.record({
    between: fc.constantFrom('linear', 'hold'),
    start: fc.constantFrom('zero', 'steady'),
    gaps: fc.constantFrom('mark', 'fill'),
  });
  fc.assert(
    fc.property(anySpec, settings, fc.array(reading, { minLength: 10, maxLength: 25 }), (spec, chosen, readings) => {
      const steadfast = createTimedFilter(spec, chosen);
      let restarted = createTimedFilter(spec, chosen);
      let timeMs = 1.7e12;
      for (const { value, elapsedMs, retune } of readings) {
        timeMs += elapsedMs;
        restarted.valueAt(timeMs + 1000);
        const output = steadfast.next(value, timeMs);
        expect(restarted.next(value, timeMs)).toBe(output);
        expect(Number.isFinite(output) || Number.isNaN(value)).toBe(true);
        if (retune) for (const filter of [steadfast, restarted]) filter.retune((spec = retune));
        const saved = viaJson(restarted.snapshot());
        (restarted = createTimedFilter(spec, chosen)).restore(saved);
      }
    }),
  );
});
