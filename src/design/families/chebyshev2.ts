import { complex, divide, ONE, withConjugate } from '../../math/complex.js';
import { rippleFactor } from '../../math/numbers.js';
import { chebyshevEdgeRatio, chebyshevOrder, chebyshevPoles } from './chebyshev1.js';
import { type Family, lowpassWith, pairPositions } from './family.js';

/**
 * |H|² = 1 / (1 + ε² / Tₙ²(1/ω)): a flat passband and equal ripple in the stopband. The cutoff is where the loss first
 * reaches `attenuation`.
 */
export const chebyshev2: Family = {
  title: 'Chebyshev II',
  shapeKeys: ['attenuation'],
  prototype: (order, { attenuation }) =>
    lowpassWith(
      pairPositions(order).flatMap((position) => withConjugate(complex(0, 1 / Math.cos((position * Math.PI) / 2)))),
      chebyshevPoles(order, 1 / rippleFactor(attenuation)).map((pole) => divide(ONE, pole)),
    ),
  edges: (order, losses) => ({ pass: 1 / chebyshevEdgeRatio(order, losses), stop: 1 }),
  orderFor: chebyshevOrder,
};
