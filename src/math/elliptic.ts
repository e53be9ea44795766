// Jacobi's elliptic functions by Landen transformations. Arguments are in units of the quarter period K.
import { add, complex, type Complex, divide, multiply, ONE, scale } from './complex.js';

/** k and k′ = √(1 − k²). Near 0 or 1, neither can be recovered from the other, so they travel together. */
export interface Modulus {
  readonly k: number;
  readonly complement: number;
}

export const modulus = (k: number): Modulus => ({ k, complement: Math.sqrt((1 - k) * (1 + k)) });

const swapped = ({ k, complement }: Modulus): Modulus => ({ k: complement, complement: k });

/** Far below rounding, because k multiplies the square of an argument that may be large. Convergence is quadratic. */
const NEGLIGIBLE_MODULUS = 1e-60;

/** The descending moduli k₁, k₂, …, until the elliptic functions have become circular ones. */
function landenSequence({ k, complement }: Modulus): number[] {
  const moduli: number[] = [];
  while (k > NEGLIGIBLE_MODULUS && complement > 0) {
    [k, complement] = [(k / (1 + complement)) ** 2, (2 * Math.sqrt(complement)) / (1 + complement)];
    moduli.push(k);
  }
  return moduli;
}

/** The complete elliptic integral K(k). */
function quarterPeriod(of: Modulus): number {
  if (of.complement === 0) return Infinity;
  return landenSequence(of).reduce((product, k) => product * (1 + k), Math.PI / 2);
}

/** K′/K */
export const periodRatio = (of: Modulus): number => quarterPeriod(swapped(of)) / quarterPeriod(of);

/** The inverse of {@link periodRatio}, by theta series in the nome q = exp(−π·K′/K). */
export function modulusWithPeriodRatio(ratio: number): Modulus {
  // The series converge fast only for a small nome, and k and k′ trade places with K and K′.
  if (ratio < 1) return swapped(modulusWithPeriodRatio(1 / ratio));
  const nome = Math.exp(-Math.PI * ratio);
  let [theta2, theta3, theta4] = [1, 1, 1];
  for (let n = 1; nome ** (n * n) > Number.EPSILON / 8; n++) {
    theta2 += nome ** (n * (n + 1));
    theta3 += 2 * nome ** (n * n);
    theta4 += 2 * (-1) ** n * nome ** (n * n);
  }
  return { k: 4 * Math.exp((-Math.PI * ratio) / 2) * (theta2 / theta3) ** 2, complement: (theta4 / theta3) ** 2 };
}

/** cd(u·K, k) */
export function cd(u: Complex, of: Modulus): Complex {
  const { re, im } = scale(u, Math.PI / 2);
  // sin(π/2 − re) in place of cos(re), which would not be 0 at u = 1.
  const cosine = complex(Math.sin(Math.PI / 2 - re) * Math.cosh(im), -Math.sin(re) * Math.sinh(im));
  return landenSequence(of).reduceRight((w, k) => divide(scale(w, 1 + k), add(ONE, multiply(scale(w, k), w))), cosine);
}

/** The real v for which sn(j·v·K, k) = j·y. */
export function inverseImaginarySn(y: number, of: Modulus): number {
  let previous = of.k;
  for (const k of landenSequence(of)) {
    y = (2 * y) / ((1 + k) * (1 + Math.hypot(1, previous * y)));
    previous = k;
  }
  return (2 / Math.PI) * Math.asinh(y);
}
