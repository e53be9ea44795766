// A spec as analog sections, for filters that run in real time instead of at a sample rate.
import { TustinError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { count } from '../base/text.js';
import { complex, type Complex, magnitude } from '../math/complex.js';
import { repeat, sum } from '../math/numbers.js';
import { expand, realFactors } from '../math/polynomial.js';
import { narrow, wide, wideProduct } from '../math/wide.js';
import { scaleFrequency } from './bands.js';
import { toZPlane } from './bilinear.js';
import type { Blueprint } from './blueprint.js';
import { orderSections } from './ordering.js';
import { pairRoots } from './pairing.js';
import { readSpec } from './read-spec.js';
import { analogStability } from './realize.js';
import { monicSection, spreadGain } from './to-sections.js';
import { factorsAt, gainOf, hasFiniteRoots, zpk, type Zpk } from './zpk.js';

const isProper = ({ zeros, poles }: Zpk): boolean => zeros.length <= poles.length;

/** A proper, runnable H(s) as rows [n2, n1, n0, d2, d1, d0], highest power of s first, with each denominator monic. */
export function continuousSections(spec: unknown): number[][] {
  const parts = readSpec(spec, 'continuous', analogOf);
  const whole = parts.reduce(inSeries);
  if (!isProper(whole)) {
    throw new TustinError(
      'UNSUPPORTED',
      'spec',
      `A timed filter needs a proper H(s), and this one has ${count(whole.zeros.length, 'zero')} and ` +
        `${count(whole.poles.length, 'pole')}: it would answer a step with infinity. Give a pid a rolloff, or add a pole.`,
    );
  }
  if (whole.poles.length > LIMITS.roots) {
    const message = `The chain has ${whole.poles.length} poles, and the limit for a timed filter is ${LIMITS.roots}.`;
    throw new TustinError('LIMIT_EXCEEDED', 'spec', message);
  }
  // Filters that stay apart can be retuned one by one.
  const sections = (parts.every(isProper) ? parts : [whole]).flatMap(analogSections);
  if (sections.flat().every(Number.isFinite)) return sections;
  throw new TustinError(
    'PRECISION',
    'spec',
    'float64 cannot hold this H(s). Bring its frequencies and gain nearer to 1.',
  );
}

function analogOf(blueprint: Blueprint): Zpk {
  if ('sos' in blueprint) {
    const problem = 'A digital spec has no H(s): its coefficients hold for one sample rate only.';
    throw new TustinError('UNSUPPORTED', 'type', `${problem} Use a fixed-rate filter, or another type of spec.`);
  }
  const { analog, match, prewarped, blame } = blueprint;
  const scaled = match ? scaleFrequency(analog, match.digital / match.analog) : analog;
  if (!hasFiniteRoots(scaled) || (prewarped && analogStability(analog) !== 'stable')) {
    throw new TustinError('PRECISION', blame.key, `float64 cannot hold ${blame.what}. ${blame.cure}`);
  }
  if (analogStability(analog) === 'unstable') {
    const problem = 'H(s) is unstable: a pole lies in the right half-plane, so its output would grow without bound.';
    throw new TustinError('UNSTABLE', blame.key, `${problem} Check the signs in the denominator.`);
  }
  return scaled;
}

function inSeries(a: Zpk, b: Zpk): Zpk {
  const gain = wideProduct(wide(a.gain, (a.gainExponent ?? 0) + (b.gainExponent ?? 0)), [b.gain]);
  return zpk([...a.zeros, ...b.zeros], [...a.poles, ...b.poles], gain);
}

/** Pairs, orders and scales analog roots by way of their images in the z-plane, where that is already solved. */
function analogSections(analog: Zpk): number[][] {
  const row = (roots: Complex[]): number[] => [...repeat(0, 2 - roots.length), ...expand(realFactors(roots))];
  if (analog.poles.length <= 2) return spreadGain([[...row(analog.zeros), ...row(analog.poles)]], [], gainOf(analog));

  const logSizes = analog.poles.map((pole) => Math.log(magnitude(pole))).filter(Number.isFinite);
  // Near the poles' mean size, but not on it, where an allpass has a zero that would map to infinity.
  const constant = 1.0137 * Math.exp(sum(logSizes) / Math.max(1, logSizes.length));
  const sources = new Map([...analog.zeros, ...analog.poles].map((root) => [toZPlane(root, constant), root]));
  const images = [...sources.keys()];
  const fromInfinity = repeat(complex(-1), analog.poles.length - analog.zeros.length);
  const groups = pairRoots(
    [...images.slice(0, analog.zeros.length), ...fromInfinity],
    images.slice(analog.zeros.length),
  );

  const sourcesOf = (roots: Complex[]): Complex[] =>
    roots.flatMap((image) => {
      // The lower root of a pair is a new object, and follows from the upper.
      const source = sources.get(image.im < 0 ? roots[0] : image);
      return source ? [image.im < 0 ? complex(source.re, -source.im) : source] : [];
    });
  const sections = orderSections(groups.map(monicSection)).map(({ index, gain }) => {
    const [zeros, poles] = [sourcesOf(groups[index].zeros), sourcesOf(groups[index].poles)];
    const analogGain = wideProduct(wide(gain), factorsAt(constant, poles), factorsAt(constant, zeros));
    return { monic: [...row(zeros), ...row(poles)], gain: Math.abs(narrow(analogGain)) };
  });
  return spreadGain(
    sections.map(({ monic }) => monic),
    sections.map(({ gain }) => gain),
    gainOf(analog),
  );
}
