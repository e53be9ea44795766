import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analogError, createFilter, createTimedFilter, design, explain, plot, stepResponse } from 'tustin';
import { between } from '../support/arbitraries.js';
import { sandbox } from '../support/command.js';
import { errorOf, expectClose, noise, peak } from '../support/signals.js';

const timed = (spec, values, stepMs, options) => {
  const filter = createTimedFilter(spec, options);
  return Array.from(values, (value, at) => filter.next(value, at * stepMs));
};
const fixed = (spec, values, sampleRate) =>
  createFilter(design(spec, { sampleRate }), { start: 'steady' }).process(values);
const ramp = (length, step) => Array.from({ length }, (_, at) => 50 + at * step);

const order = fc.integer({ min: 1, max: 16 });
const steps = between(-4, 5).map((decades) => 10 ** decades);

describe('smooth', () => {
  test('its step response is 1 − (1 + 2t/T)·e^(−2t/T)', () => {
    const wanted = [0, 10, 20, 30, 40].map((t) => 1 - (1 + t / 15) * Math.exp(-t / 15));
    expectClose(timed({ type: 'smooth', time: '30s' }, [1, 1, 1, 1, 1], 10_000, { start: 'zero' }), wanted, 1e-14);
  });

  test.each([1, 2, 5])('at order %i it lags a ramp by its time', (order) => {
    const input = ramp(400, 1);
    expect(fixed({ type: 'smooth', time: 7, order }, input, 1).at(-1)).toBeCloseTo(input.at(-1) - 7, 9);
  });

  test('it never overshoots or falls back, at any sample rate', () => {
    fc.assert(
      fc.property(order, steps, (order, time) => {
        const response = stepResponse(design({ type: 'smooth', time, order }, { sampleRate: 1 }), 2000);
        return response.every((value, at) => value <= 1 + 1e-13 && value >= (response[at - 1] ?? 0) - 1e-13);
      }),
    );
  });

  test('a day at 100 Hz keeps a constant', () => {
    expectClose(fixed({ type: 'smooth', time: '1d' }, Array(5000).fill(1013), 100), Array(5000).fill(1013), 1e-8);
  });
});

test('at a fixed rate, smooth and slope give what the timed filter gives', () => {
  const input = noise(200);
  fc.assert(
    fc.property(fc.constantFrom('smooth', 'slope'), order, steps, (type, order, time) => {
      const spec = { type, order, time: time / 4 };
      const wanted = timed(spec, input, 250);
      expectClose(fixed(spec, input, 4), wanted, 1e-9 * peak(wanted) + 1e-14);
    }),
    { numRuns: 300 },
  );
});

test('slope gives the rise in its unit of time', () => {
  const spec = { type: 'slope', per: 'min', time: '20 s', scale: 2 };
  const input = ramp(100, 0.5);
  expectClose([timed(spec, input, 10_000).at(-1), fixed(spec, input, 0.1).at(-1)], [6, 6], 1e-9);
});

test('total turns watts into kWh', () => {
  const spec = { type: 'total', per: 'h', scale: 0.001 };
  expectClose(timed(spec, [2000, 2000, 2000], 900_000), [0, 0.5, 1], 1e-12);
  const sums = fixed(spec, [2000, 2000, 2000], 1 / 900);
  expect(sums[2] - sums[0]).toBeCloseTo(1, 12);
});

test.each([
  ['700ms', 0.7],
  ['30 s', 30],
  ['10min', 600],
  [' 1.5 Hours', 5400],
  ['1d', 86400],
])('the duration %j is %d seconds', (text, seconds) => {
  const at = (time) => design({ type: 'smooth', time }, { sampleRate: 3 }).sos;
  expect(at(text)).toEqual(at(seconds));
});

test.each([
  [{ type: 'smooth' }, 'MISSING_KEY', 'time'],
  ...['5 fortnights', '10m', '-3s', '', 0, Infinity, null].map((time) => [
    { type: 'smooth', time },
    'INVALID_VALUE',
    'time',
  ]),
  [{ type: 'smooth', time: 1e12 }, 'PRECISION', 'time'],
  [{ type: 'smooth', time: 1, order: 17 }, 'LIMIT_EXCEEDED', 'order'],
  [{ type: 'slope', time: 1, per: 'week' }, 'INVALID_VALUE', 'per'],
  [{ type: 'total', scale: 0 }, 'INVALID_VALUE', 'scale'],
  [{ type: 'total', time: 1 }, 'UNKNOWN_KEY', 'time'],
])('%j is refused', (spec, code, key) => {
  expect(errorOf(() => design(spec, { sampleRate: 1 }))).toMatchObject({ code, key });
});

test('the analysis speaks of the filter that runs, and not of a bilinear transform', () => {
  const smooth = design({ type: 'smooth', time: 1e-6 }, { sampleRate: 1 });
  // So short a lag passes everything, and the bilinear transform would have a zero at half the rate.
  expect(analogError(smooth, { band: 0.4999999 }).gainDb).toBeLessThan(1e-3);
  expect(explain(smooth)).toMatch(/Smoothing over 1 µs[^]*straight lines/);
  for (const spec of [smooth.spec, { type: 'slope', time: '1min' }, { type: 'total' }])
    expect(plot(design(spec, { sampleRate: 1 }))).not.toMatch(/NaN|undefined|Infinity/);
});

test('the command line has a flag for each', () => {
  const flags = '--smooth 10min --order 3 --slope 30 --per min --total --per h --factor 0.001';
  expect(JSON.parse(sandbox().run(`design --rate 1 --format json ${flags}`).stdout).spec).toEqual([
    { type: 'smooth', time: '10min', order: 3 },
    { type: 'slope', time: 30, per: 'min' },
    { type: 'total', per: 'h', scale: 0.001 },
  ]);
  expect(sandbox().run('design --rate 1 --smooth 5 --factor 2').stderr).toContain('--factor does not apply');
});
