import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { createDecimator, createFilter, createTimedFilter, design } from 'tustin';
import {
  channelOf,
  errorOf,
  expectClose,
  expectSameBits,
  noise,
  peak,
  plainFilter,
  sine,
  viaJson,
} from '../support/signals.js';

const at250Hz = (spec) => design(spec, { sampleRate: 250 });
const lowpass = at250Hz({ type: 'lowpass', order: 5, cutoff: 20 });

describe('a steady start', () => {
  test('a highpass shows no swing on an offset of 60,000', () => {
    const highpass = at250Hz([
      { type: 'highpass', order: 4, cutoff: 0.5 },
      { type: 'notch', frequency: 60 },
    ]);
    const signal = sine(2000, 0.04);
    const output = createFilter(highpass, { start: 'steady' }).process(signal.map((value) => value + 60_000));
    expectClose(output, plainFilter(highpass.sos, signal), 1e-6);
  });

  test('each channel starts from its own first finite sample', () => {
    const output = createFilter(lowpass, { channels: 2, start: 'steady', gaps: 'fill' }).process([
      3,
      NaN,
      3,
      NaN,
      3,
      -8,
      3,
      -8,
    ]);
    expectClose(output, [3, NaN, 3, NaN, 3, -8, 3, -8], 1e-12);
  });

  test('an integrator starts at zero, and the rest of a controller starts steady', () => {
    const pid = design({ type: 'pid', kp: 2, ki: 10, kd: 1, rolloff: 1 }, { sampleRate: 10 });
    // kp·u, plus the trapezoidal integral, and no kick from the derivative.
    expectClose(createFilter(pid, { start: 'steady' }).process([1, 1, 1, 1]), [2.5, 3.5, 4.5, 5.5], 1e-12);
  });

  test('reset waits for a new first sample', () => {
    const filter = createFilter(lowpass, { start: 'steady' });
    filter.process(noise(50));
    filter.reset();
    expect(filter.next(40)).toBeCloseTo(40, 11);
  });
});

describe('gaps', () => {
  const bridged = noise(20_000);
  const broken = bridged.slice();
  const places = [
    [5000, NaN],
    [5002, Infinity],
    [17_000, -Infinity],
  ];
  for (const [at, value] of places) [bridged[at], broken[at]] = [bridged[at - 2], value];
  const wanted = createFilter(lowpass, { channels: 2 }).process(bridged);

  test('fill carries on with the last finite sample', () => {
    expectSameBits(createFilter(lowpass, { channels: 2, gaps: 'fill' }).process(broken), wanted);
  });

  test('mark does the same, and shows NaN there and in that channel only', () => {
    const marked = wanted.map((value, at) => (Number.isFinite(broken[at]) ? value : NaN));
    expectSameBits(createFilter(lowpass, { channels: 2 }).process(broken), marked);
  });

  test.each([false, true])('error leaves state and input as they were (in place: %s)', (inPlace) => {
    const filter = createFilter(lowpass, { channels: 2, gaps: 'error' });
    filter.process(noise(30));
    const [before, input] = [filter.snapshot(), broken.slice()];
    const error = errorOf(() => filter.process(input, inPlace ? input : undefined));
    expect(error).toMatchObject({ code: 'GAP', message: expect.stringContaining('frame 2500, channel 0 is NaN') });
    expect(filter.snapshot()).toEqual(before);
    expectSameBits(input, broken);
  });

  test('a sample that overflows float64 does not ruin the filter', () => {
    const filter = createFilter(at250Hz({ type: 'highpass', cutoff: 1 }), { start: 'steady' });
    expect(
      filter
        .process([0, 1.7e308, -1.7e308, 1.7e308, ...Array(50).fill(5)])
        .slice(-40)
        .every(Number.isFinite),
    ).toBe(true);
  });
});

