// Velocity, settling, crest, steps in the filter, and spectra, against closed forms.
import { from, lastValueFrom, toArray } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { createMeter, createSensors, design } from 'tustin';
import { level } from 'tustin/rxjs';
import { errorOf, expectClose, lossDb, noise, peak } from '../support/signals.js';

const VELOCITY = { type: 'velocity', from: 'g' };
const signal = (seconds, rate, at) => Float64Array.from({ length: Math.round(seconds * rate) }, (_, n) => at(n / rate));
/** With an RMS of 1. */
const tone = (hz, time) => Math.SQRT2 * Math.sin(2 * Math.PI * hz * time + 1);
/** In g: gravity, and a vibration of so many mm/s. */
const shaking = (mmPerS, hz) => (time) => 1 + (tone(hz, time) * mmPerS * 2 * Math.PI * hz) / 9806.65;
const bandGain = (hz, low = 10, high = 1000) => 1 / Math.sqrt((1 + (low / hz) ** 6) * (1 + (hz / high) ** 6));
const periodsOf = (spec, sampleRate, samples) => createMeter(spec, { sampleRate }).process(samples);
const firstLevels = (periods) => periods.map(({ levels }) => levels[0][0]);

describe('velocity', () => {
  test.each([50, 100, 400, 1000, 1600, 2000, 2048, 2560, 3200, 6667, 12800, 48000, 192000])(
    'follows its H(s) at %d Hz',
    (sampleRate) => {
      const { sos, warnings } = design(VELOCITY, { sampleRate });
      for (let hz = 2; hz < 0.45 * sampleRate; hz *= 1.1) {
        const wanted = (9806.65 / (2 * Math.PI * hz)) * bandGain(hz);
        expect(Math.abs(lossDb(sos, (2 * hz) / sampleRate) + 20 * Math.log10(wanted))).toBeLessThan(0.02);
      }
      expect(warnings).toEqual([]);
    },
  );

  test.each([
    [{ from: 'm/s2', band: [2, 100] }, 1000, 2, 100],
    [{ from: 'g', band: [0.02, 0.2], unit: 'nyquist' }, 9806.65, 10, 100],
    [{ from: 'g', unit: 'rad/s' }, 9806.65, 10, 1000],
  ])('%j has its unit and its edges', (keys, scale, low, high) => {
    const { sos } = design({ type: 'velocity', ...keys }, { sampleRate: 1000 });
    for (const hz of [low, 50, 100])
      expect(10 ** (-lossDb(sos, hz / 500) / 20)).toBeCloseTo(
        (scale / (2 * Math.PI * hz)) * bandGain(hz, low, high),
        1,
      );
  });

  test('runs on timed readings too', () => {
    const sensors = createSensors({ filter: VELOCITY });
    const outputs = signal(1, 4000, shaking(4.5, 50)).map((value, at) => sensors.next('a', value, at / 4));
    expect(peak(outputs.slice(-400))).toBeCloseTo(4.5 * Math.SQRT2, 1);
  });

  test.each([
    [{ type: 'velocity' }, 'from'],
    [{ ...VELOCITY, from: 'mg' }, 'from'],
    [{ ...VELOCITY, band: 10 }, 'band'],
    [{ ...VELOCITY, band: [1000, 10] }, 'band'],
    [{ ...VELOCITY, band: [500, 1000] }, 'band'],
  ])('%j is refused', (spec, key) => expect(errorOf(() => design(spec, { sampleRate: 1000 })).key).toBe(key));

  test.each([
    [25, 400],
    [400, 1600],
    [900, 2000],
  ])('reads %d Hz at a rate of %d from the first period on, despite gravity', (hz, rate) => {
    const levels = firstLevels(periodsOf({ filter: VELOCITY }, rate, signal(2, rate, shaking(1, hz))));
    expectClose(levels, [bandGain(hz), bandGain(hz)], 0.005);
  });

  test.each([{ measure: 'peak' }, { measure: 'slow' }, { bands: 'third' }, { spectrum: { resolution: 2 } }])(
    'of a machine at rest is no false alarm with %j',
    (spec) => {
      const [{ time, levels }] = periodsOf({ ...spec, filter: VELOCITY }, 2000, new Float64Array(2000).fill(1));
      expect(time).toBe(1);
      expect(peak(levels[0])).toBeLessThan(0.005);
    },
  );

  test('a gap at the end of a period is no false alarm in the next', () => {
    const samples = signal(3, 2000, shaking(4.5, 400)).fill(NaN, 3800, 4000);
    expectClose(firstLevels(periodsOf({ filter: VELOCITY }, 2000, samples)), [4.49, NaN, 4.49], 0.01);
  });

  test('a total gets a warning that names it', async () => {
    const spec = { filter: [{ type: 'highpass', cutoff: 10 }, { type: 'total' }] };
    const heard = createMeter(spec, { sampleRate: 1600 }).warnings.map(({ message }) => message);
    const onWarning = (message) => heard.push(message);
    await lastValueFrom(from([1, 2]).pipe(level(spec, { sampleRate: 1600, onWarning }), toArray()));
    expect(heard).toEqual([expect.stringContaining('use velocity'), heard[0]]);
  });
});

