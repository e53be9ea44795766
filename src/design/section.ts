import { invalid } from '../base/error.js';
import { checkList } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import { argument, complex, type Complex, hypot, magnitude } from '../math/complex.js';
import { linearGrid } from '../math/numbers.js';
import { quadraticRoots, withoutLeadingZeros } from '../math/polynomial.js';

/** A second-order section as SciPy writes it: [b0, b1, b2, 1, a1, a2]. */
export type Section = readonly number[];

export type Stability = 'stable' | 'marginal' | 'unstable';

/** Checks rows from outside, and returns a copy in which every a0 is 1. */
export function readSections(key: string, value: unknown): number[][] {
  const allowed = 'a list of rows of six finite numbers, [b0, b1, b2, a0, a1, a2], with a0 not 0';
  const rows = checkList(key, value, allowed, LIMITS.sections);
  if (rows.length === 0) throw invalid(key, rows, allowed);
  return rows.map((row, index) => {
    const isRow = Array.isArray(row) && row.length === 6 && Array.from(row).every(Number.isFinite);
    const section = isRow ? (row as number[]).map((coefficient) => coefficient / (row[3] as number) + 0) : [NaN];
    if (!section.every(Number.isFinite)) throw invalid(key, row, allowed, `That is row ${index + 1}.`);
    return section;
  });
}

/**
 * c0 + c1·z⁻¹ + c2·z⁻², in the form that stays accurate beside z = ±1, where the usual one cancels. On the unit circle,
 * z times it is (atDc·cos²(Ω/2) − atNyquist·sin²(Ω/2)) + j·skew·sin Ω.
 */
export interface Quadratic {
  readonly atDc: number;
  readonly atNyquist: number;
  readonly skew: number;
}

function quadratic(c0: number, c1: number, c2: number): Quadratic {
  // What is no larger than the coefficients' own rounding counts as a root exactly on the circle.
  const rounding = (Number.EPSILON / 2) * (Math.abs(c0) + Math.abs(c1) + Math.abs(c2));
  const snap = (value: number): number => (Math.abs(value) <= rounding ? 0 : value);
  return { atDc: snap(c0 + c1 + c2), atNyquist: snap(c0 - c1 + c2), skew: snap(c0 - c2) };
}

export const numeratorOf = (section: Section): Quadratic => quadratic(section[0], section[1], section[2]);
export const denominatorOf = (section: Section): Quadratic => quadratic(section[3], section[4], section[5]);

/** A point on the unit circle, as the sine and cosine of half its angle. */
export interface HalfAngle {
  readonly sin: number;
  readonly cos: number;
}

export function halfAngle(radiansPerSample: number): HalfAngle {
  return { sin: Math.sin(radiansPerSample / 2), cos: Math.sin((Math.PI - radiansPerSample) / 2) };
}

export function valueAt({ atDc, atNyquist, skew }: Quadratic, { sin, cos }: HalfAngle): Complex {
  return complex(atDc * cos * cos - atNyquist * sin * sin, 2 * skew * sin * cos);
}

/** One section's numerator and denominator. */
export type Ratio = readonly [above: Quadratic, below: Quadratic];

export const ratioOf = (section: Section): Ratio => [numeratorOf(section), denominatorOf(section)];

/** ln|H| of a cascade. Logarithms, because a deep stopband underflows. */
export function logGainAt(ratios: readonly Ratio[], at: HalfAngle): number {
  let total = 0;
  for (const [above, below] of ratios) total += Math.log(magnitude(valueAt(above, at)) / magnitude(valueAt(below, at)));
  return total;
}

/** The phase of a cascade in radians. It is continuous in frequency, except at roots on the circle. */
export function phaseAt(ratios: readonly Ratio[], at: HalfAngle): number {
  let total = 0;
  for (const [above, below] of ratios) total += argument(valueAt(above, at)) - argument(valueAt(below, at));
  return total;
}

export function stabilityOf(sos: readonly Section[]): Stability {
  let stability: Stability = 'stable';
  for (const section of sos) {
    // The three sides of the stability triangle: 1 + a1 + a2, 1 − a1 + a2 and 1 − a2.
    const { atDc, atNyquist, skew } = denominatorOf(section);
    const margin = Math.min(atDc, atNyquist, skew);
    if (!(margin >= 0)) return 'unstable';
    if (margin === 0) stability = 'marginal';
  }
  return stability;
}

/** The section's own order: trailing zeros in both b and a only pad it to three coefficients. */
export function orderOf([, b1, b2, , a1, a2]: Section): number {
  if (b2 !== 0 || a2 !== 0) return 2;
  return b1 !== 0 || a1 !== 0 ? 1 : 0;
}

function rootsOf(coefficients: readonly number[]): Complex[] {
  const [a, b, c] = withoutLeadingZeros(coefficients);
  if (b === undefined) return [];
  return c === undefined ? [complex(0 - b / a)] : quadraticRoots(a, b, c);
}

export const zerosOf = (section: Section): Complex[] => rootsOf(section.slice(0, 1 + orderOf(section)));
export const polesOf = (section: Section): Complex[] => rootsOf(section.slice(3, 4 + orderOf(section)));

/** Frequencies in rad/sample that catch every peak of a cascade, however narrow, with a coarse grid between. */
export function telltaleFrequencies(sos: readonly Section[]): number[] {
  const nearPoles = sos
    .flatMap(polesOf)
    .filter(({ im }) => im >= 0)
    .flatMap(({ re, im }) => {
      const angle = Math.abs(Math.atan2(im, re));
      const width = Math.abs(1 - hypot(re, im));
      return [angle - width, angle, angle + width];
    });
  return [...linearGrid(0, Math.PI, 9), ...nearPoles.filter((angle) => angle > 0 && angle < Math.PI)];
}
