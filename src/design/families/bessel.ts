import { LIMITS } from '../../base/limits.js';
import { besselRoots } from '../../math/bessel-roots.js';
import { magnitude, scale } from '../../math/complex.js';
import { lowestWhere, range, rippleFactor, sum } from '../../math/numbers.js';
import type { BesselNorm } from '../spec.js';
import { type Family, type Losses, lowpassWith } from './family.js';

/** The frequency at which 1/|H|² = 1 + ε², for the filter with a delay of 1 s. */
function frequencyOfLoss(order: number, epsilon: number): number {
  const reachesLoss = (omega: number): boolean => {
    // 1/|H|² is a series in ω² with positive terms only, so it can be summed without the poles and without cancelling.
    let [term, total] = [1, 0];
    for (let k = 0; k < order; k++) {
      term *= (2 * (order - k) * omega ** 2) / ((k + 1) * (2 * order - k) * (2 * (order - k) - 1));
      total += term;
    }
    return total >= epsilon ** 2;
  };
  return lowestWhere(reachesLoss, 1e-100, 1e100);
}

const halfPowerFrequency = (order: number): number => frequencyOfLoss(order, 1);

/** The frequency of the 1 s filter that each norm moves to the cutoff. */
const REFERENCE_FREQUENCY: Record<BesselNorm, (order: number) => number> = {
  magnitude: halfPowerFrequency,
  // The geometric mean of the poles, which gives Butterworth's asymptotes.
  phase: (order) => Math.exp(sum(besselRoots(order).map((root) => Math.log(magnitude(root)))) / order),
  delay: () => 1,
};

function edges(order: number, { ripple, attenuation }: Losses): { pass: number; stop: number } {
  const cutoff = halfPowerFrequency(order);
  return {
    pass: frequencyOfLoss(order, rippleFactor(ripple)) / cutoff,
    stop: frequencyOfLoss(order, rippleFactor(attenuation)) / cutoff,
  };
}

/** The flattest delay, so pulses keep their shape. By default the cutoff is the −3 dB point. */
export const bessel: Family = {
  title: 'Bessel',
  shapeKeys: ['norm'],

  prototype(order, { norm }) {
    const factor = 1 / REFERENCE_FREQUENCY[norm](order);
    const poles = besselRoots(order).map((root) => scale(root, factor));
    return lowpassWith([], poles);
  },

  edges,

  // Higher orders tend to a Gaussian and do not keep getting steeper, so there is no formula: try each.
  orderFor(edgeRatio, losses) {
    const orders = range(LIMITS.order).map((index) => index + 1);
    const isSteepEnough = (order: number): boolean => {
      const { pass, stop } = edges(order, losses);
      return stop / pass <= edgeRatio * (1 + 1e-12);
    };
    return orders.find(isSteepEnough) ?? Infinity;
  },
};
