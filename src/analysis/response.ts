import { invalid } from '../base/error.js';
import { checkNumbers, Fields } from '../base/fields.js';
import { rounded } from '../base/text.js';
import { type Design, sectionsOf } from '../design/design.js';
import { FrequencyAxis, type Unit, UNITS } from '../design/frequency-axis.js';
import {
  type HalfAngle,
  halfAngle,
  logGainAt,
  phaseAt,
  type Quadratic,
  type Ratio,
  ratioOf,
  valueAt,
} from '../design/section.js';
import { DB_PER_NEPER } from '../math/numbers.js';

export interface UnitOption {
  /** Default `Hz`, or `nyquist` for a design with no sample rate. */
  unit?: Unit;
}

/** One entry for each frequency. */
export interface FrequencyResponse {
  magnitude: number[];
  magnitudeDb: number[];
  /** In radians, unwrapped from its value just above DC. It jumps by π at a zero on the unit circle. */
  phase: number[];
  /** In samples. Divide by the sample rate for seconds. */
  groupDelay: number[];
}

export function readAxis({ sampleRate }: Design, fields: Fields): FrequencyAxis {
  return new FrequencyAxis(fields.choice('unit', UNITS, sampleRate === undefined ? 'nyquist' : 'Hz'), sampleRate);
}

/** H(z) at frequencies from 0 to half the sample rate. */
export function frequencyResponse(
  design: Design,
  frequencies: ArrayLike<number>,
  options: UnitOption = {},
): FrequencyResponse {
  const ratios = sectionsOf(design).map(ratioOf);
  const axis = readAxis(design, new Fields(options, 'the options of frequencyResponse', ['unit']));
  const angles = checkNumbers('frequencies', frequencies, 2 ** 24).map((frequency) => {
    if (frequency >= 0 && frequency <= axis.nyquist * (1 + 1e-15))
      return Math.PI * Math.min(1, frequency / axis.nyquist);
    throw invalid('frequencies', frequency, `from 0 to half the sample rate (${rounded(axis.nyquist, 9)})`);
  });
  return responseAt(ratios, angles);
}

/** On a root, phase and delay are limits, so they are taken this far to the side, in rad/sample. */
const BESIDE = 1e-30;

/** The same, at angles in rad/sample. */
export function responseAt(ratios: readonly Ratio[], angles: readonly number[]): FrequencyResponse {
  const points = angles.map(halfAngle);
  const beside = ({ sin, cos }: HalfAngle): HalfAngle => ({ sin: sin || BESIDE, cos: cos || BESIDE });
  const turns = wholeTurns(phaseAt(ratios, beside(halfAngle(0))));
  // A zero and a pole on the same point give 0/0 there, and their ratio beside it.
  const logGains = points
    .map((at) => logGainAt(ratios, at))
    .map((gain, at) => (Number.isNaN(gain) ? logGainAt(ratios, beside(points[at])) : gain));
  return {
    magnitude: logGains.map(Math.exp),
    magnitudeDb: logGains.map((gain) => gain * DB_PER_NEPER),
    phase: points.map((at) => phaseAt(ratios, beside(at)) - turns),
    groupDelay: points
      .map(beside)
      .map((at) => ratios.reduce((total, [above, below]) => total + phaseSlope(below, at) - phaseSlope(above, at), 0)),
  };
}

/** The multiple of 2π to take from a phase to bring it into (−π, π]. */
export function wholeTurns(phase: number): number {
  return 2 * Math.PI * Math.ceil(phase / (2 * Math.PI) - 0.5 - 1e-9);
}

/** d(arg)/dΩ of one numerator or denominator. */
function phaseSlope(quadratic: Quadratic, at: HalfAngle): number {
  const { atDc, atNyquist, skew } = quadratic;
  if (skew === 0) return 0;
  const { re, im } = valueAt(quadratic, at);
  return (skew * (atDc * at.cos ** 2 + atNyquist * at.sin ** 2)) / (re * re + im * im);
}

export const gainDbAt = (ratios: readonly Ratio[], angle: number): number =>
  logGainAt(ratios, halfAngle(angle)) * DB_PER_NEPER;