describe('settle', () => {
  const ramp = Array.from({ length: 12 }, (_, at) => 12 - at);
  test.each([
    [0, [1, 2, 3], [12, 8, 4]],
    ['0s', [1, 2, 3], [12, 8, 4]],
    ['500ms', [1, 2, 3], [10, 8, 4]],
    [1, [2, 3], [8, 4]],
    [1.75, [2, 3], [5, 4]],
    ['1h', [], []],
  ])('of %j counts toward no level', (settle, times, levels) => {
    const meter = createMeter({ settle, measure: 'peak' }, { sampleRate: 4 });
    const periods = meter.process(ramp);
    expect([periods.map(({ time }) => time), firstLevels(periods)]).toEqual([times, levels]);
    expect(meter.overall()).toEqual({ time: 3, levels: [[levels[0] ?? NaN]] });
  });

  test('is under half a second for a velocity, longer for a lower band, and can be turned off', () => {
    const first = (spec) => periodsOf({ every: 0.1, ...spec }, 2000, new Float64Array(6000).fill(1))[0];
    expect(first({ filter: VELOCITY }).time).toBe(0.5);
    expect(first({ filter: { ...VELOCITY, band: [2, 1000] } }).time).toBe(2.1);
    expect(first({ filter: VELOCITY, settle: 0 }).levels[0][0]).toBeGreaterThan(10);
  });

  test('lets the bands settle, and a gap inside it spoils nothing', () => {
    const samples = signal(3, 250, (time) => 1000 + tone(10, time)).fill(NaN, 5, 6);
    expectClose(firstLevels(periodsOf({ bands: [[8, 13]], settle: 2.5 }, 250, samples)), [1], 0.01);
  });
});

describe('measures', () => {
  test('a list gives each under its name, with the bits that it has alone', () => {
    const [spec, samples] = [{ bands: 'octave', every: 0.5 }, noise(8000)];
    const measure = ['crest', 'rms', 'peak', 'fast', 'slow'];
    const [, period] = periodsOf({ ...spec, measure }, 8000, samples);
    expect(Object.keys(period)).toEqual(['time', ...measure]);
    for (const one of measure)
      expect(period[one]).toEqual(periodsOf({ ...spec, measure: one }, 8000, samples)[1].levels);
  });

  test('crest is peak over RMS, whatever the reference, and 0 for silence', () => {
    const samples = [0, 0, -6, 0, 1, 1, 1, -1, 0, 0, 0, 0];
    const meter = createMeter({ measure: ['crest'] }, { sampleRate: 4 });
    expect(meter.process(samples).map(({ crest }) => crest[0][0])).toEqual([2, 1, 0]);
    expect(meter.overall().crest[0][0]).toBeCloseTo(6 / Math.sqrt(40 / 12), 12);
    const inDb = { measure: 'crest', db: true, reference: 2e-5, round: 2 };
    expect(firstLevels(periodsOf(inDb, 4, samples))).toEqual([6.02, 0, -300]);
  });

  test('round keeps a gap, and makes no −0', () =>
    expect(firstLevels(periodsOf({ round: 1, db: true }, 1, [0.999, NaN, 2]))).toEqual([0, NaN, 6]));
});

