import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createFilter, design } from 'tustin';
import { orderSpec } from '../support/arbitraries.js';
import { expectClose, expectSameBits, largestStep, noise, peak, plainFilter, sine } from '../support/signals.js';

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

test('between any two designs, the output stays between what the two would give', () => {
  fc.assert(
    fc.property(orderSpec(6), orderSpec(6), (...specs) => {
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
