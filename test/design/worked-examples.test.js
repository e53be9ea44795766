import { describe, expect, test } from 'vitest';
import {
  analogPrototype,
  bilinear,
  design,
  prewarp,
  selectOrder,
  toBand,
  toSections,
  toTransferFunction,
  unwarp,
} from 'tustin';
import { expectClose, lossDb } from '../support/signals.js';

const { PI, SQRT2 } = Math;
const HALF_POWER_DB = 10 * Math.log10(2);

function expectCoefficients(spec, sampleRate, b, a) {
  const actual = toTransferFunction(design(spec, { sampleRate }));
  expectClose(
    [...actual.b, ...actual.a],
    [...b, ...a].map((value) => value / a[0]),
    1e-12,
  );
}

describe('designing a filter', () => {
  test('Butterworth with edges at 0.2π and 0.3π, 4 and 10 dB, needs order 2', () => {
    const [passband, stopband] = [0.2, 0.3].map((edge) => prewarp(edge, { sampleRate: 0.5, unit: 'nyquist' }));
    expectClose([passband, stopband], [0.3249, 0.5095], 5e-5);
    const mask = { type: 'lowpass', ripple: 4, attenuation: 10, exact: 'stopband' };
    expect(selectOrder({ ...mask, passband, stopband })).toEqual({ order: 2, cutoff: expect.closeTo(0.2942, 4) });

    const { sos } = design({ ...mask, passband: 0.2 * PI, stopband: 0.3 * PI, unit: 'rad/sample' });
    expectClose([lossDb(sos, 0.2), lossDb(sos, 0.3)], [3.959, 10], 5e-4);
  });

  test('the Chebyshev II bandpass needs order 4', () => {
    const mask = { passband: [0.2, 0.4], stopband: [0.1, 0.5], ripple: 3, attenuation: 30, unit: 'nyquist' };
    expect(design({ type: 'bandpass', family: 'chebyshev2', ...mask }).order).toBe(4);
  });

  test('100 Hz at 500 Hz is pre-warped to 726.54 rad/s, and keeps its gain of 1/√2', () => {
    const omega = prewarp(100, { sampleRate: 500 });
    expect(omega).toBeCloseTo(726.54, 2);
    expect(unwarp(omega, { sampleRate: 500 })).toBeCloseTo(100, 12);
    const sos = toSections(bilinear(toBand(analogPrototype('butterworth', 3), 'lowpass', omega), { sampleRate: 500 }));
    expect(lossDb(sos, 0.4)).toBeCloseTo(HALF_POWER_DB, 12);
  });

  test('the elliptic lowpass for 100 and 150 Hz is (0.1s² + 0.24)/(s² + 0.3542s + 0.3803)', () => {
    const losses = { ripple: 4, attenuation: 20 };
    const { zeros, poles, gain } = toBand(analogPrototype('elliptic', 2, losses), 'lowpass', Math.tan(0.2 * PI));
    const [{ re, im }] = poles;
    expectClose([gain, gain * zeros[0].im ** 2, -2 * re, re * re + im * im], [0.1, 0.24, 0.3542, 0.3803], 5e-5);

    const { sos, order } = design(
      { type: 'lowpass', family: 'elliptic', passband: 100, stopband: 150, ...losses },
      { sampleRate: 500 },
    );
    expect(order).toBe(2);
    expectClose([lossDb(sos, 0.4), lossDb(sos, 0.6)], [4, 29.961], 5e-4);
  });
});

describe('matching one frequency', () => {
  test('1 rad/s put at π/4 gives the Butterworth filter with that cutoff', () => {
    const t = Math.tan(PI / 8);
    const spec = {
      type: 'analog',
      expression: '1/(s² + √2 s + 1)',
      match: { analog: 1, digital: PI / 4 },
      unit: 'rad/sample',
    };
    expectCoefficients(
      spec,
      undefined,
      [t * t, 2 * t * t, t * t],
      [1 + SQRT2 * t + t * t, 2 * t * t - 2, 1 - SQRT2 * t + t * t],
    );
  });

  test('a/(s + a) matched at a', () => {
    const t = Math.tan(40 / 100 / 2);
    expectCoefficients(
      { type: 'analog', numerator: [40], denominator: [1, 40], match: 40, unit: 'rad/s' },
      100,
      [t, t],
      [1 + t, t - 1],
    );
  });

  test('the public bilinear step matches too', () => {
    const sos = toSections(
      bilinear(toBand(analogPrototype('butterworth', 2), 'lowpass', 20 * PI), { sampleRate: 30, match: 10 }),
    );
    expect(lossDb(sos, 10 / 15)).toBeCloseTo(HALF_POWER_DB, 12);
  });
});

describe('mimicking an H(s)', () => {
  test.each([
    { expression: '2/((s+1)(s+2))' },
    { numerator: [2], denominator: [1, 3, 2] },
    { poles: [-1, -2], gain: 2 },
  ])('%j at T = 1 gives (1 + z⁻¹)²/(6 − 2z⁻¹)', (form) =>
    expectCoefficients({ type: 'analog', ...form }, 1, [1, 2, 1], [6, -2, 0]),
  );

  test.each([
    { type: 'analog', expression: '100 + 200/s + 10s' },
    { type: 'pid', kp: 100, ki: 200, kd: 10 },
  ])('%j at 20 Hz has a pole at z = −1, and says what to do', (spec) => {
    expectCoefficients(spec, 20, [505, -790, 305], [1, 0, -1]);
    expect(design(spec, { sampleRate: 20 })).toMatchObject({
      stability: 'marginal',
      warnings: [{ code: 'POLE_AT_NYQUIST', message: expect.stringContaining('rolloff') }],
    });
  });

  test('a zero at s = 2·Fs becomes a delay', () => {
    expectCoefficients({ type: 'analog', expression: '(s - 20)/(s + 20)' }, 10, [0, -1], [1, 0]);
  });
});
