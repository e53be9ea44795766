import {
  add,
  complex,
  type Complex,
  divide,
  magnitude,
  multiply,
  ONE,
  scale,
  subtract,
  withConjugate,
  ZERO,
} from './complex.js';
import { solveLinearSystem } from './linear-system.js';
import { largest, range, repeat } from './numbers.js';

const known = new Map<number, readonly Complex[]>();

/**
 * The roots of the reverse Bessel polynomial: the poles of the Bessel lowpass with a delay of 1 s. Found from its
 * coefficients they lose most digits by order 24, so Newton's method solves Σ_{j≠k} 1/(s_k − s_j) = 1 + n/s_k instead.
 */
export function besselRoots(order: number): readonly Complex[] {
  if (!known.has(order)) known.set(order, solve(order));
  return known.get(order)!;
}

function solve(order: number): Complex[] {
  let roots = firstGuess(order);
  for (let change = Infinity, round = 0; !(change < 1e-10); round++) {
    if (round === 100) throw new Error(`The Bessel poles of order ${order} did not converge.`);
    const steps = solveLinearSystem(range(order).map((k) => newtonRow(roots, k)));
    roots = roots.map((root, k) => subtract(root, steps[k]));
    change = largest(steps.map((step, k) => magnitude(step) / magnitude(roots[k])));
  }
  // Rounding leaves the two halves not quite mirror images.
  const pairs = Math.floor(order / 2);
  roots.sort((a, b) => b.im - a.im);
  return [...roots.slice(0, pairs).flatMap(withConjugate), ...repeat(complex(roots[pairs].re), order % 2)];
}

/** The roots lie near an arc from −0.66·ν on the real axis toward ±j·ν, with ν = order + ½. */
function firstGuess(order: number): Complex[] {
  const size = order + 0.5;
  return range(order).map((k) => {
    const position = (2 * k + 1 - order) / size;
    const height = position * (0.87 + 0.11 * position ** 4);
    return scale(complex(-0.66 * (1 - height ** 2) ** 0.6, height), size);
  });
}

/** Row k of the Jacobian, followed by the residual of equation k. */
function newtonRow(roots: readonly Complex[], k: number): Complex[] {
  const inverses = roots.map((root, j) => (j === k ? ZERO : divide(ONE, subtract(roots[k], root))));
  const row = inverses.map((inverse) => multiply(inverse, inverse));
  const pull = divide(complex(roots.length), roots[k]);
  row[k] = subtract(divide(pull, roots[k]), row.reduce(add));
  return [...row, subtract(inverses.reduce(add), add(ONE, pull))];
}
