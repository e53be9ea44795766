import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analogPrototype, bilinear, createFilter, design, prewarp, toBand, toSections } from 'tustin';
import { BANDS, between, FAMILIES, orderSpec, shapeOf } from '../support/arbitraries.js';
import { errorOf, expectClose, lossDb, noise, peak, responseOf, scipy } from '../support/signals.js';

const named = (cases) => cases.map((one) => [JSON.stringify(one.spec).slice(0, 110), one]);

describe('against SciPy', () => {
  test.each(named(scipy.responses))('the response of %s', (_, { spec, sampleRate, re, im }) => {
    const { sos, stability } = design(spec, { sampleRate });
    expectClose(
      scipy.grid.flatMap((at) => responseOf(sos, at)),
      re.flatMap((value, at) => [value, im[at]]),
      1e-9,
    );
    expect(stability).toBe('stable');
  });

  test.each(named(scipy.orders))('the order of %s', (_, { spec, order }) => {
    expect(design(spec, { sampleRate: 2 }).order).toBe(order);
  });
});

describe('high orders', () => {
  test('Bessel has a delay of 1 s and half its power at the cutoff, at every order', () => {
    for (let order = 1; order <= 128; order++) {
      const { poles } = analogPrototype('bessel', order, { norm: 'delay' });
      // The two highest and the two lowest coefficients of the Bessel polynomial.
      expect(poles.reduce((total, { re }) => total - re, 0) / ((order * (order + 1)) / 2)).toBeCloseTo(1, 12);
      expect(poles.reduce((total, { re, im }) => total - re / (re * re + im * im), 0)).toBeCloseTo(1, 12);
      expect(
        lossDb(design({ type: 'lowpass', family: 'bessel', order, cutoff: 0.1, unit: 'nyquist' }).sos, 0.1),
      ).toBeCloseTo(3.0103, 4);
    }
  });

  const cases = ['butterworth', 'chebyshev1', 'chebyshev2', 'bessel'].flatMap((family) =>
    BANDS.map((type) => [family, type]),
  );
  test.each(cases)('%s %s of order 128 runs with little rounding noise', (family, type) => {
    const cutoff = type.startsWith('band') ? [0.1, 0.6] : 0.1;
    const filter = design({ type, family, order: 128, cutoff, unit: 'nyquist', ...shapeOf(family) });
    // Times 3 rounds differently at every step, so what is left of the difference is rounding noise.
    const input = noise(8000);
    const tripled = createFilter(filter).process(input.map((value) => 3 * value));
    const output = createFilter(filter).process(input);
    expectClose(
      tripled.map((value) => value / 3),
      output,
      1e-9,
    );
    expect(peak(output)).toBeGreaterThan(0.1);
  });

  test('a gain that underflows as one number is spread over the sections', () => {
    const { sos } = design({ type: 'lowpass', order: 128, cutoff: 20 }, { sampleRate: 48000 });
    expectClose([lossDb(sos, 0), lossDb(sos, 20 / 24000)], [0, 3.0103], 1e-4);
  });

  test('the public steps carry such a gain too', () => {
    const analog = toBand(analogPrototype('butterworth', 128), 'lowpass', prewarp(4000, { sampleRate: 48000 }));
    expect(lossDb(toSections(bilinear(analog, { sampleRate: 48000 })), 1 / 6)).toBeCloseTo(3.0103, 4);
  });

  test('an elliptic filter reaches 300 dB', () => {
    const { sos } = design({
      type: 'lowpass',
      family: 'elliptic',
      passband: 0.09,
      stopband: 0.11,
      ripple: 0.1,
      attenuation: 300,
      unit: 'nyquist',
    });
    expect(lossDb(sos, 0.09)).toBeCloseTo(0.1, 6);
    expect(lossDb(sos, 0.11)).toBeGreaterThan(300);
  });

  test('a slow lowpass keeps a DC gain of exactly 1', () => {
    const { sos } = design({ type: 'lowpass', order: 4, cutoff: 2e-6, unit: 'nyquist' });
    expect(sos.reduce((gain, [b0, b1, b2, , a1, a2]) => (gain * (b0 + b1 + b2)) / (1 + a1 + a2), 1)).toBeCloseTo(1, 13);
  });
});

