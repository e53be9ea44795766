import { argument, complex, type Complex, distance, subtract } from '../math/complex.js';
import { sum } from '../math/numbers.js';
import { narrow, wide, type Wide, wideLog } from '../math/wide.js';

/** H(x) = gain · Π(x − zero) / Π(x − pole), in s or in z. Every complex root is listed with its conjugate. */
export interface Zpk {
  zeros: Complex[];
  poles: Complex[];
  gain: number;
  /** Present only where float64 cannot hold the gain, which is then gain × 2^gainExponent. */
  gainExponent?: number;
}

export function zpk(zeros: Complex[], poles: Complex[], gain: Wide): Zpk {
  const fits = Math.abs(wideLog(gain)) < 650 || gain.exponent === 0;
  return fits
    ? { zeros, poles, gain: narrow(gain) }
    : { zeros, poles, gain: gain.mantissa, gainExponent: gain.exponent };
}

export const gainOf = ({ gain, gainExponent }: Zpk): Wide => wide(gain, gainExponent);

export const hasFiniteRoots = ({ zeros, poles }: Zpk): boolean =>
  [...zeros, ...poles].every(({ re, im }) => Number.isFinite(re) && Number.isFinite(im));

/** Real factors whose product is Π(x − root) at a real x. A root and its conjugate each give their distance. */
export function factorsAt(x: number, roots: readonly Complex[]): number[] {
  return roots.map((root) => (root.im === 0 ? x - root.re : distance(complex(x), root)));
}

/** ln|H(jω)| of an analog filter. */
export function analogLogGain(analog: Zpk, omega: number): number {
  const s = complex(0, omega);
  let total = wideLog(gainOf(analog));
  for (const zero of analog.zeros) total += Math.log(distance(s, zero));
  for (const pole of analog.poles) total -= Math.log(distance(s, pole));
  return total;
}

/** The phase of H(jω) in radians, continuous in ω except at roots on the axis. */
export function analogPhase({ zeros, poles, gain }: Zpk, omega: number): number {
  const s = complex(0, omega);
  // For a root on the right, s − root crosses the branch cut as ω passes it, and root − s does not.
  const angle = (root: Complex): number =>
    root.re > 0 ? Math.PI + argument(subtract(root, s)) : argument(subtract(s, root));
  return (gain < 0 ? Math.PI : 0) + sum(zeros.map(angle)) - sum(poles.map(angle));
}
