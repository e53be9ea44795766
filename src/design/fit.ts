// H(z) whose gain follows that of H(s), unwarped. Each root goes to e^(sT). What that leaves wrong with |H|² is smooth,
// and is fitted by a small ratio of polynomials in u = sin²(Ω/2), whose roots fill the places that the sections have free.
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
  squareRoot,
  subtract,
  withConjugate,
  ZERO,
} from '../math/complex.js';
import { DB_PER_NEPER, largest, linearGrid, range, repeat, sum } from '../math/numbers.js';
import { withoutLeadingZeros } from '../math/polynomial.js';
import { fitRational, type Sampled } from '../math/rational-fit.js';
import { findRoots } from '../math/roots.js';
import { wide, wideLog, wideProduct } from '../math/wide.js';
import { analogLogGain, factorsAt, gainOf, zpk, type Zpk } from './zpk.js';

/** The gain is fitted up to here, in rad/sample, and to this many dB. */
export const FIT_TOP = 0.9 * Math.PI;
export const FIT_TOLERANCE_DB = 0.02;

/** A good fit is not worth more roots, and a fair one is not worth another choice of them. */
const [GOOD_DB, FAIR_DB] = [0.25 * FIT_TOLERANCE_DB, 0.75 * FIT_TOLERANCE_DB];
const MOST_DEGREE = 12;

/** Above the top, an error counts just enough that nothing peaks there. */
const LIGHT = 0.002;

/** If not all of the band can be fitted, what is this far below the peak gives way. */
export const DEPTH_DB = 120;

/** Closer together towards the top, where the fit has most to do. */
const FITTED = range(56).map((k) => FIT_TOP * Math.sin((Math.PI / 2) * ((k + 1) / 56)));
const ANGLES = [...FITTED, ...linearGrid(FIT_TOP, Math.PI, 9).slice(1)];
const uAt = (angle: number): number => Math.sin(angle / 2) ** 2;

export interface FittedRoots {
  digital: Zpk;
  /** ln|H(z) / H(s)| at an angle. It is finite in a null too. */
  errorAt: (angle: number) => number;
}

/** ln|jΩ − root|², less ln|e^(jΩ) − e^root|² if the root is mapped, in a form that does not cancel. */
function unmatched({ re, im }: Complex, isMapped: boolean, angle: number): number {
  const squared = re * re + (angle - im) ** 2;
  if (!isMapped) return Math.log(squared);
  return squared && Math.log(squared / (4 * (Math.sinh(re / 2) ** 2 + Math.sin((angle - im) / 2) ** 2))) - re;
}

/** The roots inside the unit circle of the filter whose |H|² is this polynomial in u, if there is one. */
function minimumPhase(polynomial: readonly number[]): Complex[] | undefined {
  const roots = findRoots(withoutLeadingZeros(polynomial));
  if (!roots || roots.some(({ re, im }) => im === 0 && re >= 0 && re <= 1)) return undefined;
  return roots
    .filter(({ im }) => im >= 0)
    .flatMap((u) => {
      // z + 1/z = 2 − 4u. The larger solution has no cancellation, and the smaller is its inverse.
      const [middle, offset] = [subtract(ONE, scale(u, 2)), scale(squareRoot(multiply(u, subtract(u, ONE))), 2)];
      const [one, other] = [add(middle, offset), subtract(middle, offset)];
      const z = divide(ONE, magnitude(one) > magnitude(other) ? one : other);
      return u.im === 0 ? [complex(z.re)] : withConjugate(z);
    });
}

/** How far ln|Π(z − root)| is above its value at DC. */
function logRise(roots: readonly Complex[], angle: number): number {
  const z = polar(1, angle);
  return Math.log(roots.reduce((rise, root) => (rise * distance(z, root)) / distance(ONE, root), 1));
}

/** One choice of the roots that are mapped, and what it leaves to be fitted. */
class Mapping {
  readonly zeros: Complex[];
  readonly poles: Complex[];
  private readonly known = new Map<number, number>();
  private readonly atDc: number;
  readonly remainder: Pick<Sampled, 'x' | 'values'>;

  constructor(
    private readonly analog: Zpk,
    private readonly isMapped: (root: Complex) => boolean,
  ) {
    const mapped = (roots: Complex[]): Complex[] => roots.filter(isMapped).map(({ re, im }) => polar(Math.exp(re), im));
    [this.zeros, this.poles] = [mapped(analog.zeros), mapped(analog.poles)];
    this.atDc = this.logRemainder(0);
    this.remainder = {
      x: Float64Array.from(ANGLES, uAt),
      values: Float64Array.from(ANGLES, (angle) => Math.exp(this.logRemainder(angle) - this.atDc)),
    };
  }

  private logRemainder(angle: number): number {
    const of = (roots: Complex[]): number => sum(roots.map((root) => unmatched(root, this.isMapped(root), angle)));
    if (!this.known.has(angle)) this.known.set(angle, of(this.analog.zeros) - of(this.analog.poles));
    return this.known.get(angle)!;
  }