describe('by requirement', () => {
  const masks = fc
    .tuple(
      fc.constantFrom(...BANDS),
      fc.array(between(1.15, 2.2), { minLength: 3, maxLength: 3 }),
      between(0.05, 3),
      between(15, 90),
      fc.constantFrom('passband', 'stopband'),
    )
    .map(([type, [a, b, c], ripple, attenuation, exact]) => {
      const [outer, inner] = [
        [0.9 / (a * b * c), 0.9],
        [0.9 / (a * b), 0.9 / a],
      ];
      const [passband, stopband] = {
        lowpass: inner,
        highpass: inner.toReversed(),
        bandpass: [inner, outer],
        bandstop: [outer, inner],
      }[type];
      return { type, passband, stopband, ripple, attenuation, exact, unit: 'nyquist' };
    });

  function slackOf({ type, passband, stopband, ripple, attenuation }, sos) {
    const sweep = (from, to) => Array.from({ length: 101 }, (_, at) => lossDb(sos, from + ((to - from) * at) / 100));
    const beyond = (edges, below) =>
      edges.length
        ? [...sweep(1e-6, edges[0]), ...sweep(edges[1], 1 - 1e-6)]
        : below
          ? sweep(1e-6, edges)
          : sweep(edges, 1 - 1e-6);
    const passing = type === 'bandpass' ? sweep(...passband) : beyond(passband, type === 'lowpass');
    const stopping = type === 'bandstop' ? sweep(...stopband) : beyond(stopband, type === 'highpass');
    return { passband: ripple - Math.max(...passing), stopband: Math.min(...stopping) - attenuation };
  }

  /** Cutoffs all through the transition bands, and a little past them. */
  function candidateCutoffs({ passband, stopband }) {
    const steps = Array.from({ length: 13 }, (_, at) => (at - 1) / 10);
    const across = (pass, stop) => steps.map((share) => pass * (stop / pass) ** share);
    if (!passband.length) return across(passband, stopband);
    return across(passband[0], stopband[0]).flatMap((low) =>
      across(passband[1], stopband[1]).map((high) => [low, high]),
    );
  }

  test('the mask is met, with no slack at the exact edge', () => {
    fc.assert(
      fc.property(masks, fc.constantFrom(...FAMILIES.slice(0, 4)), (mask, family) => {
        const slack = slackOf(mask, design({ ...mask, family }).sos);
        expect(Math.min(slack.passband, slack.stopband)).toBeGreaterThan(-1e-6);
        expect(slack[mask.exact]).toBeLessThan(1e-6);
      }),
      { numRuns: 200 },
    );
  });

  test('one order less cannot meet it, wherever the cutoff is put', () => {
    fc.assert(
      fc.property(masks, fc.constantFrom(...FAMILIES.slice(0, 4)), (mask, family) => {
        const { order } = design({ ...mask, family });
        fc.pre(order > 1 && order < 16);
        for (const cutoff of candidateCutoffs(mask).filter((edges) => (edges.length ? edges[0] < edges[1] : true))) {
          const shape = shapeOf(family, mask.ripple, mask.attenuation);
          const slack = slackOf(
            mask,
            design({ type: mask.type, family, order: order - 1, cutoff, unit: 'nyquist', ...shape }).sos,
          );
          expect(Math.min(slack.passband, slack.stopband)).toBeLessThan(0);
        }
      }),
      { numRuns: 25 },
    );
  });

  test.each(['passband', 'stopband'])('Bessel is found by search, exact at the %s', (exact) => {
    const mask = {
      type: 'lowpass',
      passband: 0.05,
      stopband: 0.2,
      ripple: 3.0103,
      attenuation: 40,
      exact,
      unit: 'nyquist',
    };
    const { sos, order } = design({ ...mask, family: 'bessel' });
    expect(slackOf(mask, sos)[exact]).toBeCloseTo(0, 6);
    expect(Math.min(...Object.values(slackOf(mask, sos)))).toBeGreaterThan(-1e-6);
    const lower = design({ type: 'lowpass', family: 'bessel', order: order - 1, cutoff: 0.05, unit: 'nyquist' });
    expect(lossDb(lower.sos, 0.2)).toBeLessThan(40);
  });

  test('where no Bessel order will do, the error names a family that will', () => {
    const mask = { type: 'lowpass', passband: 0.2, stopband: 0.3, ripple: 1, attenuation: 40, unit: 'nyquist' };
    const { code, key, message } = errorOf(() => design({ ...mask, family: 'bessel' }));
    expect([code, key]).toEqual(['UNREACHABLE', 'family']);
    expect(message).toContain(`"elliptic" meets it at order ${design({ ...mask, family: 'elliptic' }).order}`);
  });
});

test('a design does not depend on the sample rate used inside, or on the unit', () => {
  fc.assert(
    fc.property(orderSpec(), between(-2, 6), (spec, decades) => {
      const { type, family, order, cutoff } = spec;
      const sampleRate = 10 ** decades;
      const each = (convert) => (cutoff.length ? cutoff.map(convert) : convert(cutoff));
      const warped = each((edge) => prewarp(edge, { sampleRate, unit: 'nyquist' }));
      const byHand = toSections(
        bilinear(toBand(analogPrototype(family, order, shapeOf(family)), type, warped), { sampleRate }),
      );
      const units = { nyquist: 1, 'rad/sample': Math.PI, Hz: sampleRate / 2, 'rad/s': Math.PI * sampleRate };
      for (const [unit, nyquist] of Object.entries(units)) {
        const { sos } = design({ ...spec, unit, cutoff: each((edge) => edge * nyquist) }, { sampleRate });
        expectClose(
          scipy.grid.flatMap((at) => responseOf(sos, at)),
          scipy.grid.flatMap((at) => responseOf(byHand, at)),
          1e-8,
        );
      }
    }),
  );
});
