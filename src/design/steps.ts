// The textbook steps of a design, one by one, for teaching and for filters that no spec describes.
import { invalid } from '../base/error.js';
import { checkChoice, checkNumber, Fields, FINITE, POSITIVE, wholeNumber } from '../base/fields.js';
import {
  checkEdges,
  orderRule,
  readFamily,
  readRequirement,
  readShape,
  REQUIREMENT_KEYS,
  SHAPE_KEYS,
} from './band-keys.js';
import { type Band, BANDS, hasTwoEdges, transformBand } from './bands.js';
import { substitute } from './bilinear.js';
import { FAMILIES, FAMILY_NAMES } from './families/index.js';
import { FrequencyAxis, type Unit, UNITS } from './frequency-axis.js';
import { readRoots } from './given-roots.js';
import { transformFor } from './kinds/given-analog.js';
import { lowestOrder } from './requirement.js';
import type { Edges, FamilyName, Match, RequirementSpec, Shape } from './spec.js';
import { sectionsFromRoots } from './to-sections.js';
import type { Zpk } from './zpk.js';

export interface WarpOptions {
  /** In Hz. */
  sampleRate: number;
  /** The unit of digital frequencies. Default `Hz`. Analog frequencies are always in rad/s. */
  unit?: Unit;
}

export interface BilinearOptions extends WarpOptions {
  /** Where H(z) is to equal H(s). */
  match?: Match;
}

function readAxis(fields: Fields): { axis: FrequencyAxis; sampleRate: number } {
  const sampleRate = fields.number('sampleRate', POSITIVE);
  return { axis: new FrequencyAxis(fields.choice('unit', UNITS, 'Hz'), sampleRate), sampleRate };
}

function readZpk(value: Zpk): Zpk {
  const fields = new Fields(value, 'the zeros, poles and gain', ['zeros', 'poles', 'gain', 'gainExponent']);
  const gainExponent = fields.optionalNumber('gainExponent', wholeNumber(-1e6, 1e6));
  const [zeros, poles] = ['zeros', 'poles'].map((key) => readRoots(key, fields.value(key, 'a list of roots')));
  return { zeros, poles, gain: fields.number('gain', FINITE), gainExponent };
}

/**
 * The analog frequency, in rad/s, that the bilinear transform sends to a digital one: ω = 2·Fs·tan(Ω/2).
 *
 * @example prewarp(100, { sampleRate: 500 }); // 726.54
 */
export function prewarp(frequency: number, options: WarpOptions): number {
  const { axis, sampleRate } = readAxis(new Fields(options, 'the options of prewarp', ['sampleRate', 'unit']));
  return 2 * sampleRate * axis.prewarp('frequency', frequency);
}

/** The inverse of {@link prewarp}: the digital frequency that does what H(s) does at `omega` rad/s. */
export function unwarp(omega: number, options: WarpOptions): number {
  const { axis, sampleRate } = readAxis(new Fields(options, 'the options of unwarp', ['sampleRate', 'unit']));
  return axis.unwarp(checkNumber('omega', omega, FINITE) / (2 * sampleRate));
}

/**
 * A family's analog lowpass with its cutoff at 1 rad/s: the −3 dB point (Butterworth, Bessel), the end of the ripple
 * band (Chebyshev I, elliptic) or the start of the stopband (Chebyshev II).
 */
export function analogPrototype(family: FamilyName, order: number, shape: Shape = {}): Zpk {
  const name = checkChoice('family', family, FAMILY_NAMES);
  const fields = new Fields(shape, 'the shape of the prototype', SHAPE_KEYS);
  return FAMILIES[name].prototype(checkNumber('order', order, orderRule(name)), readShape(fields, name));
}

/** The lowest order that meets an analog requirement, and its cutoff. Edges are in rad/s: pre-warp them first. */
export function selectOrder(requirement: Omit<RequirementSpec, 'unit' | 'fit'>): { order: number; cutoff: Edges } {
  const fields = new Fields(requirement, 'the requirement', ['type', 'family', ...REQUIREMENT_KEYS]);
  const band = fields.choice('type', BANDS);
  const { order, cutoff } = lowestOrder(readFamily(fields, band), readRequirement(fields, band));
  return { order, cutoff: hasTwoEdges(band) ? cutoff : cutoff[0] };
}

/** Turns a lowpass prototype into a band, with its 1 rad/s moved to `cutoff` rad/s. */
export function toBand(prototype: Zpk, band: Band, cutoff: Edges): Zpk {
  return transformBand(readZpk(prototype), checkChoice('band', band, BANDS), checkEdges('cutoff', cutoff, band));
}

/** H(z) from H(s), by s = 2·Fs·(z − 1)/(z + 1), or with 2·Fs replaced so that one frequency matches. */
export function bilinear(analog: Zpk, options: BilinearOptions): Zpk {
  const { axis } = readAxis(new Fields(options, 'the options of bilinear', ['sampleRate', 'unit', 'match']));
  return substitute(readZpk(analog), transformFor(axis, options.match).constant);
}

/** Second-order sections from the roots of H(z), paired, ordered and scaled as `design` does it. */
export function toSections(digital: Zpk): number[][] {
  const roots = readZpk(digital);
  if (roots.zeros.length > roots.poles.length) {
    const allowed = `no more in number than the poles (${roots.poles.length})`;
    throw invalid('zeros', roots.zeros.length, allowed, 'Add poles at 0, or the output would come before the input.');
  }
  return sectionsFromRoots(roots);
}
