import fc from 'fast-check';
import { from, lastValueFrom, toArray } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { createMeter } from 'tustin';
import { level } from 'tustin/rxjs';
import { errorOf, expectClose, noise, sine, viaJson } from '../support/signals.js';

const AUDIO = { sampleRate: 48000 };
/** With an RMS of 1. */
const tone = (hz, seconds, rate = 48000) => sine(seconds * rate, hz / rate).map((value) => value * Math.SQRT2);
const lastOf = (spec, samples, options = AUDIO) => createMeter(spec, options).process(samples).at(-1).levels[0];

test.each([
  [{}, 1000, 1, 1e-9],
  [{ measure: 'peak' }, 1000, Math.SQRT2, 1e-9],
  [{ measure: 'peak', bands: [[50, 200]] }, 100, Math.SQRT2, 0.007],
  [{ bands: [[0, 200]] }, 200, Math.SQRT1_2, 1e-3],
  [{ db: true, reference: 2e-5 }, 1000, 93.979, 1e-3],
  [{ db: true, filter: { type: 'weighting', curve: 'A', fit: true } }, 100, -19.1, 0.05],
  [{ db: true, filter: { type: 'weighting', curve: 'A', fit: true } }, 19_953, -9.3, 0.05],
])('%j of a tone at %d Hz is %d', (spec, hz, wanted, tolerance) =>
  expectClose(lastOf(spec, tone(hz, 2)), [wanted], tolerance),
);

test.each([
  ['fast', 0.2, -1.0],
  ['fast', 0.002, -18.0],
  ['slow', 0.2, -7.4],
])('%s reads a burst of %d s as IEC 61672-1 says', (measure, seconds, wanted) => {
  const burst = tone(4000, 2).fill(0, seconds * 48000);
  expectClose(lastOf({ measure, every: 2, db: true }, burst), [wanted], 0.05);
});

describe('bands', () => {
  test('have their nominal names, and those past half the rate are left out', () => {
    const names = (bands, sampleRate) => createMeter({ bands }, { sampleRate }).bands.map(({ name }) => name);
    expect(names('octave', 8000)).toEqual(['31.5 Hz', '63 Hz', '125 Hz', '250 Hz', '500 Hz', '1 kHz', '2 kHz']);
    expect([48000, 44100].map((rate) => names('third', rate).at(-1))).toEqual(['20 kHz', '16 kHz']);
    expect(
      names(
        [
          [8, 13],
          [13, 30, 'beta'],
        ],
        100,
      ),
    ).toEqual(['8-13 Hz', 'beta']);
  });

  test('every third keeps the limits of class 1, for tones far off too', () => {
    const LEAST_LOSS = [
      [5.392, 70],
      [3.054, 60],
      [1.882, 40.5],
      [1.294, 16.6],
    ];
    const { bands } = createMeter({ bands: 'third' }, AUDIO);
    for (const hz of [
      ...bands.map(({ centre }) => centre),
      ...bands.slice(0, -1).map(({ centre }) => centre * 1.295),
    ]) {
      const levels = lastOf({ bands: 'third', db: true, every: 2 }, tone(hz, 4));
      bands.forEach(({ centre }, at) => {
        const ratio = Math.max(hz / centre, centre / hz);
        if (ratio === 1) expect(Math.abs(levels[at])).toBeLessThan(0.1);
        else expect(-levels[at]).toBeGreaterThan(LEAST_LOSS.find(([from]) => ratio >= from)?.[1] ?? -0.4);
      });
    }
  });
});

test('any split into blocks gives the same bits, with gaps too, and each channel is on its own', () => {
  const envelope = [{ type: 'highpass', cutoff: 900 }, { type: 'abs' }, { type: 'lowpass', cutoff: 200 }];
  const common = {
    filter: fc.constantFrom(undefined, { type: 'highpass', cutoff: 20 }, { type: 'velocity', from: 'g' }, envelope),
    settle: fc.constantFrom(undefined, 0, 0.1234),
  };
  const every = fc.constantFrom(0.01234, 0.3, 1);
  const spec = fc.oneof(
    fc.record({
      ...common,
      bands: fc.constantFrom(undefined, 'octave', [
        [1, 5],
        [100, 3000],
      ]),
      measure: fc.constantFrom('rms', 'peak', 'crest', 'fast', 'slow', ['rms', 'crest']),
      every,
    }),
    fc.record({ ...common, measure: fc.constant(['loudness', 'rms']), every }),
    fc.record({
      ...common,
      spectrum: fc.constantFrom({ resolution: 100 }, { resolution: 2, upTo: 90 }),
      every: fc.constantFrom(0.512, 0.55, 1),
    }),
  );
  fc.assert(
    fc.property(
      spec,
      fc.constantFrom('zero', 'steady'),
      fc.array(fc.nat(9000), { maxLength: 9 }),
      fc.nat(9000),
      (one, start, cuts, gap) => {
        const input = noise(18_000).fill(NaN, 2 * gap, 2 * gap + 1);
        const meter = (channels) => createMeter(one, { sampleRate: 8000, channels, start });
        const [whole, split] = [meter(2), meter(2)];
        const edges = [0, ...cuts.toSorted((a, b) => a - b), 9000];
        const periods = whole.process(input);
        expect(edges.slice(1).flatMap((end, at) => split.process(input.subarray(2 * edges[at], 2 * end)))).toEqual(
          periods,
        );
        expect(split.overall()).toEqual(whole.overall());
        const alone = meter(1).process(input.filter((_, at) => at % 2));
        const rowOf = (channel) => (period) => (period.levels ?? period.rms)[channel];
        expect(periods.map(rowOf(1))).toEqual(alone.map(rowOf(0)));
      },
    ),
    { numRuns: 120 },
  );
});

