import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createFilter, createTimedFilter, design } from 'tustin';
import { orderSpec } from '../support/arbitraries.js';
import {
  expectClose,
  expectSameBits,
  largestStep,
  noise,
  peak,
  plainFilter,
  sine,
  viaJson,
} from '../support/signals.js';

const audio = (spec) => design(spec, { sampleRate: 48000 });
const lowpass = (cutoff, order = 4) => audio({ type: 'lowpass', order, cutoff });

/** Filters in blocks, and calls `change` with the filter and the block's number before each. */
function runChanging(first, input, blockLength, change, options) {
  const filter = createFilter(first, options);
  const output = input.slice();
  for (let at = 0; at < input.length; at += blockLength) {
    change(filter, at / blockLength);
    const block = output.subarray(at, at + blockLength);
    filter.process(block, block);
  }
  return output;
}

test('between two types of filter, the output stays between what the two would give', () => {
  fc.assert(
    fc.property(orderSpec(6), orderSpec(6), (...specs) => {
      // Within one type the phase moves across instead, which the next tests cover.
      fc.pre(specs[0].type !== specs[1].type);
      const designs = specs.map((spec) => audio({ ...spec, unit: 'nyquist' }));
      const input = noise(40_000).map((value) => value + 3);
      const output = runChanging(designs[0], input, 5000, (filter, block) => block === 1 && filter.retune(designs[1]));
      const [from, to] = designs.map(({ sos }) => plainFilter(sos, input));
      const outside = output.map((value, at) =>
        Math.max(0, value - Math.max(from[at], to[at]), Math.min(from[at], to[at]) - value),
      );
      expect(peak(outside)).toBeLessThan(0.01);
      expectClose(output.slice(-100), to.slice(-100), 1e-4);
    }),
    { numRuns: 60 },
  );
});

test('within one type, a change makes no burst, and ends as the new design', () => {
  fc.assert(
    fc.property(orderSpec(6), fc.double({ min: 0.5, max: 1, noNaN: true }), fc.boolean(), (spec, factor, isDown) => {
      const lower = {
        ...spec,
        cutoff: Array.isArray(spec.cutoff) ? spec.cutoff.map((edge) => edge * factor) : spec.cutoff * factor,
      };
      const designs = (isDown ? [spec, lower] : [lower, spec]).map((one) => audio({ ...one, unit: 'nyquist' }));
      const tone = sine(150_000, [spec.cutoff].flat()[0] * 0.45).map((value, at) => value * Math.min(1, at / 20_000));
      const output = runChanging(designs[0], tone, 30_000, (filter, block) => block === 1 && filter.retune(designs[1]));
      expect(peak(output)).toBeLessThan(1.1);
      expectClose(output.slice(-100), plainFilter(designs[1].sos, tone).slice(-100), 1e-4);
    }),
    { numRuns: 40 },
  );
});

test.each([
  [lowpass(2000, 8), lowpass(4000, 8)],
  [lowpass(6000, 8), lowpass(1500, 8)],
  [lowpass(2000, 2), lowpass(2000, 10)],
  [audio({ type: 'highpass', order: 6, cutoff: 100 }), audio({ type: 'highpass', order: 6, cutoff: 400 })],
])('a tone that both designs pass does not dip on the way (%#)', (from, to) => {
  for (const hz of [600, 800, 1000, 1200]) {
    const output = runChanging(
      from,
      sine(48_000, hz / 48000),
      9600,
      (filter, block) => block === 1 && filter.retune(to),
    );
    const levels = Array.from({ length: 500 }, (_, at) => peak(output.subarray(8000 + 80 * at, 8080 + 80 * at)));
    expect(Math.min(...levels)).toBeGreaterThan(0.79);
  }
});

test.each([
  [0.1, 30, 1, -55],
  [1, 30, 1, -40],
  [10, 5, 1, -40],
  [0.1, 30, 5, -50],
])('a notch follows %f Hz a second, at q %i with %i harmonics', (drift, q, harmonics, mostDb) => {
  const notch = (at) =>
    design({ type: 'notch', frequency: 50 + (drift * at) / 1000, q, harmonics }, { sampleRate: 1000 });
  const tone = Float64Array.from({ length: 10_000 }, (_, at) =>
    Math.sin(2 * Math.PI * (at / 1000) * (50 + (drift * at) / 2000)),
  );
  const output = runChanging(notch(0), tone, 10, (filter, block) => filter.retune(notch(10 * block + 5)));
  expect(20 * Math.log10(peak(output.slice(5000)))).toBeLessThan(mostDb);
});

test('a timed notch follows too', () => {
  const notch = (ms) => ({ type: 'notch', frequency: 5 + ms / 1e5, q: 10 });
  const filter = createTimedFilter(notch(0));
  const output = Array.from({ length: 20_000 }, (_, ms) => {
    if (ms % 20 === 0) filter.retune(notch(ms + 10));
    return filter.next(Math.sin(2 * Math.PI * (ms / 1000) * (5 + ms / 2e5)), ms);
  });
  expect(peak(output.slice(10_000))).toBeLessThan(0.002);
});

test('tracking and fading give the same bits in any blocks, and through a snapshot', () => {
  const targets = [2000, 2010, 2020, 6000, 6010, 900, 901].map((cutoff) => lowpass(cutoff, 8));
  const input = noise(7 * 2100);
  const whole = runChanging(targets[0], input, 2100, (filter, block) => filter.retune(targets[block]));
  const pieces = runChanging(targets[0], input, 7, (filter, block) => {
    if (block % 300 === 0) filter.retune(targets[block / 300]);
    if (block % 50 === 1) filter.restore(viaJson(filter.snapshot()));
  });
  expectSameBits(pieces, whole);
});

