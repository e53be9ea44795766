import { invalid, TustinError } from '../base/error.js';
import { checkChoice, checkList } from '../base/fields.js';
import { LIMITS } from '../base/limits.js';
import { rounded } from '../base/text.js';
import type { OrderSpec } from '../design/spec.js';
import { range } from '../math/numbers.js';

/** In Hz. The edges are 3 dB down. */
export interface LevelBand {
  name: string;
  low: number;
  centre: number;
  high: number;
}

/** The standard bands from 20 Hz to 20 kHz; or edges in Hz, each pair with a name if it is to have one. */
export type Bands = 'octave' | 'third' | readonly (readonly (number | string)[])[];

/** What the ten thirds of a decade are called. */
const NOMINAL = [1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8];

/** IEC 61260-1, base 10: band n is centred on 10^(n/10) Hz. */
function standardBands(first: number, count: number, thirds: number): LevelBand[] {
  return range(count).map((at) => {
    const n = first + at * thirds;
    const nominal = NOMINAL[n % 10] * 10 ** Math.floor(n / 10);
    const [low, centre, high] = [-0.5, 0, 0.5].map((side) => 10 ** ((n + side * thirds) / 10));
    return { name: nominal < 1000 ? `${rounded(nominal)} Hz` : `${rounded(nominal / 1000)} kHz`, low, centre, high };
  });
}

const STANDARD = { octave: () => standardBands(15, 10, 3), third: () => standardBands(13, 31, 1) };

function readBand(given: unknown): LevelBand {
  const [low, high, name, extra] = (Array.isArray(given) ? given : []) as [number, number, unknown, unknown];
  const isNamed = name === undefined || (typeof name === 'string' && name !== '');
  if (!(Number.isFinite(low) && Number.isFinite(high) && low >= 0 && high > low && isNamed && extra === undefined))
    throw invalid('bands', given, 'a list of rising pairs in Hz, such as [[8, 13], [13, 30]], or typed as 8-13, 13-30');
  return { name: name ?? `${low}-${high} Hz`, low, centre: Math.sqrt(low * high) || high / 2, high };
}

/** Checks `bands`, and gives what they are at a sample rate. */
export function readBands(given: unknown): (sampleRate: number) => LevelBand[] {
  if (given === undefined) return (rate) => [{ name: 'all', low: 0, centre: rate / 4, high: rate / 2 }];
  const isStandard = typeof given === 'string';
  const bands = isStandard
    ? STANDARD[checkChoice('bands', given, ['octave', 'third'])]()
    : checkList('bands', given, 'octave, third or a list of [low, high]', LIMITS.bands).map(readBand);
  if (bands.length === 0) throw invalid('bands', given, 'a list of at least one band');
  return (rate) => {
    const fitting = bands.filter(({ high }) => high < rate / 2);
    if (isStandard ? fitting.length > 0 : fitting.length === bands.length) return fitting;
    const { name } = bands.find((band) => !fitting.includes(band))!;
    const problem = `The band ${name} does not fit under half the sample rate (${rounded(rate / 2)} Hz).`;
    throw new TustinError('ABOVE_NYQUIST', 'bands', `${problem} Give lower bands, or check the sample rate.`);
  };
}

/** Butterworth of order 4, the lowest that keeps the limits of class 1 up to 20 kHz at 48 kHz. */
export const bandSpec = ({ low, high }: LevelBand): OrderSpec =>
  low > 0 ? { type: 'bandpass', order: 4, cutoff: [low, high] } : { type: 'lowpass', order: 4, cutoff: high };
