import type { Complex } from '../math/complex.js';
import { repeat } from '../math/numbers.js';
import { expand, realFactors } from '../math/polynomial.js';
import { narrow, type Wide, wideProduct } from '../math/wide.js';
import { orderSections } from './ordering.js';
import { pairRoots, type RootGroup } from './pairing.js';
import { gainOf, type Zpk } from './zpk.js';

/** Three coefficients of z⁻¹ with these roots, after `delay` leading zeros. */
function coefficients(roots: readonly Complex[], delay: number): number[] {
  const [c0, c1, c2] = [...repeat(0, delay), ...expand(realFactors(roots)), 0, 0];
  // Roots that the mathematics puts on the unit circle miss it by a rounding or two.
  const onCircle = roots.length === 2 && roots[0].im !== 0 && Math.abs(c2 - 1) <= 4 * Number.EPSILON;
  return [c0, c1, onCircle ? 1 : c2];
}

export function monicSection({ zeros, poles }: RootGroup): number[] {
  return [...coefficients(zeros, poles.length - zeros.length), ...coefficients(poles, 0)];
}

export function withGain(section: readonly number[], gain: number): number[] {
  return section.map((coefficient, index) => (index < 3 ? coefficient * gain + 0 : coefficient));
}

/** Gives monic sections their gains, and the last one whatever is left of `total`. */
export function spreadGain(monic: readonly number[][], gains: readonly number[], total: Wide): number[][] {
  const leading = gains.slice(0, monic.length - 1);
  const rest = narrow(wideProduct(total, [], leading));
  return monic.map((section, at) => withGain(section, leading[at] ?? rest));
}

/**
 * Second-order sections for a digital filter. One overall gain could overflow or underflow, so it is spread out: the
 * cascade up to each section peaks near 1.
 */
export function sectionsFromRoots(digital: Zpk): number[][] {
  const monic = pairRoots(digital.zeros, digital.poles).map(monicSection);
  if (monic.length < 2) return spreadGain([monic[0] ?? [1, 0, 0, 1, 0, 0]], [], gainOf(digital));
  const places = orderSections(monic);
  const gains = places.map(({ gain }) => gain);
  return spreadGain(
    places.map(({ index }) => monic[index]),
    gains,
    gainOf(digital),
  );
}
