import fc from 'fast-check';

/** Evenly spread, unlike fc.double, which favours the extremes of the exponent. */
export const between = (low, high) => fc.integer({ min: 0, max: 1e6 }).map((n) => low + ((high - low) * n) / 1e6);

export const FAMILIES = ['butterworth', 'chebyshev1', 'chebyshev2', 'elliptic', 'bessel'];
export const BANDS = ['lowpass', 'highpass', 'bandpass', 'bandstop'];

export const shapeOf = (family, ripple = 1, attenuation = 60) =>
  ({ chebyshev1: { ripple }, chebyshev2: { attenuation }, elliptic: { ripple, attenuation } })[family] ?? {};

/** A spec by order, with frequencies below 1: fractions of Nyquist, or Hz at a sample rate of 2. */
export const orderSpec = (highestOrder = 10) =>
  fc
    .tuple(
      fc.constantFrom(...BANDS),
      fc.constantFrom(...FAMILIES),
      fc.integer({ min: 1, max: highestOrder }),
      between(0.02, 0.5),
      between(1.2, 1.9),
    )
    .map(([type, family, order, low, ratio]) => ({
      type,
      family,
      order,
      cutoff: type.startsWith('band') ? [low, low * ratio] : low,
      ...shapeOf(family),
    }));
