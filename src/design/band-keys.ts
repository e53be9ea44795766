// Reads the keys that band specs and the public design steps share.
import { invalid } from '../base/error.js';
import { checkNumber, type Fields, type NumberRule, wholeNumber } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import { list } from '../base/text.js';
import { type Band, hasTwoEdges } from './bands.js';
import type { Losses } from './families/family.js';
import { FAMILIES, FAMILY_NAMES } from './families/index.js';
import { FREQUENCY } from './frequency-axis.js';
import type { Requirement } from './requirement.js';
import type { FamilyName, Shape } from './spec.js';

const ORDER = wholeNumber(1, LIMITS.order);
const EVEN_ORDER: NumberRule = {
  allowed: `an even number from 2 to ${LIMITS.order} in this family`,
  accepts: (order) => ORDER.accepts(order) && order % 2 === 0,
};
export const orderRule = (family: FamilyName): NumberRule => (FAMILIES[family].isCrossover ? EVEN_ORDER : ORDER);

export const SHAPE_KEYS = ['ripple', 'attenuation', 'norm'] as const;
export const REQUIREMENT_KEYS = ['passband', 'stopband', 'ripple', 'attenuation', 'exact'] as const;

const loss = (meaning: string): NumberRule => ({
  allowed: `${meaning}, in positive dB from 1e-12 to 1000`,
  accepts: (value) => value >= 1e-12 && value <= 1000,
});
const RIPPLE = loss('the most loss allowed in the passband');
const ATTENUATION = loss('the least loss wanted in the stopband');

export function readFamily(fields: Fields, band: Band): FamilyName {
  const family = fields.choice('family', FAMILY_NAMES, 'butterworth');
  if (!FAMILIES[family].isCrossover || !hasTwoEdges(band)) return family;
  throw invalid('type', band, `lowpass or highpass for family ${family}`, 'For a middle band, chain one of each.');
}

/** One frequency, or a rising pair, as the band needs. An error calls the filter by `name`. */
export function checkEdges(key: string, value: unknown, band: Band, name: string = band): number[] {
  if (!hasTwoEdges(band)) {
    if (Array.isArray(value)) throw invalid(key, value, `one frequency for a ${name}`);
    return [checkNumber(key, value, FREQUENCY)];
  }
  if (!Array.isArray(value) || value.length !== 2) throw invalid(key, value, `a pair [low, high] for a ${name}`);
  const [low, high] = Array.from(value, (edge) => checkNumber(key, edge, FREQUENCY));
  if (low >= high) throw invalid(key, value, 'a pair with the lower edge first', low > high ? 'Swap the two.' : '');
  return [low, high];
}

export function readEdges(fields: Fields, key: string, band: Band): number[] {
  return checkEdges(key, fields.value(key, hasTwoEdges(band) ? 'a pair [low, high]' : 'a frequency'), band);
}

function readLosses(fields: Fields): Losses {
  const ripple = fields.number('ripple', RIPPLE);
  const attenuation = fields.number('attenuation', ATTENUATION);
  if (attenuation <= ripple) {
    const cure = 'The stopband has to lose more than the passband.';
    throw invalid('attenuation', attenuation, `more than the ripple (${ripple} dB)`, cure);
  }
  return { ripple, attenuation };
}

/** The shape keys that a family needs for a design by order. The others are refused, and come back as NaN. */
export function readShape(fields: Fields, family: FamilyName): Required<Shape> {
  const needs = (key: keyof Shape, name = family): boolean => FAMILIES[name].shapeKeys.includes(key);
  for (const key of SHAPE_KEYS) {
    if (needs(key) || !fields.has(key)) continue;
    const users = list(
      FAMILY_NAMES.filter((name) => needs(key, name)),
      'or',
    );
    fields.forbid([key], `has no effect on family ${family} by order. Remove it, or set family to ${users}.`);
  }
  const norm = fields.choice('norm', ['magnitude', 'phase', 'delay'], 'magnitude');
  if (needs('ripple') && needs('attenuation')) return { ...readLosses(fields), norm };
  return {
    ripple: needs('ripple') ? fields.number('ripple', RIPPLE) : NaN,
    attenuation: needs('attenuation') ? fields.number('attenuation', ATTENUATION) : NaN,
    norm,
  };
}

const STOPBAND_PLACE: Record<Band, { words: string; holds(pass: number[], stop: number[]): boolean }> = {
  lowpass: { words: 'above', holds: ([pass], [stop]) => stop > pass },
  highpass: { words: 'below', holds: ([pass], [stop]) => stop < pass },
  bandpass: { words: 'on both sides of', holds: (pass, stop) => stop[0] < pass[0] && stop[1] > pass[1] },
  bandstop: { words: 'inside', holds: (pass, stop) => stop[0] > pass[0] && stop[1] < pass[1] },
};

/** The requirement, with its edges as they were given. */
export function readRequirement(fields: Fields, band: Band): Requirement {
  const passband = readEdges(fields, 'passband', band);
  const stopband = readEdges(fields, 'stopband', band);
  const place = STOPBAND_PLACE[band];
  if (!place.holds(passband, stopband)) {
    const allowed = `${place.words} the passband (${passband.join(' to ')}) for a ${band}`;
    throw invalid('stopband', hasTwoEdges(band) ? stopband : stopband[0], allowed, 'Check the edges and the type.');
  }
  const exact = fields.choice('exact', ['passband', 'stopband'], 'passband');
  return { band, passband, stopband, ...readLosses(fields), exact };
}
