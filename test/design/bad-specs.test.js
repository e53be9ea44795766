import fc from 'fast-check';
import { expect, test } from 'vitest';
import { design, LIMITS, TustinError } from 'tustin';
import { errorOf, viaJson } from '../support/signals.js';

const lowpass = { type: 'lowpass', cutoff: 10 };
const mask = { type: 'lowpass', passband: 10, stopband: 20, ripple: 1, attenuation: 40 };

test.each(
  [
    [{ ...lowpass, cutoff: 50 }, 'ABOVE_NYQUIST', 'cutoff', 'cutoff 50 Hz is not below half the sample rate (50 Hz)'],
    [{ ...lowpass, cutoff: 0 }, 'INVALID_VALUE', 'cutoff', 'above 0, not 0'],
    [{ ...lowpass, cutoff: '10' }, 'INVALID_VALUE', 'cutoff', 'Leave out the quotes'],
    [{ ...lowpass, cutoff: [1, 2] }, 'INVALID_VALUE', 'cutoff', 'one frequency'],
    [{ type: 'bandpass', cutoff: [20, 10] }, 'INVALID_VALUE', 'cutoff', 'Swap'],
    [{ type: 'lowpass' }, 'MISSING_KEY', 'cutoff', 'cutoff is missing'],
    [{ type: 'lowpass', cutof: 10 }, 'UNKNOWN_KEY', 'cutof', 'Did you mean "cutoff"?'],
    [{ ...lowpass, sampleRate: 100 }, 'UNKNOWN_KEY', 'sampleRate', 'The keys are'],
    [{ Type: 'lowpass' }, 'UNKNOWN_KEY', 'Type', 'Did you mean "type"?'],
    [{ type: 'low-pass' }, 'INVALID_VALUE', 'type', 'Did you mean "lowpass"?'],
    [{ type: 'constructor' }, 'INVALID_VALUE', 'type', 'lowpass'],
    [{ ...lowpass, order: 2.5 }, 'INVALID_VALUE', 'order', 'a whole number from 1 to 128, not 2.5'],
    [{ ...lowpass, order: 129 }, 'LIMIT_EXCEEDED', 'order', 'from 1 to 128'],
    [{ ...lowpass, ripple: 1 }, 'INVALID_VALUE', 'ripple', 'set family to chebyshev1 or elliptic'],
    [{ ...lowpass, family: 'chebyshev2' }, 'MISSING_KEY', 'attenuation', 'dB'],
    [{ ...lowpass, cutoff: 1e-7 }, 'PRECISION', 'cutoff', 'decimate first, or use a timed filter'],
    [
      { ...lowpass, family: 'elliptic', order: 100, ripple: 1, attenuation: 40 },
      'PRECISION',
      'cutoff',
      'Lower the order',
    ],
    [{ ...mask, order: 4 }, 'INVALID_VALUE', 'order', 'cannot go with passband'],
    [{ ...mask, stopband: 5 }, 'INVALID_VALUE', 'stopband', 'above the passband'],
    [{ ...mask, attenuation: 0.5 }, 'INVALID_VALUE', 'attenuation', 'more than the ripple'],
    [{ ...mask, ripple: -1 }, 'INVALID_VALUE', 'ripple', 'positive dB'],
    [{ ...mask, stopband: 10.001 }, 'LIMIT_EXCEEDED', 'stopband', '"elliptic" meets it at order'],
    [{ type: 'notch', frequency: 40, q: 0.5 }, 'INVALID_VALUE', 'q', 'above 0.8'],
    [{ type: 'peaking', frequency: 10 }, 'MISSING_KEY', 'gain', 'dB'],
    [{ type: 'pid' }, 'MISSING_KEY', 'kp', 'at least one'],
    [{ type: 'analog' }, 'MISSING_KEY', 'expression', 'numerator'],
    [{ type: 'analog', expression: 's', poles: [] }, 'INVALID_VALUE', 'poles', 'one form'],
    [{ type: 'analog', poles: [[-1, 2]] }, 'INVALID_VALUE', 'poles', 'Add [-1, -2]'],
    [{ type: 'analog', poles: [-1], match: 60 }, 'ABOVE_NYQUIST', 'match', '50 Hz'],
    [{ type: 'analog', poles: [200] }, 'INVALID_VALUE', 'sampleRate', 'z = ∞'],
    [{ type: 'analog', numerator: [1], denominator: [0, 0] }, 'INVALID_VALUE', 'denominator', 'other than 0'],
    [{ type: 'analog', numerator: [1], denominator: Array(1e6).fill(1) }, 'LIMIT_EXCEEDED', 'denominator', '257'],
    [{ type: 'digital', sos: [[1, 0, 0, 0, 0, 0]] }, 'INVALID_VALUE', 'sos', 'row 1'],
    [{ type: 'digital', b: [1], a: [0, 1] }, 'INVALID_VALUE', 'a', 'start with 0'],
    [[], 'INVALID_VALUE', 'spec', 'at least one'],
    [Array(LIMITS.chain + 1).fill(lowpass), 'LIMIT_EXCEEDED', 'spec', '64'],
    [null, 'INVALID_VALUE', 'spec', 'not null'],
  ].map(([spec, ...rest]) => [...rest, spec]),
)('%s for %s: %s', (code, key, words, spec) => {
  const error = errorOf(() => design(spec, { sampleRate: 100 }));
  expect([error.code, error.key]).toEqual([code, key]);
  expect(error.message).toContain(words);
});