describe('steps in the filter', () => {
  test('run in their order, as they do for a sensor', () => {
    const filter = [
      { type: 'calibrate', factor: 3, offset: -1 },
      { type: 'highpass', cutoff: 5 },
      { type: 'clamp', range: [-2, null] },
      { type: 'abs' },
      { type: 'lowpass', cutoff: 10 },
      { type: 'calibrate', points: [0, 1, 2].map((raw) => [raw, raw ** 2]) },
    ];
    const sensors = createSensors({ filter, sampleRate: 100, start: 'zero' });
    const wanted = noise(200).map((value) => Math.abs(sensors.next('a', value)));
    expect(firstLevels(periodsOf({ filter, measure: 'peak', every: 0.01 }, 100, noise(200)))).toEqual([...wanted]);
  });

  test.each([
    [[{ type: 'abs' }, { type: 'median', count: 5 }], 'type', 1],
    [[{ type: 'abs' }, VELOCITY, { type: 'lowpass', cutoff: 900 }], 'cutoff', 2],
    [[VELOCITY, { type: 'clamp' }], 'range', 1],
    [{ type: 'abs', factor: 2 }, 'factor', undefined],
    [{ type: 'lowpass' }, 'cutoff', undefined],
  ])('a fault in %j names its place', (filter, key, index) =>
    expect(errorOf(() => createMeter({ filter }, { sampleRate: 1000 }))).toMatchObject({ key, index }),
  );
});

