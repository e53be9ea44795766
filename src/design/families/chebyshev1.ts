import { complex, type Complex } from '../../math/complex.js';
import { rippleFactor } from '../../math/numbers.js';
import { butterworthPoles } from './butterworth.js';
import { discrimination, type Family, type Losses, lowpassWith, rippledDcGain } from './family.js';

/** The left roots of 1 + ε²·Tₙ²(s/j): Butterworth's circle, pressed into an ellipse. */
export function chebyshevPoles(order: number, epsilon: number): Complex[] {
  const spread = Math.asinh(1 / epsilon) / order;
  return butterworthPoles(order).map(({ re, im }) => complex(re * Math.sinh(spread), im * Math.cosh(spread)));
}

/** Stopband edge ÷ passband edge, from Tₙ(x) = cosh(n·acosh x). It is the same for both Chebyshev families. */
export const chebyshevEdgeRatio = (order: number, losses: Losses): number =>
  Math.cosh(Math.acosh(discrimination(losses)) / order);

export const chebyshevOrder = (edgeRatio: number, losses: Losses): number =>
  Math.acosh(discrimination(losses)) / Math.acosh(edgeRatio);

/** |H|² = 1 / (1 + ε²·Tₙ²(ω)): equal ripple in the passband. The cutoff is where the loss last equals `ripple`. */
export const chebyshev1: Family = {
  title: 'Chebyshev I',
  shapeKeys: ['ripple'],
  prototype: (order, { ripple }) =>
    lowpassWith([], chebyshevPoles(order, rippleFactor(ripple)), rippledDcGain(order, ripple)),
  edges: (order, losses) => ({ pass: 1, stop: chebyshevEdgeRatio(order, losses) }),
  orderFor: chebyshevOrder,
};
