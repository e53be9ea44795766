// Arithmetic on rational functions of s that keeps factors apart: expanded, a repeated root would scatter.
import { repeat, sum } from '../../math/numbers.js';
import { expand, type Polynomial, withoutLeadingZeros, withoutTrailingZeros } from '../../math/polynomial.js';

/** gain · Π above / Π below, where each factor is monic and none stands on both sides. */
export interface Rational {
  gain: number;
  above: Polynomial[];
  below: Polynomial[];
}

export const constant = (gain: number): Rational => ({ gain, above: [], below: [] });

export const S: Rational = { gain: 1, above: [[1, 0]], below: [] };

export function degreeOf({ above, below }: Rational): number {
  const degree = (factors: Polynomial[]): number => sum(factors.map(({ length }) => length - 1));
  return Math.max(degree(above), degree(below));
}

/** Splits two lists of factors into what they share and what only one has. */
function compare(a: Polynomial[], b: Polynomial[]): Record<'shared' | 'onlyA' | 'onlyB', Polynomial[]> {
  const [shared, onlyA, onlyB]: Polynomial[][] = [[], [], [...b]];
  for (const factor of a) {
    const twin = onlyB.findIndex((other) => other.length === factor.length && other.every((c, at) => c === factor[at]));
    if (twin < 0) onlyA.push(factor);
    else shared.push(...onlyB.splice(twin, 1));
  }
  return { shared, onlyA, onlyB };
}

function reduced(gain: number, above: Polynomial[], below: Polynomial[]): Rational {
  const { onlyA, onlyB } = compare(above, below);
  return gain === 0 ? constant(0) : { gain, above: onlyA, below: onlyB };
}

export const product = (a: Rational, b: Rational): Rational =>
  reduced(a.gain * b.gain, [...a.above, ...b.above], [...a.below, ...b.below]);

export const quotient = (a: Rational, b: Rational): Rational =>
  reduced(a.gain / b.gain, [...a.above, ...b.below], [...a.below, ...b.above]);

export const negative = (a: Rational): Rational => ({ ...a, gain: -a.gain });

/** For a whole exponent, or any exponent of a constant. */
export function power({ gain, above, below }: Rational, exponent: number): Rational {
  const raise = (factors: Polynomial[]): Polynomial[] =>
    factors.flatMap((factor) => repeat(factor, Math.abs(exponent)));
  return {
    gain: gain ** exponent,
    above: raise(exponent < 0 ? below : above),
    below: raise(exponent < 0 ? above : below),
  };
}

export function total(a: Rational, b: Rational): Rational {
  const above = compare(a.above, b.above);
  const below = compare(a.below, b.below);
  const added = addPolynomials(
    expand([[a.gain], ...above.onlyA, ...below.onlyB]),
    expand([[b.gain], ...above.onlyB, ...below.onlyA]),
  );
  if (added.length === 0) return constant(0);
  // Powers of s become factors of their own, so that they cancel against an integrator.
  const rest = withoutTrailingZeros(added).map((coefficient) => coefficient / added[0]);
  const factors = [...repeat(S.above[0], added.length - rest.length), ...(rest.length > 1 ? [rest] : [])];
  return reduced(added[0], [...above.shared, ...factors], [...a.below, ...below.onlyB]);
}

function addPolynomials(a: Polynomial, b: Polynomial): number[] {
  const length = Math.max(a.length, b.length);
  const [left, right] = [a, b].map((terms) => [...repeat(0, length - terms.length), ...terms]);
  // What 0.1s + 0.2s − 0.3s leaves is rounding, not a tiny coefficient.
  const add = (x: number, y: number): number => (Math.abs(x + y) < 2 * Number.EPSILON * Math.abs(x) ? 0 : x + y);
  return withoutLeadingZeros(left.map((x, at) => add(x, right[at])));
}
