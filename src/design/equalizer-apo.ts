// The text that Equalizer APO reads, and that AutoEq and Room EQ Wizard write.
import { invalid, quote, TustinError } from '../base/error.js';
import { list } from '../base/text.js';
import { checkSpec } from './read-spec.js';
import type { FilterSpec } from './spec.js';

type Values = Partial<Record<'fc' | 'gain' | 'q' | 'bw' | 'slope', number>>;

/** Why a line cannot be honoured. */
class Unusable extends Error {}

const NUMBER = String.raw`[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?`;
const SETTING = new RegExp(String.raw`\b(fc|gain|q|bw ?oct) ?(${NUMBER}) ?(k?hz|db)?`, 'g');
const SLOPE = new RegExp(String.raw`^(${NUMBER}) ?db`);
const PREAMP = new RegExp(String.raw`^(${NUMBER})(?: ?db)?$`);

/** Room EQ Wizard heads its export with these, and Equalizer APO passes over them. */
const HEADINGS = /^(dated|notes|equali[sz]er)$/;

const toNumber = (text: string): number => Number(text.replace(',', '.'));

export const isEqualizerApo = (text: string): boolean =>
  /^[^\S\r\n]*(preamp|filter ?\d*|graphiceq)[^\S\r\n]*:[^\S\r\n]*[-+−.\w]/im.test(text) && !/^\s*[[{/]/.test(text);

function required(value: number | undefined, name: string): number {
  if (value === undefined) throw new Unusable(`${name} is missing`);
  return value;
}

/** The Q of a width in octaves depends a little on the sample rate. These files are made for this one. */
const USUAL_RATE = 48_000;

function qOf({ fc = 1, q, bw }: Values): number | undefined {
  const angle = (2 * Math.PI * fc) / USUAL_RATE;
  return bw === undefined ? q : 1 / (2 * Math.sinh(((Math.LN2 / 2) * bw * angle) / Math.sin(angle)));
}

function biquad(type: 'peaking' | 'allpass', values: Values): FilterSpec {
  const gain = type === 'peaking' ? { gain: required(values.gain, 'Gain') } : {};
  return { type, frequency: required(values.fc, 'Fc'), q: required(qOf(values), 'Q'), ...gain };
}

/** A second-order H(s) of the Audio EQ Cookbook, pre-warped at its frequency. */
function resonant(numerator: (w: number, q: number) => number[], values: Values): FilterSpec {
  const [fc, q] = [required(values.fc, 'Fc'), qOf(values) ?? Math.SQRT1_2];
  if (!(q > 0)) throw new Unusable('Q must be above 0');
  const w = 2 * Math.PI * fc;
  return { type: 'analog', numerator: numerator(w, q), denominator: [1, w / q, w * w], match: fc, fit: false };
}

/** @param isCentred Whether Fc is the middle of the slope. If not, and a slope or Q is given, it is the corner. */
function shelf(type: 'lowshelf' | 'highshelf', isCentred: boolean, values: Values): FilterSpec {
  const [fc, gain] = [required(values.fc, 'Fc'), required(values.gain, 'Gain')];
  if (values.bw !== undefined) throw new Unusable('a shelf takes Q or a slope, not BW');
  const spread = 10 ** (gain / 40) + 10 ** (-gain / 40);
  const given = values.slope === undefined ? values.q && 1 / ((values.q ** -2 - 2) / spread + 1) : values.slope / 12;
  const steepness = given ?? 0.9;
  const q =
    values.slope === undefined && values.q !== undefined ? values.q : (spread * (1 / steepness - 1) + 2) ** -0.5;
  const shift = isCentred || given === undefined ? 1 : 10 ** (Math.abs(gain) / 80 / steepness);
  return { type, frequency: type === 'lowshelf' ? fc * shift : fc / shift, gain, q };
}

const TYPES: [names: string[], make: (values: Values) => FilterSpec][] = [
  [['pk', 'peq', 'modal'], (values) => biquad('peaking', values)],
  [['ls'], (values) => shelf('lowshelf', false, values)],
  [['lsc'], (values) => shelf('lowshelf', true, values)],
  [['hs'], (values) => shelf('highshelf', false, values)],
  [['hsc'], (values) => shelf('highshelf', true, values)],
  [['lp', 'lpq'], (values) => resonant((w) => [w * w], values)],
  [['hp', 'hpq'], (values) => resonant(() => [1, 0, 0], values)],
  [['bp'], (values) => resonant((w, q) => [w / q, 0], values)],
  [['no'], (values) => resonant((w) => [1, 0, w * w], { q: 30, ...values })],
  [['ap'], (values) => biquad('allpass', values)],
];

function readValues(text: string): Values {
  const values: Values = {};
  const rest = text
    .replace(SLOPE, (_, number: string) => ((values.slope = toNumber(number)), ''))
    .replace(/\bt60 target \S+ ms/, '')
    .replace(SETTING, (_, name: string, number: string, unit?: string) => {
      const key = name.replace(/ ?oct/, '') as keyof Values;
      if (key in values) throw new Unusable(`${name} is given twice`);
      // Room EQ Wizard writes 1,250 or 1.250 for 1250 Hz, and Equalizer APO reads it so.
      const isThousands = key === 'fc' && unit !== 'khz' && /^(1?[1-9]|[12]0)[.,]\d{3}$/.test(number);
      values[key] = isThousands ? Number(number.replace(/\D/, '')) : toNumber(number) * (unit === 'khz' ? 1000 : 1);
      return '';
    });
  if (rest.trim() !== '') throw new Unusable(`${quote(rest.trim())} is no setting of a filter`);
  return values;
}

function readFilter(text: string): FilterSpec[] {
  const [state, name = '', ...settings] = text.split(' ');
  if (state === 'off' || (state === 'on' && name === 'none')) return [];
  if (state !== 'on') throw new Unusable('a filter must start with ON or OFF');
  const make = TYPES.find(([names]) => names.includes(name))?.[1];
  if (make) return [make(readValues(settings.join(' ')))];
  const known = TYPES.flatMap(([names]) => names.map((one) => one.toUpperCase()));
  throw new Unusable(`the type ${quote(name.toUpperCase())} is none of ${list(known, 'or')}`);
}

function readLine(line: string): FilterSpec[] {
  const text = line.replace(/#.*/, '').replace(/\s+/g, ' ').replaceAll('−', '-').trim().toLowerCase();
  const [, command, argument] = /^([^:]*?) ?: ?(.*)$/.exec(text) ?? [];
  if (command === undefined) {
    if (/^(preamp|filter ?\d*) (on\b|[-+\d])/.test(text)) throw new Unusable('the colon is missing');
    return [];
  }
  if (/^filter ?\d*$/.test(command)) return readFilter(argument);
  if (command === 'preamp') {
    const db = PREAMP.exec(argument)?.[1];
    if (db === undefined) throw new Unusable('Preamp takes a gain in dB');
    return [{ type: 'analog', gain: 10 ** (toNumber(db) / 20) }];
  }
  // As pasted from a forum's list or a terminal. To pass over it would lose a filter without a word.
  if (/(filter ?\d*|preamp)\W*$/.test(command) && /^\W*(on\b|[\d.,]+ ?db)/.test(argument))
    throw new Unusable(`${quote(line.split(':')[0].trim())} has other characters beside its Filter or Preamp`);
  // A heading such as "Jan 5 10:30:12" has a colon too, but a command is one word.
  if (HEADINGS.test(command) || !/^[a-z]+$/.test(command) || (/^(channel|device)$/.test(command) && argument === 'all'))
    return [];
  const cure =
    command === 'graphiceq'
      ? 'Use the parametric version of the file'
      : 'Only Preamp and Filter can; put a # before it';
  throw new Unusable(`${quote(line.split(':')[0].trim())} cannot be honoured. ${cure}`);
}

/** The chain that an Equalizer APO configuration describes. */
export function readEqualizerApo(text: string): FilterSpec[] {
  if (typeof text !== 'string' || !isEqualizerApo(text))
    throw invalid('text', text, 'text with a Preamp or Filter line');
  return text.split(/\r\n?|\n/).flatMap((line, at) => {
    try {
      const specs = readLine(line);
      specs.forEach(checkSpec);
      return specs;
    } catch (error) {
      if (!(error instanceof Unusable || error instanceof TustinError)) throw error;
      throw new TustinError('INVALID_VALUE', 'spec', `Line ${at + 1}: ${error.message.replace(/\.?$/, '.')}`);
    }
  });
}
