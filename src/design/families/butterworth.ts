import { complex, type Complex, withConjugate } from '../../math/complex.js';
import { repeat, rippleFactor } from '../../math/numbers.js';
import { discrimination, type Family, pairPositions } from './family.js';

/** Evenly spread over the left half of the unit circle. */
export function butterworthPoles(order: number): Complex[] {
  const angles = pairPositions(order).map((position) => (position * Math.PI) / 2);
  const pairs = angles.flatMap((angle) => withConjugate(complex(-Math.sin(angle), Math.cos(angle))));
  return [...pairs, ...repeat(complex(-1), order % 2)];
}

/** |H|² = 1 / (1 + ω²ⁿ): the flattest passband. The cutoff is the −3 dB point. */
export const butterworth: Family = {
  title: 'Butterworth',
  shapeKeys: [],
  prototype: (order) => ({ zeros: [], poles: butterworthPoles(order), gain: 1 }),
  edges: (order, { ripple, attenuation }) => ({
    pass: rippleFactor(ripple) ** (1 / order),
    stop: rippleFactor(attenuation) ** (1 / order),
  }),
  orderFor: (edgeRatio, losses) => Math.log(discrimination(losses)) / Math.log(edgeRatio),
};