test('Hz needs a sample rate', () => {
  expect(errorOf(() => design(lowpass))).toMatchObject({ code: 'MISSING_KEY', key: 'sampleRate' });
});

test('an error in a chain says which filter', () => {
  const error = errorOf(() => design([lowpass, { ...lowpass, order: 0 }], { sampleRate: 100 }));
  expect(error).toMatchObject({ index: 1, key: 'order', message: expect.stringMatching(/^Filter 2 of 2: order/) });
});

test('a design is plain data, and holds its own copy of the spec', () => {
  const spec = { type: 'bandpass', cutoff: [5, 10] };
  const result = design(spec, { sampleRate: 100 });
  spec.cutoff[0] = 1;
  expect(viaJson(result)).toEqual({ ...result, spec: { type: 'bandpass', cutoff: [5, 10] } });
});

test('any values in a spec give a finite design or a TustinError', () => {
  const value = fc.oneof(
    fc.double(),
    fc.double({ min: 0, max: 60 }),
    fc.array(fc.double(), { maxLength: 5 }),
    fc.anything({ maxDepth: 1 }),
  );
  const valid = fc.constantFrom(
    { ...lowpass, family: 'elliptic', order: 3, ripple: 1, attenuation: 40 },
    { ...mask, family: 'chebyshev2' },
    { type: 'bandstop', cutoff: [5, 10], family: 'bessel', order: 3 },
    { type: 'notch', frequency: 5, q: 3, harmonics: 2 },
    { type: 'lowshelf', frequency: 5, q: 1, gain: 3 },
    { type: 'analog', numerator: [1, 2], denominator: [1, 2, 3, 1], match: 3 },
    { type: 'analog', zeros: [1], poles: [-1, -2], gain: 2 },
    { type: 'pid', kp: 1, ki: 1, kd: 1, rolloff: 5 },
    { type: 'digital', b: [1, 2, 3, 4], a: [1, 0.5] },
  );
  fc.assert(
    fc.property(valid, fc.nat(), value, (spec, pick, replacement) => {
      const keys = Object.keys(spec);
      try {
        return design({ ...spec, [keys[pick % keys.length]]: replacement }, { sampleRate: 100 })
          .sos.flat()
          .every(Number.isFinite);
      } catch (error) {
        return error instanceof TustinError;
      }
    }),
    { numRuns: 10_000 },
  );
});
