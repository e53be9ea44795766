import { quote, TustinError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { rounded } from '../base/text.js';
import { largest, smallest } from '../math/numbers.js';
import { type Band, hasTwoEdges } from './bands.js';
import type { Losses } from './families/family.js';
import { FAMILIES } from './families/index.js';
import type { FamilyName } from './spec.js';

/** A mask on the analog frequency axis. */
export interface Requirement extends Losses {
  band: Band;
  passband: number[];
  stopband: number[];
  exact: 'passband' | 'stopband';
}

export interface Selection {
  order: number;
  fractionalOrder: number;
  /** The cutoff, as the family defines it, that puts the slack where `exact` says. */
  cutoff: number[];
}

/** A band transform seen on the frequency axis: where a frequency lands on the lowpass prototype, and the way back. */
interface Folding {
  fold(omega: number): number;
  unfold(folded: number): number[];
}

function foldingFor({ band, passband, stopband }: Requirement): Folding {
  const flip = (value: number): number => (band === 'highpass' || band === 'bandstop' ? 1 / value : value);
  if (!hasTwoEdges(band)) return { fold: flip, unfold: (folded) => [flip(folded)] };
  // Centring on the geometric mean of the inner pair of edges gives the lowest order.
  const [low, high] = band === 'bandpass' ? passband : stopband;
  const centreSquared = low * high;
  return {
    fold: (omega) => flip(Math.abs(omega - centreSquared / omega)),
    unfold: (folded) => {
      const halfWidth = flip(folded) / 2;
      const upper = halfWidth + Math.sqrt(halfWidth ** 2 + centreSquared);
      return [centreSquared / upper, upper];
    },
  };
}

/** A requirement that some order meets exactly must not get the next one through rounding. */
const roundUp = (fractionalOrder: number): number => Math.max(1, Math.ceil(fractionalOrder - 1e-9));

/** The lowest order at which a family meets a requirement, and the cutoff to go with it. */
export function lowestOrder(name: FamilyName, requirement: Requirement): Selection {
  const family = FAMILIES[name];
  const folding = foldingFor(requirement);
  const passEdge = largest(requirement.passband.map((omega) => folding.fold(omega)));
  const stopEdge = smallest(requirement.stopband.map((omega) => folding.fold(omega)));

  const fractionalOrder = family.orderFor(stopEdge / passEdge, requirement);
  const order = roundUp(fractionalOrder);
  if (!(order <= LIMITS.order)) throw outOfReach(name, order, stopEdge / passEdge, requirement);

  const reached = family.edges(order, requirement);
  const cutoff = requirement.exact === 'passband' ? passEdge / reached.pass : stopEdge / reached.stop;
  return { order, fractionalOrder, cutoff: folding.unfold(cutoff) };
}

function outOfReach(name: FamilyName, order: number, edgeRatio: number, losses: Losses): TustinError {
  const others = Object.entries(FAMILIES)
    .map(([other, family]) => ({ other, needs: roundUp(family.orderFor(edgeRatio, losses)) }))
    .filter(({ needs }) => needs <= LIMITS.order)
    .map(({ other, needs }) => `family ${quote(other)} meets it at order ${needs}`);
  const cure =
    'Move passband and stopband further apart, allow more ripple or ask for less attenuation' +
    (others.length > 0 ? `; or change the family: ${others.join(', ')}.` : '.');
  const { title } = FAMILIES[name];
  if (Number.isFinite(order)) {
    const problem = `This requirement needs order ${rounded(order, 9)} in the ${title} family`;
    return new TustinError('LIMIT_EXCEEDED', 'stopband', `${problem}, and the limit is ${LIMITS.order}. ${cure}`);
  }
  const problem = `No ${title} filter of any order up to ${LIMITS.order} falls steeply enough for this requirement.`;
  return new TustinError('UNREACHABLE', 'family', `${problem} ${cure}`);
}