test('at one reading a minute, a change does not take an hour', () => {
  const smooth = (time) => design({ type: 'smooth', time, order: 1 }, { sampleRate: 1 / 60 });
  const input = noise(40);
  const output = runChanging(
    smooth('10min'),
    input,
    10,
    (filter, block) => block === 1 && filter.retune(smooth('20s')),
  );
  expectClose(output.slice(18), plainFilter(smooth('20s').sos, input).slice(18), 1e-6);
});

test.each([
  ['a resonant controller', '1 + 50s/(s^2 + 314^2)', '3 + 20s/(s^2 + 314^2)'],
  [
    'two resonators and an integrator',
    '1 + 9/s + 50s/(s^2 + 314^2) + 30s/(s^2 + 942^2)',
    '(4 + 2/s + 9s/(s^2 + 314^2) + 70s/(s^2 + 942^2)) / (1 + s/5000)',
  ],
  ['a double integrator', '100/s^2', '(s + 300)/s^2'],
  ['two integrators and a lag', '100/s^2/(1 + s/500)', '30(s + 2)/s^2/(1 + s/200)^2'],
])('%s goes on with what it has stored', (_, ...expressions) => {
  const [from, to] = expressions.map((expression) => design({ type: 'analog', expression }, { sampleRate: 10_000 }));
  // The error has died away, so the output is the controller's memory alone.
  const error = sine(8000, 0.005).map((value, at) => (at < 2000 ? value + 1 + Math.sin(0.0942 * at) : 0));
  const output = runChanging(from, error, 4000, (filter, block) => block === 1 && filter.retune(to));
  const undisturbed = plainFilter(from.sos, error);
  expect(peak(undisturbed.slice(7000))).toBeGreaterThan(1);
  expectClose(output, undisturbed, 1e-3);
});

test.each([
  ['a far lower cutoff', lowpass(8000), lowpass(30, 8)],
  ['a far higher cutoff', lowpass(30, 8), lowpass(8000, 1)],
  ['another band', lowpass(2000), audio({ type: 'highpass', cutoff: 2000 })],
  ['a notch', lowpass(2000), audio({ type: 'notch', frequency: 100 })],
])('a change to %s makes no click in a tone', (_, from, to) => {
  const tone = sine(120_000, 100 / 48000);
  const output = runChanging(from, tone, 24_120, (filter, block) => block === 1 && filter.retune(to)).slice(20_000);
  expect(peak(output)).toBeLessThan(1.01);
  expect(largestStep(output)).toBeLessThan(1.05 * largestStep(tone));
});

test('a cutoff swept at every block is followed, with no click', () => {
  const tone = sine(96_000, 1000 / 48000);
  const output = runChanging(lowpass(8000), tone, 64, (filter, block) =>
    filter.retune(lowpass(8000 * 2 ** (-block / 250))),
  );
  expect(largestStep(output.slice(100))).toBeLessThan(1.01 * largestStep(tone));
  // The cutoff passes the tone at sample 48,000, and is an octave off 16,000 samples to either side.
  const levels = [32_000, 48_000, 64_000].map((at) => peak(output.slice(at, at + 96)));
  expectClose(levels, [1, Math.SQRT1_2, 1 / 16], 0.1);
});

test('jumping about at every block makes no burst, and keeps a constant', () => {
  const jumps = noise(400).map((value) => 1000 * 20 ** value);
  const jump = (filter, block) => filter.retune(lowpass(jumps[block], 1 + (block % 9)));
  const tone = sine(40_000, 20 / 48000);
  expect(peak(runChanging(lowpass(500), tone, 100, jump))).toBeLessThan(1.01);
  const constant = new Float64Array(40_000).fill(60_000);
  expectClose(runChanging(lowpass(500), constant, 100, jump, { start: 'steady' }), constant, 1e-4);
});

test('a fast design does not wait behind a very slow one', () => {
  const targets = [undefined, lowpass(0.05), lowpass(0.06), lowpass(3000)];
  const input = noise(5000);
  const output = runChanging(
    lowpass(500),
    input,
    100,
    (filter, block) => targets[block] && filter.retune(targets[block]),
  );
  expectClose(output.slice(1500), plainFilter(targets[3].sos, input).slice(1500), 1e-9);
});

test('a slow filter at the head of a chain keeps its state, and does not slow the change', () => {
  const chain = (cutoff, order) =>
    audio([
      { type: 'highpass', order: 3, cutoff: 1 },
      { type: 'lowpass', order, cutoff },
    ]);
  const input = noise(4000).map((value) => value + 1);
  const output = runChanging(
    chain(500, 2),
    input,
    1000,
    (filter, block) => block === 1 && filter.retune(chain(3000, 5)),
  );
  expectClose(output.slice(2200), plainFilter(chain(3000, 5).sos, input).slice(2200), 1e-7);
});

test('a controller keeps its integral', () => {
  const pid = (kp, ki) => design({ type: 'pid', kp, ki, kd: 0.01, rolloff: 10 }, { sampleRate: 100 });
  const error = new Float64Array(1000).fill(1);
  const output = runChanging(pid(1, 2), error, 500, (filter, block) => block === 1 && filter.retune(pid(5, 4)), {
    start: 'steady',
  });
  expect(largestStep(output)).toBeLessThan(0.06);
  expect(output[999] - output[998]).toBeCloseTo(0.04, 9);
  expect(output[600]).toBeGreaterThan(output[499]);
});

test('retuning to the same design changes nothing, and before the first sample it is immediate', () => {
  const output = runChanging(lowpass(100), noise(1000), 10, (filter) => filter.retune(lowpass(900)));
  expectSameBits(output, createFilter(lowpass(900)).process(noise(1000)));
});