  /** The mapped roots with those of a fit. The gain at DC is exact. */
  with(above: readonly number[], below: readonly number[]): FittedRoots | undefined {
    const [moreZeros, morePoles] = [minimumPhase(above), minimumPhase(below)];
    if (!moreZeros || !morePoles) return undefined;
    const [zeros, poles] = [
      [...this.zeros, ...moreZeros],
      [...this.poles, ...morePoles],
    ];
    const flips = this.analog.zeros.filter((zero) => !this.isMapped(zero) && zero.im === 0 && zero.re > 0).length;
    const bits = (wideLog(gainOf(this.analog)) + this.atDc / 2) / Math.LN2;
    const size = wide(Math.sign(this.analog.gain) * (-1) ** flips * 2 ** (bits - Math.round(bits)), Math.round(bits));
    return {
      digital: zpk(
        [...zeros, ...repeat(ZERO, poles.length - zeros.length)],
        [...poles, ...repeat(ZERO, zeros.length - poles.length)],
        wideProduct(size, factorsAt(1, morePoles), factorsAt(1, moreZeros)),
      ),
      errorAt: (angle) =>
        logRise(moreZeros, angle) - logRise(morePoles, angle) + (this.atDc - this.logRemainder(angle)) / 2,
    };
  }
}

/** A root past Nyquist would alias. One that is near it, or far to the left, may do more good as a free place. */
const MAPPED: ((root: Complex) => boolean)[] = [
  (root) => magnitude(root) < Math.PI,
  (root) => magnitude(root) < Math.PI / 2 || (root.re === 0 && magnitude(root) < Math.PI),
  ({ re, im }) => Math.abs(im) < Math.PI && Math.abs(re) < 4 * Math.PI,
  (root) => magnitude(root) < FIT_TOP,
];

/** The degrees to try, from the cheapest: within the sections that the order needs anyway, and then with one more. */
function degreesFor({ zeros, poles }: Mapping, order: number): [above: number, below: number][] {
  const places = 2 * Math.ceil(order / 2);
  const within = (most: number, degree: number): [number, number] => [
    Math.min(degree, most - zeros.length),
    Math.min(degree, most - poles.length),
  ];
  const all = [within(places, 4), ...[4, 8, MOST_DEGREE, 2].map((degree) => within(places + 2, degree))];
  return all.filter((pair, at) => all.findIndex((other) => String(other) === String(pair)) === at);
}

interface Candidate extends FittedRoots {
  errorDb: number;
}

/** @param weights How much an error counts at each of the angles. */
function bestFit(mappings: readonly Mapping[], order: number, weights: Float64Array): Candidate {
  const judged = (roots: FittedRoots): Candidate => ({
    ...roots,
    errorDb: largest(ANGLES.map((angle, at) => weights[at] * Math.abs(roots.errorAt(angle)))) * DB_PER_NEPER,
  });
  let best = judged(mappings[0].with([1], [1])!);
  // Left too free above the top, a fit may put a pole on the circle there.
  for (const firmness of [1, 10]) {
    const firm = weights.map((weight, at) => (ANGLES[at] > FIT_TOP ? weight * firmness : weight));
    for (const mapping of mappings) {
      for (const degrees of degreesFor(mapping, order)) {
        if (best.errorDb <= GOOD_DB) return best;
        for (const { above, below } of fitRational({ ...mapping.remainder, weights: firm }, ...degrees).slice(0, 2)) {
          const roots = mapping.with(above, below);
          const candidate = roots && judged(roots);
          if (candidate && candidate.errorDb < best.errorDb) best = candidate;
        }
      }
      if (best.errorDb <= FAIR_DB) return best;
    }
  }
  return best;
}

/** @param analog With s in rad/sample, and its poles in the left half-plane. */
export function fitRoots(analog: Zpk): FittedRoots {
  const order = Math.max(1, analog.zeros.length, analog.poles.length);
  const roots = [...analog.zeros, ...analog.poles];
  const choices = new Map(MAPPED.map((isMapped) => [String(roots.map(isMapped)), isMapped]));
  const mappings = [...choices.values()].map((isMapped) => new Mapping(analog, isMapped));
  const weights = Float64Array.from(ANGLES, (angle) => (angle > FIT_TOP ? LIGHT : 1));
  const whole = bestFit(mappings, order, weights);
  if (whole.errorDb <= FIT_TOLERANCE_DB) return whole;

  const floorDb = peakDbOf(analog) - DEPTH_DB;
  const aboveFloor = (angle: number): number => 10 ** ((analogLogGain(analog, angle) * DB_PER_NEPER - floorDb) / 20);
  const fading = weights.map((weight, at) => weight * Math.min(1, aboveFloor(ANGLES[at])));
  return fading.some((weight, at) => weight < weights[at]) ? bestFit(mappings, order, fading) : whole;
}

/** The highest gain below Nyquist of an H(s) in rad/sample. */
export function peakDbOf(analog: Zpk): number {
  const nearPoles = analog.poles.map(magnitude).filter((angle) => angle < Math.PI);
  return (
    largest([0, ...nearPoles, ...linearGrid(0.1, FIT_TOP, 8)].map((angle) => analogLogGain(analog, angle))) *
    DB_PER_NEPER
  );
}
