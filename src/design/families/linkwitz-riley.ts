import { butterworth, butterworthPoles } from './butterworth.js';
import type { Family, Losses } from './family.js';

const halved = ({ ripple, attenuation }: Losses): Losses => ({ ripple: ripple / 2, attenuation: attenuation / 2 });

/** A Butterworth filter twice over, so −6 dB at the cutoff. Its lowpass and highpass add up to an allpass. */
export const linkwitzRiley: Family = {
  title: 'Linkwitz-Riley',
  shapeKeys: [],
  isCrossover: true,
  prototype: (order) => ({ zeros: [], poles: [order / 2, order / 2].flatMap(butterworthPoles), gain: 1 }),
  edges: (order, losses) => butterworth.edges(order / 2, halved(losses)),
  orderFor: (edgeRatio, losses) => 2 * Math.ceil(butterworth.orderFor(edgeRatio, halved(losses)) - 1e-9),
};
