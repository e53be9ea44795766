import { leastSquares } from './least-squares.js';
import { range } from './numbers.js';

/** Where a positive function is known, and how much an error counts there. */
export interface Sampled {
  x: Float64Array;
  values: Float64Array;
  weights: Float64Array;
}

/** Polynomials with the highest power first. */
export interface RationalFit {
  above: number[];
  below: number[];
  /** The largest weighted |ln(fit / value)|. */
  error: number;
}

const ROUNDS = 12;

function valueOf(polynomial: readonly number[], x: number): number {
  let value = 0;
  for (const coefficient of polynomial) value = value * x + coefficient;
  return value;
}

/**
 * Ratios of polynomials of these degrees that are 1 at x = 0 and positive at every sample, with the best first.
 *
 * Each round solves above − value·below ≈ 0. Dividing by the last round's value·below makes that the relative error,
 * and weighting by the last errors (Lawson's rule) evens out its peaks.
 */
export function fitRational({ x, values, weights }: Sampled, aboveDegree: number, belowDegree: number): RationalFit[] {
  const { length } = x;
  const [emphasis, last] = [new Float64Array(length).fill(1), new Float64Array(length).fill(1)];
  const columns = range(aboveDegree + belowDegree).map(() => new Float64Array(length));
  const target = new Float64Array(length);
  const fits: RationalFit[] = [];

  for (let round = 0; round < ROUNDS; round++) {
    for (let at = 0; at < length; at++) {
      const weight = (weights[at] * Math.sqrt(emphasis[at])) / (values[at] * last[at]);
      for (let k = 0, term = weight; k < aboveDegree; k++) columns[k][at] = term *= x[at];
      for (let k = 0, term = -weight * values[at]; k < belowDegree; k++) columns[aboveDegree + k][at] = term *= x[at];
      target[at] = weight * (values[at] - 1);
    }
    const solution = leastSquares(columns, target);
    const above = [1, ...solution.slice(0, aboveDegree)].reverse();
    const below = [1, ...solution.slice(aboveDegree)].reverse();

    let [error, isPositive] = [0, true];
    for (let at = 0; at < length; at++) {
      const [top, bottom] = [valueOf(above, x[at]), valueOf(below, x[at])];
      const own = weights[at] * Math.abs(Math.log(Math.abs(top / bottom / values[at])));
      isPositive &&= top > 0 && bottom > 0;
      error = Math.max(error, own);
      last[at] = Math.abs(bottom);
      // The first rounds only find the denominator's size.
      if (round >= 2) emphasis[at] *= own + 1e-12;
    }
    if (isPositive && Number.isFinite(error)) fits.push({ above, below, error });
    if (!(error > 1e-7)) break;
  }
  return fits.sort((a, b) => a.error - b.error);
}
