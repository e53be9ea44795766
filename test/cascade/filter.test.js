import { execFileSync } from 'node:child_process';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { createFilter, design, filtfilt } from 'tustin';
import {
  channelOf,
  errorOf,
  expectClose,
  expectSameBits,
  noise,
  peak,
  plainFilter,
  scipy,
} from '../support/signals.js';

const at2Hz = (spec) => design(spec, { sampleRate: 2 });
const lowpass = at2Hz({ type: 'lowpass', order: 8, cutoff: 0.2 });
const { input, channels, cases } = scipy.runs;

describe.each(['simd', 'scalar'])('the %s back end', (backend) => {
  test.each(cases)('equals SciPy for a $spec.family $spec.type', ({ spec, zero, steady, filtfilt: both }) => {
    expectClose(createFilter(at2Hz(spec), { channels, backend }).process(input), zero, 1e-9);
    expectClose(createFilter(at2Hz(spec), { channels, backend, start: 'steady' }).process(input), steady, 1e-9);
    expectClose(filtfilt(at2Hz(spec), input, { channels, backend }), both, 1e-9);
  });

  test.each([1, 2, 3, 300])('runs 1 to 13 sections on %i channels', (count) => {
    const samples = noise(count * 101);
    for (let order = 2; order <= 26; order += 2) {
      const filter = createFilter(at2Hz({ type: 'highpass', order, cutoff: 0.3 }), { channels: count, backend });
      expect(filter.backend).toBe(backend);
      const last = (all) => channelOf(all, count - 1, count);
      expectClose(last(filter.process(samples)), plainFilter(filter.design.sos, last(samples)), 1e-10);
    }
  });

  test('runs sections whose b0 is 0 or extreme', () => {
    const sos = [
      [1, 1, 0, 1, 0.2, 0],
      [0, 0, 1, 1, 0, 0],
      [1e-250, 1, 0, 1, 0.1, 0],
      [1e150, 0, 0, 1, 0, 0],
      [1e-150, 0, 0, 1, 0, 0.3],
    ];
    expectClose(
      createFilter(design({ type: 'digital', sos }), { backend }).process(noise(99)),
      plainFilter(sos, noise(99)),
      1e-12,
    );
  });

  test('decays to exactly 0, not to subnormal numbers', () => {
    const slow = at2Hz({ type: 'highpass', order: 6, cutoff: 0.01 });
    expect(
      peak(
        createFilter(slow, { backend })
          .process(new Float64Array(120_000).fill(1, 0, 1))
          .subarray(-5000),
      ),
    ).toBe(0);
  });
});

describe('arrays', () => {
  const wanted = plainFilter(lowpass.sos, noise(5000));

  test.each([Float64Array, Float32Array, Array])('%o in, the same kind out', (Kind) => {
    const output = createFilter(lowpass).process(Kind.from(noise(5000)));
    expect(output.constructor).toBe(Kind);
    expectClose(output, wanted, Kind === Float32Array ? 1e-6 : 1e-12);
  });

  test.each([Float64Array, Float32Array, Array])('%o is filtered in place', (Kind) => {
    const samples = Kind.from(noise(5000));
    expect(createFilter(lowpass).process(samples, samples)).toBe(samples);
    expectClose(samples, wanted, 1e-6);
  });

  test('an output that overlaps its input is right too', () => {
    const memory = new Float64Array(5010);
    memory.set(noise(5000));
    expectClose(createFilter(lowpass).process(memory.subarray(0, 5000), memory.subarray(10)), wanted, 1e-12);
  });

  test('a typed array from another realm is understood', () => {
    expect(createFilter(lowpass).process(runInNewContext('new Float32Array(20)'))).toBeInstanceOf(Float32Array);
  });
});

describe('bad input', () => {
  test.each([
    ['half a frame', (filter) => filter.process(new Float64Array(41)), 'input'],
    ['a short output', (filter) => filter.process(noise(40), new Float64Array(38)), 'output'],
    ['null among numbers', (filter) => filter.process([1, 2, 3, null]), 'input'],
    ['integers', (filter) => filter.process(new Int16Array(4)), 'input'],
    ['next on two channels', (filter) => filter.next(1), 'channels'],
    ['an unstable retune', (filter) => filter.retune(design({ type: 'digital', b: [1], a: [1, -2] })), 'design'],
    ['a spec for a design', (filter) => filter.retune({ type: 'lowpass', cutoff: 1 }), 'design'],
  ])('%s throws before anything changes', (_, misuse, key) => {
    const filter = createFilter(lowpass, { channels: 2 });
    filter.process(noise(20));
    const before = filter.snapshot();
    expect(errorOf(() => misuse(filter)).key).toBe(key);
    expect(filter.snapshot()).toEqual(before);
  });

  test('an empty block changes nothing', () => {
    const filter = createFilter(lowpass, { start: 'steady' });
    expect(filter.process([])).toEqual([]);
    expect(filter.next(7)).toBeCloseTo(7, 12);
  });

  test('an unknown option suggests the known one', () => {
    expect(errorOf(() => createFilter(lowpass, { chanels: 2 })).message).toContain('Did you mean "channels"?');
  });

  test('an unstable design is refused', () => {
    expect(errorOf(() => createFilter(at2Hz({ type: 'analog', expression: '1/(s-1)' }))).code).toBe('UNSTABLE');
  });
});

