import { complex, type Complex, withConjugate } from '../../math/complex.js';
import {
  cd,
  inverseImaginarySn,
  type Modulus,
  modulus,
  modulusWithPeriodRatio,
  periodRatio,
} from '../../math/elliptic.js';
import { repeat, rippleFactor } from '../../math/numbers.js';
import { discrimination, type Family, type Losses, lowpassWith, pairPositions, rippledDcGain } from './family.js';

/** k₁ = ε of the passband ÷ ε of the stopband. */
const lossModulus = (losses: Losses): Modulus => modulus(1 / discrimination(losses));

/** k = passband edge ÷ stopband edge, from the degree equation n·K′/K = K₁′/K₁. */
const edgeModulus = (order: number, losses: Losses): Modulus =>
  modulusWithPeriodRatio(periodRatio(lossModulus(losses)) / order);

/** Equal ripple in both bands: the steepest for its order. The cutoff is where the loss last equals `ripple`. */
export const elliptic: Family = {
  title: 'Elliptic',
  shapeKeys: ['ripple', 'attenuation'],

  prototype(order, losses) {
    const selectivity = edgeModulus(order, losses);
    const damping = inverseImaginarySn(1 / rippleFactor(losses.ripple), lossModulus(losses)) / order;
    // Zeros at j / (k·cd(u·K)), and poles at j·cd((u − j·damping)·K).
    const zeroAt = (u: number): Complex => complex(0, 1 / (selectivity.k * cd(complex(u), selectivity).re));
    const poleAt = (u: number): Complex => {
      const { re, im } = cd(complex(u, -damping), selectivity);
      return complex(-im, re);
    };
    const positions = pairPositions(order);
    return lowpassWith(
      positions.map(zeroAt).flatMap(withConjugate),
      [...positions.map(poleAt).flatMap(withConjugate), ...repeat(complex(poleAt(1).re), order % 2)],
      rippledDcGain(order, losses.ripple),
    );
  },

  edges: (order, losses) => ({ pass: 1, stop: 1 / edgeModulus(order, losses).k }),
  orderFor: (edgeRatio, losses) => periodRatio(lossModulus(losses)) / periodRatio(modulus(1 / edgeRatio)),
};
