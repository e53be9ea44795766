import { rounded } from '../base/text.js';
import type { Warning } from '../design/blueprint.js';
import { type Design, sectionsOf } from '../design/design.js';
import { TOLERANCE_DB } from '../design/realize.js';
import {
  orderOf,
  polesOf,
  ratioOf,
  type Section,
  stabilityOf,
  telltaleFrequencies,
  zerosOf,
} from '../design/section.js';
import { zpk, type Zpk } from '../design/zpk.js';
import { magnitude, polar } from '../math/complex.js';
import { accurateValue } from '../math/horner.js';
import { DB_PER_NEPER, largest } from '../math/numbers.js';
import { expand } from '../math/polynomial.js';
import { findRoots } from '../math/roots.js';
import { wide, wideProduct } from '../math/wide.js';
import { gainDbAt } from './response.js';

/** The zeros, poles and gain of H(z). `toSections` is the way back. */
export function toZpk(design: Design): Zpk {
  const sos = sectionsOf(design);
  const leading = sos.map(([b0, b1, b2]) => b0 || b1 || b2);
  return zpk(sos.flatMap(zerosOf), sos.flatMap(polesOf), wideProduct(wide(1), leading));
}

/** H(z) as the coefficients of z⁻¹, with a[0] = 1. */
export interface TransferFunction {
  b: number[];
  a: number[];
  /** Says so if rounding makes this form unstable or wrong, though the sections are not. */
  warnings: Warning[];
}

/** Multiplies the sections out. A `digital` spec with `b` and `a` is the way back. */
export function toTransferFunction(design: Design): TransferFunction {
  const sos = sectionsOf(design);
  const [b, a] = [0, 3].map((from) => expand(sos.map((section) => section.slice(from, from + 1 + orderOf(section)))));
  const fault = sos.length > 1 ? faultOf(sos, b, a) : undefined;
  const message = `As b and a, this filter ${fault} in float64, though its sections are right. Use the sections.`;
  return { b, a, warnings: fault ? [{ code: 'POLYNOMIAL_FORM', message }] : [] };
}

function faultOf(sos: readonly Section[], b: number[], a: number[]): string | undefined {
  if (![...b, ...a].every(Number.isFinite) || b.every((value) => value === 0)) return 'is out of range';
  // Finding the roots of a longer polynomial takes seconds, and its response gives it away as well.
  const radius = a.length <= 65 ? largest(findRoots(a)?.map(magnitude) ?? []) : 0;
  if (stabilityOf(sos) === 'stable' && radius >= 1) return `is unstable (a pole at radius ${rounded(radius)})`;

  const ratios = sos.map(ratioOf);
  const points = telltaleFrequencies(sos)
    .map((angle) => ({ z: polar(1, angle), wantedDb: gainDbAt(ratios, angle) }))
    .filter(({ wantedDb }) => Number.isFinite(wantedDb));
  const floorDb = largest(points.map(({ wantedDb }) => wantedDb)) - 60;
  const errors = points
    .filter(({ wantedDb }) => wantedDb > floorDb)
    .map(
      ({ z, wantedDb }) =>
        (accurateValue(b, z).logMagnitude - accurateValue(a, z).logMagnitude) * DB_PER_NEPER - wantedDb,
    );
  const worstDb = largest(errors.map(Math.abs));
  if (worstDb <= TOLERANCE_DB) return undefined;
  return `is off by ${rounded(worstDb, 2)} dB${a.length > 65 ? ', and may be unstable' : ''}`;
}
