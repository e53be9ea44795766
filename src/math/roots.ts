import {
  add,
  complex,
  type Complex,
  distance,
  divide,
  magnitude,
  multiply,
  ONE,
  polar,
  scale,
  subtract,
  withConjugate,
  ZERO,
} from './complex.js';
import { accurateValue } from './horner.js';
import { largest, range, repeat } from './numbers.js';
import { type Polynomial, quadraticRoots, withoutTrailingZeros } from './polynomial.js';

/** Convergence takes a few dozen rounds; this only bounds the time spent on a polynomial that float64 cannot solve. */
const MOST_ROUNDS = 200;

/**
 * The roots of a polynomial whose first coefficient is not 0, with complex ones in exact conjugate pairs; or
 * `undefined` if they cannot be found.
 */
export function findRoots(polynomial: Polynomial): Complex[] | undefined {
  const reduced = withoutTrailingZeros(polynomial);
  const atOrigin = repeat(ZERO, polynomial.length - reduced.length);
  const [a, b, c] = reduced;
  if (reduced.length === 1) return atOrigin;
  if (reduced.length === 2) return [complex(-b / a), ...atOrigin];
  if (reduced.length === 3) return [...quadraticRoots(a, b, c), ...atOrigin];

  // Scaling by a power of two is exact, and keeps the extended arithmetic in range.
  const unit = 2 ** Math.floor(Math.log2(largest(reduced.map(Math.abs))));
  const scaled = reduced.map((coefficient) => coefficient / unit);
  const roots = mirrored(mergeClusters(scaled, aberth(scaled)));
  return roots.length === reduced.length - 1 ? [...roots, ...atOrigin] : undefined;
}

/** Starting points on circles whose radii come from the Newton polygon, so roots may differ by many decades. */
function startingPoints(polynomial: Polynomial): Complex[] {
  const heights = polynomial.map((coefficient) => Math.log(Math.abs(coefficient)));
  const points: Complex[] = [];
  for (let from = 0; from < heights.length - 1;) {
    const slopes = heights.slice(from + 1).map((height, index) => (height - heights[from]) / (index + 1));
    const steepest = largest(slopes);
    const roots = slopes.lastIndexOf(steepest) + 1;
    if (roots === 0) break;
    // The offset keeps the points off the real axis and unlike each other's mirror images.
    const offset = 0.7 + from;
    points.push(...range(roots).map((k) => polar(Math.exp(steepest), offset + (2 * Math.PI * k) / roots)));
    from += roots;
  }
  return points;
}

/** The Aberth–Ehrlich method: Newton's step for each root, pushed away from the others. */
function aberth(polynomial: Polynomial): Complex[] {
  const roots = startingPoints(polynomial);
  const moving = new Set(roots.keys());
  for (let round = 0; round < MOST_ROUNDS && moving.size > 0; round++) {
    for (const k of moving) {
      const { logMagnitude, logError, newtonStep } = accurateValue(polynomial, roots[k]);
      const push = roots.reduce((total, root, j) => (j === k ? total : add(total, inverseGap(roots[k], root))), ZERO);
      const step = divide(newtonStep, subtract(ONE, multiply(newtonStep, push)));
      const canImprove = logMagnitude > logError && Number.isFinite(magnitude(step));
      if (canImprove) roots[k] = subtract(roots[k], step);
      if (!canImprove || magnitude(step) <= 4 * Number.EPSILON * magnitude(roots[k])) moving.delete(k);
    }
  }
  return roots;
}

const inverseGap = (a: Complex, b: Complex): Complex => divide(ONE, subtract(a, b));

/** A repeated root scatters into a ring, at any precision. Puts each such ring back on its centre. */
function mergeClusters(polynomial: Polynomial, roots: readonly Complex[]): Complex[] {
  const isUnresolved = (x: Complex): boolean => {
    const { logMagnitude, logError } = accurateValue(polynomial, x);
    return logMagnitude <= logError + 1;
  };
  // Two roots belong together if the polynomial cannot be told from 0 anywhere between them.
  const areOne = (a: Complex, b: Complex): boolean =>
    distance(a, b) <= 16 * Number.EPSILON * magnitude(a) ||
    [0.5, 0.21, 0.83].every((share) => isUnresolved(add(a, scale(subtract(b, a), share))));

  const clusters: Complex[][] = [];
  for (const root of roots) {
    const home = clusters.find(([first]) => distance(first, root) < 2 * magnitude(root) && areOne(first, root));
    if (home) home.push(root);
    else clusters.push([root]);
  }
  return clusters.flatMap((ring) => (ring.length > 1 ? repeat(centreOf(polynomial, ring), ring.length) : ring));
}

/** An m-fold root is a simple root of derivative m − 1, where Newton's method is accurate again. */
function centreOf(polynomial: Polynomial, ring: readonly Complex[]): Complex {
  let derivative = polynomial;
  for (let order = 1; order < ring.length; order++) {
    derivative = derivative.slice(0, -1).map((coefficient, at, { length }) => (coefficient * (length - at)) / order);
  }
  let centre = scale(ring.reduce(add), 1 / ring.length);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { newtonStep } = accurateValue(derivative, centre);
    if (!(magnitude(newtonStep) > (Number.EPSILON * magnitude(centre)) / 4)) break;
    centre = subtract(centre, newtonStep);
  }
  return centre;
}

/** Makes nearly real roots real, and the lower half-plane the exact mirror image of the upper. */
function mirrored(roots: readonly Complex[]): Complex[] {
  const isReal = (root: Complex): boolean => Math.abs(root.im) <= 1e-10 * Math.abs(root.re);
  return roots.flatMap((root) => (isReal(root) ? [complex(root.re)] : root.im > 0 ? withConjugate(root) : []));
}