describe('in another process', () => {
  const run = (flags, prelude, body) => {
    const program = `${prelude}; const { design, createFilter } = await import('tustin');
      const lowpass = design({ type: 'lowpass', order: 8, cutoff: 0.2, unit: 'nyquist' }); console.log(JSON.stringify(${body}));`;
    return JSON.parse(
      execFileSync(process.execPath, [...flags, '--input-type=module', '-e', program], { stdio: 'pipe' }),
    );
  };

  test.each([
    ['WebAssembly', ['--jitless'], ''],
    ['SIMD', [], 'WebAssembly.Module = class { constructor() { throw new WebAssembly.CompileError("no SIMD"); } }'],
  ])('without %s, the scalar loop takes over', (_, flags, prelude) => {
    const [backend, output] = run(
      flags,
      prelude,
      '[createFilter(lowpass).backend, createFilter(lowpass).process(Array(50).fill(1))]',
    );
    expect(backend).toBe('scalar');
    expectSameBits(output, createFilter(lowpass, { backend: 'simd' }).process(Array(50).fill(1)));
  });

  test('ten thousand filters share one WebAssembly instance', () => {
    const counting =
      'let made = 0; WebAssembly.Instance = class extends WebAssembly.Instance { constructor(m) { super(m); made++; } }';
    const body =
      '(Array.from({ length: 1e4 }, () => createFilter(lowpass)).forEach((f) => f.process(new Float64Array(64))), made)';
    expect(run([], counting, body)).toBe(1);
  });
});

describe('filtfilt', () => {
  test.each([1, 2, 5])('%i samples of 100 come out as 100', (length) => {
    expectClose(filtfilt(lowpass, Array(length).fill(100)), Array(length).fill(100), 1e-10);
  });

  test('nothing in, nothing out', () => expect(filtfilt(lowpass, new Float32Array(0))).toEqual(new Float32Array(0)));

  test('gaps are bridged, and follow the gaps option', () => {
    const bridged = noise(200).fill(0.5, 0, 3);
    bridged.set([0.25, 0.5, 0.75, 1, 1.25], 99);
    const broken = bridged.slice().fill(NaN, 0, 2).fill(Infinity, 100, 103);
    const wanted = filtfilt(lowpass, bridged);
    expectSameBits(filtfilt(lowpass, broken, { gaps: 'fill' }), wanted);
    expectSameBits(filtfilt(lowpass, broken), wanted.fill(NaN, 0, 2).fill(NaN, 100, 103));
    expect(errorOf(() => filtfilt(lowpass, broken, { gaps: 'error' })).message).toContain('frame 0');
  });

  test('a long gap in one of two channels delays nothing: the result is the same backward', () => {
    const input = Float64Array.from({ length: 100_000 }, (_, at) =>
      at % 2 && at > 9000 && at < 80_000 ? NaN : Math.sin(at / 999),
    );
    const options = { channels: 2, gaps: 'fill', padLength: 3000 };
    expectClose(filtfilt(lowpass, input.toReversed(), options).reverse(), filtfilt(lowpass, input, options), 1e-9);
  });

  test.each([
    ['odd', [-2, 0], [6, 8]],
    ['even', [4, 2], [4, 2]],
    ['constant', [1, 1], [5, 5]],
    ['none', [], []],
  ])('padding %s is the same as these samples before and after', (padding, before, after) => {
    const input = [1, 2, 4, 2, 4, 5];
    const wanted = filtfilt(lowpass, [...before, ...input, ...after], { padLength: 0 });
    expectClose(
      filtfilt(lowpass, input, { padding, padLength: 2 }),
      wanted.slice(before.length, before.length + 6),
      1e-12,
    );
  });

  test('an integrator is refused', () => {
    expect(errorOf(() => filtfilt(at2Hz({ type: 'pid', ki: 1 }), [1, 2, 3])).code).toBe('UNSUPPORTED');
  });
});
