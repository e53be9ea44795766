// Equal first-order lags in series, sampled so that they answer straight lines between the samples exactly (the
// triangle-hold equivalent). The bilinear transform would ring where a lag is shorter than a step.
//
// With time in steps, n lags of rate x have all their poles at z = e^(−x). Multiplying their impulse response by that
// denominator leaves e^(−x·t)·B(t), where B is the B-spline of order n. The numerator is this, weighed with each
// sample's share of the input. No term is negative, so nothing cancels however slow the lags are.
import { range, repeat, sum } from '../math/numbers.js';
import { multiplyPolynomials } from '../math/polynomial.js';
import { findRoots } from '../math/roots.js';

/** The B-spline on [k, k + 1] for each k, as a polynomial in t − k with its lowest power first, up to a factor. */
function splinePieces(order: number): number[][] {
  if (order === 1) return [[1]];
  const lower = splinePieces(order - 1);
  const piece = (k: number): number[] => lower[k] ?? repeat(0, order - 1);
  return range(order).map((k) => {
    const falling = multiplyPolynomials([order - k, -1], piece(k - 1));
    return multiplyPolynomials([k, 1], piece(k)).map((rising, power) => rising + falling[power]);
  });
}

/** ∫ v^power · e^(−x·v) dv from 0 to 1, by a series of positive terms. */
function moment(power: number, x: number): number {
  let total = 0;
  for (let n = power + 1, term = 1 / n; term > total * 1e-18; term *= x / ++n) total += term;
  return total * Math.exp(-x);
}

/** From this rate on, nothing is left of one step in the next. */
const FORGETS = 200;

/** For each step back in time: the weight of the input during it, and that weight times how far into the step it lies. */
function weights(order: number, x: number): { whole: number; older: number }[] {
  if (x > FORGETS) return [{ whole: 1, older: order / x }];
  return splinePieces(order).map((piece, k) => {
    const integral = (extra: number): number =>
      Math.exp(-k * x) * sum(piece.map((coefficient, power) => coefficient * moment(power + extra, x)));
    return { whole: integral(0), older: integral(1) };
  });
}

/**
 * Sections of first order, each with a gain of 1 at DC. A pair of slow poles in one section would lose twice the digits.
 * The zeros are real and negative, so no section can overshoot.
 */
function lagSections(numerator: number[], count: number, x: number): number[][] {
  // Only what is about to underflow is left out: cutting off more would make some zeros complex.
  const significant = numerator.filter((one) => one > 1e-200 * numerator[0]);
  const zeros = findRoots(significant)!.map(({ re }) => re);
  const pole = poleOf(x);
  return range(count).map((at) => {
    const zero = zeros[at] ?? 0;
    const gain = (1 - pole) / (1 - zero);
    return [gain, 0 - gain * zero, 0, 1, 0 - pole, 0];
  });
}

const poleOf = (x: number): number => (x > FORGETS ? 0 : Math.exp(-x));

/** 1 / (1 + s/x)^order, with s in radians a step. */
export function sampledSmooth(order: number, x: number): number[][] {
  const steps = weights(order, x);
  const numerator = repeat(0, steps.length + 1);
  steps.forEach(({ whole, older }, k) => {
    numerator[k] += whole - older;
    numerator[k + 1] += older;
  });
  return lagSections(numerator, order, x);
}

/** gain · s / (1 + s/x)^order. The difference comes first, so that a large offset costs no digits. */
export function sampledSlope(order: number, x: number, gain: number): number[][] {
  const pole = poleOf(x);
  const numerator = weights(order, x).map(({ whole }) => whole);
  return [[gain * (1 - pole), -gain * (1 - pole), 0, 1, 0 - pole, 0], ...lagSections(numerator, order - 1, x)];
}