describe('a spectrum', () => {
  test.each([
    [2048, { resolution: 1 }, 1, 1023, 1],
    [2000, { resolution: 1, upTo: 300 }, 2000 / 2048, 307, 2],
    [48000, { resolution: 0.5, upTo: 100 }, 48000 / 2 ** 17, 273, 3],
  ])('at %d Hz with %j reads the RMS of a tone on a line', (sampleRate, spectrum, spacing, lines, every) => {
    const meter = createMeter({ spectrum }, { sampleRate });
    expect(meter.bands.map(({ centre }) => centre)).toEqual(
      Array.from({ length: lines }, (_, at) => (at + 1) * spacing),
    );
    expect(new Set(meter.bands.map(({ name }) => name)).size).toBe(lines);
    const [low, high] = [40, lines - 2];
    const wave = (time) => 100 + 3 * tone(low * spacing, time) + 0.5 * tone(high * spacing, time);
    const [{ time, levels }] = meter.process(signal(every, sampleRate, wave));
    // Under a Hann window, the two neighbours of a line read half.
    const share = (line, own) => [1, 0.5][Math.abs(line - own)] ?? 0;
    expect(time).toBe(every);
    expectClose(
      levels[0],
      meter.bands.map((_, at) => 3 * share(at + 1, low) + 0.5 * share(at + 1, high)),
      1e-3,
    );
  });

  test('is the mean power of segments that overlap by half, by the plain sums of a DFT', () => {
    const [size, samples] = [16, noise(48)];
    const powerAt = (line, start) => {
      const segment = samples.slice(start, start + size);
      const mean = segment.reduce((total, value) => total + value) / size;
      const sumWith = (wave) =>
        segment.reduce(
          (total, value, n) =>
            total + (value - mean) * Math.sin((Math.PI * n) / size) ** 2 * wave((2 * Math.PI * line * n) / size),
          0,
        );
      return (2 * (sumWith(Math.cos) ** 2 + sumWith(Math.sin) ** 2)) / (size / 2) ** 2;
    };
    const wanted = [1, 2, 3, 4, 5, 6, 7].map((line) =>
      Math.sqrt([0, 8, 16, 24, 32].reduce((total, start) => total + powerAt(line, start), 0) / 5),
    );
    expectClose(periodsOf({ spectrum: { resolution: 1 }, every: 3 }, 16, samples)[0].levels[0], wanted, 1e-12);
  });

  test('of four samples has one line', () =>
    expectClose(periodsOf({ spectrum: { resolution: 1 } }, 4, [8, 7, 6, 7])[0].levels[0], [Math.SQRT1_2], 1e-12));

  test('has no alias of what lies above upTo', () => {
    const samples = signal(2, 32768, (time) => tone(16384 - 50, time) + tone(8192 + 70, time));
    expect(peak(periodsOf({ spectrum: { resolution: 1, upTo: 100 } }, 32768, samples)[1].levels[0])).toBeLessThan(2e-6);
  });

  test('keeps each period to itself, and the whole leaves out one with a gap', () => {
    const meter = createMeter({ spectrum: { resolution: 4 }, every: 0.7 }, { sampleRate: 1024 });
    const samples = signal(2.8, 1024, (time) => (time < 1.4 ? 2 * tone(100, time) : 0)).fill(NaN, 1400, 1401);
    const lineOf = ({ levels }) => levels[0][24];
    expectClose(meter.process(samples).map(lineOf), [2, NaN, 0, 0], 1e-9);
    expect(lineOf(meter.overall())).toBeCloseTo(Math.sqrt(4 / 3), 9);
  });

  test('joins what is left of a period after settling to the next, if it holds no segment', () => {
    const periods = periodsOf({ filter: VELOCITY, spectrum: { resolution: 1 } }, 2048, signal(3, 2048, shaking(2, 50)));
    expect(periods.map(({ time }) => time)).toEqual([2, 3]);
    expect(periods[0].levels[0][49]).toBeCloseTo(2, 2);
  });

  test("of an envelope shows the rate of a bearing's fault", () => {
    const filter = [{ type: 'bandpass', cutoff: [2000, 4000] }, { type: 'abs' }];
    const wave = (time) => tone(3001, time) * (1 + 0.5 * tone(107, time)) + 5 * tone(50, time);
    const [{ levels }] = periodsOf({ filter, spectrum: { resolution: 1, upTo: 300 } }, 32768, signal(1, 32768, wave));
    // A rectified sine has a mean of 0.9 times its RMS.
    expect(levels[0].indexOf(peak(levels[0])) + 1).toBe(107);
    expect(peak(levels[0])).toBeCloseTo(0.45, 2);
  });

  test.each([
    [{ spectrum: 1 }, 'spectrum', 'INVALID_VALUE'],
    [{ spectrum: {} }, 'resolution', 'MISSING_KEY'],
    [{ spectrum: { resolution: 500 } }, 'resolution', 'INVALID_VALUE'],
    [{ spectrum: { resolution: 100, upTo: 1 } }, 'upTo', 'INVALID_VALUE'],
    [{ spectrum: { resolution: 1, upTo: 501 } }, 'upTo', 'ABOVE_NYQUIST'],
    [{ spectrum: { resolution: 1e-4 } }, 'resolution', 'LIMIT_EXCEEDED'],
    [{ spectrum: { resolution: 1e-320 } }, 'resolution', 'LIMIT_EXCEEDED'],
    [{ spectrum: { resolution: 1e-30, upTo: 1e-29 } }, 'resolution', 'LIMIT_EXCEEDED'],
    [{ spectrum: { resolution: 1 }, every: 1 }, 'every', 'INVALID_VALUE'],
    [{ spectrum: { resolution: 1 }, bands: 'third' }, 'bands', 'INVALID_VALUE'],
    [{ spectrum: { resolution: 1 }, measure: 'peak' }, 'measure', 'INVALID_VALUE'],
  ])('%j is refused', (spec, key, code) =>
    expect(errorOf(() => createMeter(spec, { sampleRate: 1000 }))).toMatchObject({ key, code }),
  );

  test('counts the memory of every channel', () => {
    const create = () => createMeter({ spectrum: { resolution: 1 } }, { sampleRate: 48000, channels: 1000 });
    expect(errorOf(create).message).toMatch(/needs \d+ MB, and the limit is 128 MB/);
  });
});
