import { TustinError } from '../base/error.js';
import { rounded } from '../base/text.js';
import { complex, type Complex, distance, hypot, magnitude } from '../math/complex.js';
import { DB_PER_NEPER, largest, smallest } from '../math/numbers.js';
import { substitute } from './bilinear.js';
import type { AnalogBlueprint } from './blueprint.js';
import type { Blame } from './frequency-axis.js';
import { type HalfAngle, halfAngle, logGainAt, ratioOf, type Stability, stabilityOf } from './section.js';
import { sectionsFromRoots, withGain } from './to-sections.js';
import { analogLogGain, hasFiniteRoots, type Zpk } from './zpk.js';

/** How far rounding to float64 may move a design's gain before the design is refused. */
export const TOLERANCE_DB = 0.01;

/** DC counts as part of the passband while it is no further than this below the peak. */
const PASSBAND_DEPTH_DB = 60;

/** The gain, as ln|H|, that sections must have at some frequency. */
export interface Probe {
  at: HalfAngle;
  logGain: number;
}

/** Transforms H(s) into sections, and refuses them unless they do what H(s) does. */
export function realize({ analog, constant, edges, blame }: AnalogBlueprint): number[][] {
  const probes = [...edges, ...probeFrequencies(analog)].map((omega) => ({
    at: warped(omega, constant),
    logGain: analogLogGain(analog, omega),
  }));
  return checkedSections(
    substitute(analog, constant),
    probes,
    analogLogGain(analog, 0),
    analogStability(analog),
    blame,
  );
}

/** The sections with these roots, unless rounding spoils them. */
export function checkedSections(
  digital: Zpk,
  probes: readonly Probe[],
  wantedAtDc: number,
  stability: Stability,
  blame: Blame,
): number[][] {
  const refusal = (effect: string): TustinError =>
    new TustinError('PRECISION', blame.key, `float64 cannot hold ${blame.what}: ${effect}. ${blame.cure}`);

  if (!hasFiniteRoots(digital)) throw refusal('its roots are out of range');
  const sos = sectionsFromRoots(digital);
  if (stabilityOf(sos) !== stability) throw refusal('rounding moves a pole onto the unit circle');

  // Rounding moves the DC gain of a slow filter by up to 0.05%, which a sensor with a large offset would show.
  const peak = largest(probes.map(({ logGain }) => logGain));
  if (Number.isFinite(wantedAtDc) && (peak - wantedAtDc) * DB_PER_NEPER < PASSBAND_DEPTH_DB) {
    const correction = Math.exp(wantedAtDc - logGainAt(sos.map(ratioOf), halfAngle(0)));
    if (Math.abs(correction - 1) > 1e-14) sos.push(withGain(sos.pop()!, correction));
  }

  const ratios = sos.map(ratioOf);
  const worstDb = largest(probes.map(({ at, logGain }) => Math.abs(logGainAt(ratios, at) - logGain) * DB_PER_NEPER));
  if (!(worstDb <= TOLERANCE_DB) || !sos.flat().every(Number.isFinite)) {
    const amount = Number.isFinite(worstDb) && worstDb > 0 ? `by ${rounded(worstDb, 2)} dB` : 'altogether';
    throw refusal(`its sections would miss it ${amount}, and ${TOLERANCE_DB} dB is allowed`);
  }
  return sos;
}

/** The digital frequency that does what H(s) does at ω: tan(Ω/2) = ω / K. */
function warped(omega: number, constant: number): HalfAngle {
  const radius = hypot(omega, constant);
  return { sin: omega / radius, cos: constant / radius };
}

export function analogStability({ zeros, poles }: Zpk): Stability {
  const rightmost = largest(poles.map(({ re }) => re));
  if (rightmost > 0) return 'unstable';
  return rightmost === 0 || zeros.length > poles.length ? 'marginal' : 'stable';
}

/** Frequencies at which a misplaced root would show: around each root, but not inside a null or an endless peak. */
export function probeFrequencies({ zeros, poles }: Zpk): number[] {
  const roots = [...poles, ...zeros].filter((root) => root.im >= 0 && magnitude(root) > 0);
  const onAxis = roots.filter(({ re }) => re === 0);
  const damped = poles.filter(({ re }) => re !== 0);
  const nearest = (omega: number, among: Complex[]): number =>
    smallest(among.map((root) => distance(complex(0, omega), root)));
  return roots
    .flatMap((root) => [magnitude(root) / 2, magnitude(root) * 2, root.im, root.im + root.re, root.im - root.re])
    .filter((omega) => omega > 0 && nearest(omega, onAxis) > Math.min(nearest(omega, damped), omega) / 4);
}
