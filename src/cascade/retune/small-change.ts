// Direct form I holds only past signals, so coefficients that change a little can be swapped under a running filter.
import {
  halfAngle,
  polesOf,
  ratioOf,
  type Section,
  stabilityOf,
  telltaleFrequencies,
  valueAt,
} from '../../design/section.js';
import { argument, type Complex, distance, magnitude, multiply, subtract } from '../../math/complex.js';
import { largest } from '../../math/numbers.js';
import { rememberingPairs } from '../../base/remember.js';

/** A pole may move by this share of its frequency, and by this many times its distance from the unit circle. */
const MOST_SHIFT = 0.05;
const MOST_WIDTHS = 2;

/**
 * Swapping coefficients may add `MOST_KICK` of a tone's own step from sample to sample. `SLOWEST_TONE`, in rad/sample, is
 * added to each tone's frequency, so that the allowance does not vanish at DC.
 */
const MOST_KICK = 0.05;
const SLOWEST_TONE = 0.01;

/** @param decay The pole's distance from the edge of stability, in the unit of its frequency. */
export const mostPoleShift = (frequency: number, decay: number): number =>
  Math.min(MOST_SHIFT * frequency, MOST_WIDTHS * decay || Infinity);

function movesLittle(from: Complex, to: Complex): boolean {
  const radius = magnitude(from);
  const frequency = Math.min(1, Math.hypot(Math.log(radius), argument(from)));
  return distance(from, to) <= mostPoleShift(frequency, 1 - radius > 1e-13 ? 1 - radius : 0) + 1e-15;
}

/** The first output after a swap is off by (B'·A − A'·B) / A times the input. */
function kicksLittle(from: Section, to: Section): boolean {
  const points = telltaleFrequencies([from]).map((angle) => {
    const [b, a, newB, newA] = [...ratioOf(from), ...ratioOf(to)].map((side) => valueAt(side, halfAngle(angle)));
    return {
      angle,
      above: magnitude(b),
      below: magnitude(a),
      kick: magnitude(subtract(multiply(newB, a), multiply(newA, b))),
    };
  });
  const peak = stabilityOf([from]) === 'stable' ? largest(points.map(({ above, below }) => above / below)) : 0;
  return points.every(
    ({ angle, above, below, kick }) => kick <= MOST_KICK * (angle + SLOWEST_TONE) * Math.max(above, peak * below),
  );
}

function isNear(from: Section, to: Section): boolean {
  if (from.every((value, at) => value === to[at])) return true;
  if (Math.abs(from[4] - to[4]) > 4 * MOST_SHIFT || stabilityOf([from]) !== stabilityOf([to])) return false;
  const [before, after] = [polesOf(from), polesOf(to)];
  const arePolesNear =
    before.length === after.length && before.every((pole) => after.some((other) => movesLittle(pole, other)));
  return arePolesNear && kicksLittle(from, to);
}

/**
 * The sections `to`, if each is a small change of one in `from`. They come in the order of `from`, since the designer
 * may order nearly equal filters differently.
 */
export const asSmallChange = rememberingPairs(
  (from: readonly Section[], to: readonly Section[]): readonly Section[] | undefined => {
    if (from.length !== to.length) return undefined;
    const left = [...to];
    const ordered: Section[] = [];
    for (const section of from) {
      const at = left.findIndex((other) => isNear(section, other));
      if (at < 0) return undefined;
      ordered.push(...left.splice(at, 1));
    }
    return ordered.every((section, at) => section === to[at]) ? to : ordered;
  },
);