describe('snapshots', () => {
  const source = createFilter(lowpass, { channels: 2 });
  source.process(noise(100));
  const good = viaJson(source.snapshot());
  const changed = (edit) => {
    const copy = viaJson(good);
    edit(copy);
    return copy;
  };

  test.each([
    ['a changed number', changed(({ current }) => (current.state[3] += 1e-9)), 'damaged'],
    ['a missing part', changed((copy) => delete copy.current), 'damaged'],
    ['a later version', { ...good, version: 2 }, 'version 2'],
    ['text', JSON.stringify(good), 'JSON.parse'],
    ['nothing', undefined, 'not undefined'],
    ['another channel count', createFilter(lowpass).snapshot(), '1 channel'],
    [
      'another cutoff',
      createFilter(at250Hz({ type: 'lowpass', order: 5, cutoff: 20.001 }), { channels: 2 }).snapshot(),
      'another design',
    ],
    ['a timed filter', createTimedFilter(lowpass.spec).snapshot(), 'format'],
  ])('%s is refused, and the filter stays as it was', (_, snapshot, words) => {
    const filter = createFilter(lowpass, { channels: 2 });
    filter.process(noise(10));
    const before = filter.snapshot();
    expect(errorOf(() => filter.restore(snapshot))).toMatchObject({
      code: 'BAD_SNAPSHOT',
      message: expect.stringContaining(words),
    });
    expect(filter.snapshot()).toEqual(before);
  });

  test('the order of keys, and of sections, does not matter', () => {
    const filter = createFilter(design({ type: 'digital', sos: lowpass.sos.toReversed() }), { channels: 2 });
    filter.restore(Object.fromEntries(Object.entries(good).reverse()));
    expectSameBits(filter.process(noise(20)), source.process(noise(20)));
  });

  // The fixture holds what version 1 wrote, and what the same filters put out next. It must never be regenerated.
  describe('version 1 opens, and resumes bit for bit', () => {
    const { filter, timed, decimator } = JSON.parse(
      readFileSync(new URL('../fixtures/snapshots-v1.json', import.meta.url), 'utf8'),
    );

    test('a filter in the middle of a retune', () => {
      const resumed = createFilter(at250Hz(filter.spec), filter.options);
      resumed.restore(filter.snapshot);
      expectSameBits(resumed.process(noise(1200)).slice(0, 20), filter.next);
    });

    test('a timed filter', () => {
      const resumed = createTimedFilter(timed.spec);
      resumed.restore(timed.snapshot);
      expectSameBits(
        timed.readings.map(([value, timeMs]) => resumed.next(value, timeMs)),
        timed.next,
      );
    });

    test('a decimator', () => {
      const resumed = createDecimator(decimator.factor);
      resumed.restore(decimator.snapshot);
      expectSameBits(resumed.process(noise(100)), decimator.next);
    });
  });
});

describe('a decimator', () => {
  const amplitude = (samples) =>
    Math.sqrt((2 * samples.reduce((total, value) => total + value ** 2, 0)) / samples.length);
  const gainDb = (factor, ofNewNyquist) =>
    20 *
    Math.log10(
      amplitude(
        createDecimator(factor)
          .process(sine(800 * factor, ofNewNyquist / factor / 2))
          .slice(-400),
      ),
    );

  test.each([2, 10, 37, 100, 1000])(
    'by %i is flat to 0.8 of the new Nyquist frequency, and 80 dB down past it',
    (factor) => {
      for (const tone of [0.1, 0.5, 0.8]) expect(Math.abs(gainDb(factor, tone))).toBeLessThan(0.05);
      for (const tone of [1.01, 1.3, 1.9, 0.41 * factor + 1.005]) expect(gainDb(factor, tone)).toBeLessThan(-79.99);
    },
  );

  test('keeps frames 0, N, 2N of the stream, whatever the blocks', () => {
    const decimator = createDecimator(5, { channels: 2, start: 'steady' });
    const lengths = [1, 3, 1, 1, 10].map((frames) => decimator.process(new Float32Array(2 * frames)).length / 2);
    expect(lengths).toEqual([1, 0, 0, 1, 2]);
  });

  test('keeps each channel at its level', () => {
    const output = createDecimator(100, { channels: 2, start: 'steady' }).process(
      Array.from({ length: 2000 }, (_, at) => (at % 2 ? -3 : 60_000)),
    );
    expect(peak(channelOf(output, 0, 2).map((value) => value - 60_000))).toBeLessThan(1e-6);
    expectClose(channelOf(output, 1, 2), Array(10).fill(-3), 1e-9);
  });

  test.each([0, 2.5, 10_007, 1e9])('refuses the factor %d', (factor) => {
    expect(errorOf(() => createDecimator(factor)).key).toBe('factor');
  });

  test.each([9973, 2 * 9973, 1_000_000])('takes the factor %d', (factor) => {
    expect(createDecimator(factor, { start: 'steady' }).process([4])[0]).toBeCloseTo(4, 6);
  });
});
