import { complex, type Complex, conjugate, distance, magnitude } from '../math/complex.js';
import { repeat } from '../math/numbers.js';

/** The z-plane roots of one section: one or two poles, and no more zeros than poles. */
export interface RootGroup {
  zeros: Complex[];
  poles: Complex[];
}

/** Stands in for a missing zero, which is a delay. */
const AT_INFINITY = complex(Infinity);

const isReal = (root: Complex): boolean => root.im === 0;
const offCircle = (root: Complex): number => Math.abs(1 - magnitude(root));

/** Removes the root nearest to `target` among those that pass `test`, and returns it. */
function takeNearest(roots: Complex[], target: Complex, test: (root: Complex) => boolean = () => true): Complex {
  let best = -1;
  roots.forEach((root, index) => {
    if (test(root) && (best < 0 || distance(root, target) < distance(roots[best], target))) best = index;
  });
  return roots.splice(best, 1)[0];
}

/**
 * Groups roots into sections. The poles nearest the unit circle choose first, and take the nearest zeros, which tame
 * their peaks. Returns the sections from the mildest to the sharpest.
 */
export function pairRoots(allZeros: readonly Complex[], allPoles: readonly Complex[]): RootGroup[] {
  // A complex pair is represented by its upper root.
  const zeros = [...allZeros.filter(({ im }) => im >= 0), ...repeat(AT_INFINITY, allPoles.length - allZeros.length)];
  const poles = allPoles.filter(({ im }) => im >= 0).sort((a, b) => offCircle(a) - offCircle(b));
  const takeMildestRealPole = (): Complex => poles.splice(poles.findLastIndex(isReal), 1)[0];

  // With the odd one out settled, real poles and real zeros are both left in even numbers.
  const lone = allPoles.length % 2 === 1 ? [takeMildestRealPole()] : [];
  const firstOrder = lone.map((pole) => ({ zeros: [takeNearest(zeros, pole, isReal)], poles: [pole] }));

  const groups: RootGroup[] = [];
  for (let pole = poles.shift(); pole; pole = poles.shift()) {
    // Two slow real poles in one section would lose twice the digits, so a slow one gets a fast partner.
    const partner = isReal(pole) ? takeMildestRealPole() : conjugate(pole);
    const zero = takeNearest(zeros, pole);
    const otherZero = isReal(zero) ? takeNearest(zeros, partner, isReal) : conjugate(zero);
    groups.unshift({ zeros: [zero, otherZero], poles: [pole, partner] });
  }
  return [...firstOrder, ...groups].map((group) => ({
    zeros: group.zeros.filter((zero) => zero !== AT_INFINITY),
    poles: group.poles,
  }));
}
