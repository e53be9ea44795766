// What becomes of a design when other people's code runs it in float32, as a plain cascade of biquads.
import { rounded } from '../base/text.js';
import { denominatorOf, polesOf, ratioOf, type Section, stabilityOf, telltaleFrequencies } from '../design/section.js';
import { magnitude } from '../math/complex.js';
import { largest } from '../math/numbers.js';
import { gainDbAt } from './response.js';

/** Smaller errors are not worth a warning. Both are about one part in a thousand. */
const GAIN_TOLERANCE_DB = 0.01;
const STEP_TOLERANCE = 0.001;

/** The height of the simulated step. It is no power of two, so that it rounds as real readings do. */
const STEP = 1000;

/** The simulation lasts this many of the slowest time constant, within a limit on samples times sections. */
const TIME_CONSTANTS = 20;
const FEWEST_SAMPLES = 1000;
const MOST_WORK = 2 ** 21;

const inSingle = (sos: readonly Section[]): Section[] => sos.map((section) => section.map(Math.fround));

/** For each section, on which sides of the stability triangle it stands. An integrator has to stay exactly on its side. */
const standing = (sos: readonly Section[]): string =>
  String(sos.map(denominatorOf).map(({ atDc, atNyquist, skew }) => [atDc, atNyquist, skew].map(Math.sign)));

/** How rounding the coefficients breaks the filter outright, if it does. */
export function singlePrecisionFault(sos: readonly Section[]): string | undefined {
  const single = inSingle(sos);
  if (!single.every((section) => section.every(Number.isFinite) && section.slice(0, 3).some(Boolean)))
    return 'a coefficient is out of range';
  if (stabilityOf(sos) === 'unstable' || standing(single) === standing(sos)) return undefined;
  return stabilityOf(sos) === 'marginal' && stabilityOf(single) !== 'unstable'
    ? 'a pole leaves its place on the unit circle, so that an integrator would leak'
    : 'this filter is no longer stable';
}

/** How far rounding the coefficients moves the gain, wherever that is within 40 dB of its peak. */
function gainErrorDb(sos: readonly Section[]): number {
  // An integrator's gain at DC is endless either way, and shows only beside it.
  const angles = [...telltaleFrequencies(sos), ...(stabilityOf(sos) === 'marginal' ? [1e-6, 1e-4, 1e-2] : [])];
  const [exact, rough] = [sos, inSingle(sos)].map((rows) => angles.map((angle) => gainDbAt(rows.map(ratioOf), angle)));
  const floorDb = largest(exact.filter(Number.isFinite)) - 40;
  return largest(exact.flatMap((db, at) => (db > floorDb && db < Infinity ? [Math.abs(rough[at] - db)] : [])));
}

/** The output that a step has led to once the filter has settled, in transposed direct form II. */
function settledStep(sos: readonly Section[], samples: number, round: (value: number) => number): number {
  const states = sos.map(() => new Float64Array(2));
  let x = 0;
  for (let sample = 0; sample < samples; sample++) {
    x = STEP;
    for (let k = 0; k < sos.length; k++) {
      const c = sos[k];
      const z = states[k];
      const y = round(round(c[0] * x) + z[0]);
      z[0] = round(round(round(c[1] * x) - round(c[4] * y)) + z[1]);
      z[1] = round(round(c[2] * x) - round(c[5] * y));
      x = y;
    }
  }
  return x;
}

/** Rounded arithmetic can stall a slow filter far from its final value even where the coefficients are good enough. */
function stepError(sos: readonly Section[]): string | undefined {
  if (stabilityOf(sos) !== 'stable') return undefined;
  const slowestPole = largest([0, ...sos.flatMap(polesOf).map(magnitude)]);
  const samples = Math.min(FEWEST_SAMPLES - TIME_CONSTANTS / Math.log(slowestPole), MOST_WORK / sos.length);
  const [exact, rough] = [settledStep(sos, samples, Number), settledStep(inSingle(sos), samples, Math.fround)];
  if (Math.abs(rough - exact) <= STEP_TOLERANCE * Math.max(STEP, Math.abs(exact))) return undefined;
  const [got, wanted] = [rough, exact].map((value) => rounded(Number(value.toFixed(1)) + 0, 5));
  return `a steady input of ${STEP} gives ${got} in place of ${wanted}`;
}

/** How far a filter with no `singlePrecisionFault` is off, if that is enough to matter. */
export function singlePrecisionError(sos: readonly Section[]): string | undefined {
  const worstDb = gainErrorDb(sos);
  const gainError = worstDb > GAIN_TOLERANCE_DB && `the gain moves by up to ${rounded(worstDb, 2)} dB`;
  return [stepError(sos), gainError].filter(Boolean).join(', and ') || undefined;
}
