// Roots that users give, directly or as the coefficients of a polynomial.
import { invalid, quote, TustinError } from '../base/error.js';
import { checkList, isRecord } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import {
  argument,
  complex,
  type Complex,
  conjugate,
  distance,
  magnitude,
  polar,
  scale,
  withConjugate,
} from '../math/complex.js';
import { accurateValue } from '../math/horner.js';
import { DB_PER_NEPER, smallest, sum } from '../math/numbers.js';
import type { Polynomial } from '../math/polynomial.js';
import { findRoots } from '../math/roots.js';
import { TOLERANCE_DB } from './realize.js';

/** Relative distance within which a root counts as on the stability boundary, where rounded coefficients leave it. */
const ON_BOUNDARY = 1e-13;

/** Checks a list of numbers, [re, im] pairs or { re, im } objects, in which complex roots come with their conjugates. */
export function readRoots(key: string, value: unknown): Complex[] {
  const allowed = 'a list of roots, each a number or [re, im]';
  const waiting = checkList(key, value, allowed, LIMITS.roots).map((item) => {
    const parts: unknown = typeof item === 'number' ? [item, 0] : isRecord(item) ? [item.re, item.im] : item;
    const isPair = Array.isArray(parts) && parts.length === 2 && Number.isFinite(parts[0]) && Number.isFinite(parts[1]);
    if (!isPair) throw invalid(key, item, allowed);
    const [re, im] = parts as number[];
    // Other tools leave a trace of an imaginary part on real roots.
    return complex(re, Math.abs(im) <= ON_BOUNDARY * Math.abs(re) ? 0 : im);
  });
  const roots: Complex[] = [];
  for (let root = waiting.shift(); root; root = waiting.shift()) {
    const mirror = conjugate(root);
    if (root.im !== 0) {
      const misses = waiting.map((other) => (other.im * mirror.im > 0 ? distance(other, mirror) : Infinity));
      if (!(smallest(misses) <= 1e-9 * magnitude(root))) {
        const problem = `${key} has ${quote([root.re, root.im])} without its conjugate, as no real filter does.`;
        throw new TustinError('INVALID_VALUE', key, `${problem} Add ${quote([mirror.re, mirror.im])}.`);
      }
      waiting.splice(misses.indexOf(smallest(misses)), 1);
    }
    roots.push(...(root.im === 0 ? [root] : withConjugate(root)));
  }
  return roots;
}

/** The roots of a polynomial in s, checked against the polynomial itself along the frequency axis. */
export function analogRoots(key: string, polynomial: Polynomial): Complex[] {
  const roots = checkedRoots(key, polynomial, ({ re, im }) =>
    complex(0, Math.abs(im) + Math.max(Math.abs(re), 1e-3 * Math.abs(im))),
  );
  return roots.map((root) => (Math.abs(root.re) <= ON_BOUNDARY * Math.abs(root.im) ? complex(0, root.im) : root));
}

/** The roots of a polynomial in z, checked against the polynomial itself along the unit circle. */
export function digitalRoots(key: string, polynomial: Polynomial): Complex[] {
  const offCircle = (root: Complex): number => Math.abs(1 - magnitude(root));
  const roots = checkedRoots(key, polynomial, (root) =>
    polar(1, Math.abs(argument(root)) + Math.min(1, Math.max(offCircle(root), 1e-3))),
  );
  return roots.map((root) => (offCircle(root) <= ON_BOUNDARY ? scale(root, 1 / magnitude(root)) : root));
}

function checkedRoots(key: string, polynomial: Polynomial, probeNear: (root: Complex) => Complex): Complex[] {
  const roots = findRoots(polynomial);
  const agreesAt = (x: Complex): boolean => {
    const { logMagnitude, logError } = accurateValue(polynomial, x);
    // Beside a many-fold root the polynomial is too small to evaluate, and there is nothing to compare with.
    if (logMagnitude < logError + Math.log(1e6) || logMagnitude === -Infinity) return true;
    const fromRoots = Math.log(Math.abs(polynomial[0])) + sum(roots!.map((root) => Math.log(distance(x, root))));
    return Math.abs(fromRoots - logMagnitude) * DB_PER_NEPER <= TOLERANCE_DB / 10;
  };
  if (roots?.every((root) => Number.isFinite(magnitude(root)) && agreesAt(probeNear(root)))) return roots;
  throw new TustinError(
    'PRECISION',
    key,
    `float64 cannot factor the polynomial of degree ${polynomial.length - 1} in ${key} to within ${TOLERANCE_DB} dB. ` +
      'Give the filter in factors instead: as roots, as a product in an expression, or as sections.',
  );
}
