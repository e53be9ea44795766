import { describe, expect, test } from 'vitest';
import { createTimedFilter } from 'tustin';
import { shapeOf } from '../support/arbitraries.js';
import { errorOf, expectClose, largestStep, peak, scipy } from '../support/signals.js';

const YEAR_MS = 365 * 86_400_000;
/** A time constant of 600 s. */
const lag = { type: 'lowpass', order: 1, cutoff: 1 / 600, unit: 'rad/s' };

/** The response to a step from 0 to 1 at time 0. */
function stepAt(spec, timesMs) {
  const filter = createTimedFilter(spec, { start: 'zero' });
  filter.next(1, 0);
  return timesMs.map((timeMs) => filter.next(1, timeMs));
}

test.each(scipy.timed.cases)(
  'a $spec.type, $between, equals the exact response from SciPy',
  ({ spec, between, output }) => {
    const { values, timesMs } = scipy.timed;
    const filter = createTimedFilter(spec, { between });
    expectClose(
      values.map((value, at) => filter.next(value, timesMs[at])),
      output,
      1e-9,
    );
  },
);

test.each([1000, 60_000, 3_600_000])('the answer is the same with a reading every %i ms', (intervalMs) => {
  const times = Array.from({ length: 3_600_000 / intervalMs }, (_, at) => (at + 1) * intervalMs);
  expect(stepAt(lag, times).at(-1)).toBeCloseTo(1 - Math.exp(-6), 12);
});

test('a very slow pole beside a very fast one stays exact', () => {
  const [value] = stepAt({ type: 'analog', expression: '1/((1e7 s + 1)(1e-6 s + 1)(1e-3 s + 1))' }, [1e10]);
  expect(value).toBeCloseTo(1 - Math.exp(-1), 7);
});

test.each(['butterworth', 'chebyshev1', 'bessel'])(
  'a %s of order 64 passes a constant across a gap of a year',
  (family) => {
    const filter = createTimedFilter(
      { type: 'lowpass', family, order: 64, cutoff: 1000, ...shapeOf(family, 1e-9) },
      { between: 'hold' },
    );
    expect(filter.next(3, 0)).toBeCloseTo(3, 7);
    filter.next(8, 1);
    expect(filter.next(8, YEAR_MS)).toBeCloseTo(8, 7);
  },
);

test('a pid integrates the time that passed, from an integral of zero', () => {
  const filter = createTimedFilter({ type: 'pid', kp: 2, ki: 0.5, kd: 3, rolloff: 1 });
  expectClose(
    [0, 4000, YEAR_MS].map((timeMs) => filter.next(1, timeMs) / (2 + timeMs / 2000)),
    [1, 1, 1],
    1e-9,
  );
});

test('a chain is judged as a whole', () => {
  // s · 1/(s + 1) answers a step with e^−t.
  expectClose(
    stepAt(
      [
        { type: 'pid', kd: 1 },
        { type: 'analog', poles: [-1] },
      ],
      [2000],
    ),
    [Math.exp(-2)],
    1e-12,
  );
});

test('a notch removes its frequency from uneven readings', () => {
  const filter = createTimedFilter({ type: 'notch', frequency: 1, q: 2 });
  const times = Array.from({ length: 4000 }, (_, at) => 5 * at + 2 * Math.sin(at));
  expect(
    peak(times.map((timeMs) => filter.next(Math.sin((2 * Math.PI * timeMs) / 1000), timeMs)).slice(-500)),
  ).toBeLessThan(1e-3);
});

test('an earlier timestamp passes no time, and the clock goes on from it', () => {
  const filter = createTimedFilter(lag, { between: 'hold' });
  filter.next(0, 5e6);
  expect(filter.next(1, 1e6)).toBe(0);
  expect(filter.next(1, 1e6 + 600_000)).toBeCloseTo(1 - Math.exp(-1), 12);
});

test('valueAt moves on while the sensor is quiet, and changes nothing', () => {
  const filter = createTimedFilter(lag, { between: 'hold' });
  expect(filter.valueAt(0)).toBeNaN();
  filter.next(0, 0);
  filter.next(1, 0);
  expectClose(
    [1_200_000, 600_000].map((timeMs) => filter.valueAt(timeMs)),
    [1 - Math.exp(-2), 1 - Math.exp(-1)],
    1e-12,
  );
  expect(filter.next(1, 300_000)).toBeCloseTo(1 - Math.exp(-0.5), 12);
});

test.each([
  ['mark', [NaN, 4, NaN, 4]],
  ['fill', [NaN, 4, 4, 4]],
])('gaps: %s', (gaps, wanted) => {
  const filter = createTimedFilter(lag, { gaps });
  expectClose(
    [NaN, 4, Infinity, 4].map((value, at) => filter.next(value, at * 1e6)),
    wanted,
    1e-12,
  );
});

test('reset starts steady again', () => {
  const filter = createTimedFilter(lag);
  filter.next(1, 0);
  filter.reset();
  expect(filter.next(9, 1)).toBeCloseTo(9, 12);
});

describe('retuning', () => {
  test('makes no jump, and ends as the new filter', () => {
    const next = { type: 'highpass', order: 3, cutoff: 0.5 };
    const [filter, reference] = [createTimedFilter({ type: 'lowpass', cutoff: 1 }), createTimedFilter(next)];
    const outputs = Array.from({ length: 3000 }, (_, at) => {
      if (at === 500) filter.retune({ type: 'lowpass', cutoff: 0.9 });
      if (at === 520) filter.retune(next);
      return [filter, reference].map((one) => one.next(2 + Math.sin(at / 100), at * 10));
    });
    expect(largestStep(outputs.map(([own]) => own))).toBeLessThan(0.04);
    expect(outputs.at(-1)[0]).toBeCloseTo(outputs.at(-1)[1], 6);
  });

  test('keeps the integral of a controller', () => {
    const filter = createTimedFilter({ type: 'pid', kp: 1, ki: 1 });
    filter.next(1, 0);
    filter.next(1, 100_000);
    filter.retune({ type: 'pid', kp: 7, ki: 2 });
    expect(filter.next(1, 101_000)).toBeCloseTo(103, 9);
  });
});

test.each([
  [{ type: 'digital', b: [1] }, 'UNSUPPORTED', 'no H(s)'],
  [{ type: 'pid', kp: 1, kd: 1 }, 'UNSUPPORTED', 'rolloff'],
  [{ type: 'lowpass', cutoff: 0.1, unit: 'nyquist' }, 'UNSUPPORTED', 'Hz or rad/s'],
  [{ type: 'analog', poles: [1] }, 'UNSTABLE', 'right half-plane'],
])('%j is refused with the reason', (spec, code, words) => {
  expect(errorOf(() => createTimedFilter(spec))).toMatchObject({ code, message: expect.stringContaining(words) });
});

test.each([
  ['a time that is NaN', (filter) => filter.next(1, NaN)],
  ['no time', (filter) => filter.next(1)],
  ['null for a value', (filter) => filter.next(null, 5)],
  ['a gap', (filter) => filter.next(NaN, 5)],
  ['a bad retune', (filter) => filter.retune({ type: 'lowpass' })],
  [
    'a snapshot of another design',
    (filter) => filter.restore(createTimedFilter({ ...lag, cutoff: 1 / 601 }).snapshot()),
  ],
])('%s throws before anything changes', (_, misuse) => {
  const filter = createTimedFilter(lag, { gaps: 'error' });
  filter.next(2, 0);
  const before = filter.snapshot();
  errorOf(() => misuse(filter));
  expect(filter.snapshot()).toEqual(before);
});