describe('loudness', () => {
  const STEREO = { ...AUDIO, channels: 2 };
  /** A second of a stereo tone of 1 kHz for each peak in dB, which is also its loudness. */
  const seconds = (...dbs) =>
    Float64Array.from({ length: 96000 * dbs.length }, (_, at) => {
      return 10 ** (dbs[Math.floor(at / 96000)] / 20) * Math.sin((Math.PI * (at >> 1)) / 24);
    });

  test('is one level for all channels: ungated in a period, and gated in the whole', () => {
    const meter = createMeter({ measure: ['loudness', 'peak'], round: 1, db: true }, STEREO);
    const periods = meter.process(seconds(-Infinity, -80, -40, -20, -20, -20, -20, -20, -20));
    expect(periods.slice(0, 4).map(({ loudness }) => loudness)).toEqual([[[-300]], [[-80]], [[-40]], [[-20]]]);
    // 57 whole blocks, and three that are a quarter, a half and three quarters loud.
    expect(meter.overall()).toEqual({ time: 9, loudness: [[-20.1]], peak: [[-20], [-20]] });
  });

  test.each([[[]], [{ type: 'highpass', cutoff: 20 }]])(
    'behind %j leaves out the settling time and the gaps',
    (filter) => {
      const meter = createMeter({ filter, measure: 'loudness', settle: 1.5, round: 1 }, STEREO);
      const periods = meter.process(seconds(0, -23, -23, -23).fill(NaN, 250_001, 250_002));
      expect([...periods, meter.overall()].map(({ levels }) => levels[0][0])).toEqual([-23, NaN, -23, -23]);
    },
  );

  test("level() takes a block's channel mask", async () => {
    const block = { samples: seconds(-20), ...STEREO, channelMask: 0x9 };
    const { levels } = await lastValueFrom(from([block]).pipe(level({ measure: 'loudness' }, STEREO)));
    expect(levels[0][0]).toBeCloseTo(-23, 1);
  });
});

test('periods do not drift', () => {
  const periods = createMeter({ every: '100ms', measure: 'peak' }, { sampleRate: 125 }).process(
    Array.from({ length: 125_000 }, (_, at) => at + 1),
  );
  expect([periods.length, periods[2].time, periods.at(-1)]).toEqual([10_000, 0.3, { time: 1000, levels: [[125_000]] }]);
});

test.each(['rms', 'peak', 'fast'])('a gap or an overflow spoils only its own period of %s', (measure) => {
  const input = tone(100, 6, 1000).fill(NaN, 0, 5).fill(Infinity, 2500, 2503);
  const meter = createMeter({ measure }, { sampleRate: 1000 });
  const levels = meter.process(input).map(({ levels }) => levels[0][0]);
  const steady = measure === 'peak' ? Math.SQRT2 * Math.sin(0.4 * Math.PI) : 1;
  expectClose(levels, [NaN, steady, NaN, steady, steady, steady], 0.01);
  expectClose(meter.overall().levels[0], [steady], 0.01);
  meter.process(Array(1000).fill(1e300));
  expectClose(meter.process(tone(100, 1, 1000))[0].levels[0], [steady], 0.01);
});

test('the whole counts the unfinished period, and silence survives JSON', () => {
  const meter = createMeter({ db: true }, { sampleRate: 4 });
  expect(viaJson(meter.process([0, 0, 0, 0, 5 ** 0.5]))).toEqual([{ time: 1, levels: [[-300]] }]);
  expectClose([meter.overall().time, ...meter.overall().levels[0]], [1.25, 0], 1e-9);
});

test.each([
  [{ bands: [[10, 600]] }, 'bands'],
  [{ bands: [10, 20] }, 'bands'],
  [{ bands: [[20, 10]] }, 'bands'],
  [{ bands: [] }, 'bands'],
  [{ bands: 'thirds' }, 'bands'],
  [{ every: 1e-4 }, 'every'],
  [{ reference: 2 }, 'reference'],
  [{ measure: 'leq' }, 'measure'],
  [{ measure: [] }, 'measure'],
  [{ measure: ['rms', 'rms'] }, 'measure'],
  [{ settle: -1 }, 'settle'],
  [{ round: 0.5 }, 'round'],
  [{ measure: 'loudness', bands: 'octave' }, 'bands'],
  [{ measure: 'loudness', db: true, reference: 2e-5 }, 'reference'],
  [{ measure: 'loudness', filter: { type: 'weighting', curve: 'K' } }, 'measure'],
  [{ filter: { type: 'lowpass', cutoff: 900 } }, 'cutoff'],
])('%j is refused', (spec, key) => expect(errorOf(() => createMeter(spec, { sampleRate: 1000 })).key).toBe(key));

test('level() takes numbers, arrays and blocks, and starts afresh at another rate', async () => {
  const values = [3, [4, 5], { samples: [1, 2, 1, 2], channels: 2, sampleRate: 1 }];
  expect(await lastValueFrom(from(values).pipe(level({ measure: 'peak' }, { sampleRate: 2 }), toArray()))).toEqual([
    { time: 1, levels: [[4]] },
    { time: 1, levels: [[1], [2]] },
    { time: 2, levels: [[1], [2]] },
  ]);
  await expect(lastValueFrom(from([1]).pipe(level({})))).rejects.toThrow('sampleRate');
});
