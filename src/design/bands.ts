import {
  add,
  complex,
  type Complex,
  divide,
  magnitude,
  multiply,
  scale,
  squareRoot,
  subtract,
  ZERO,
} from '../math/complex.js';
import { repeat } from '../math/numbers.js';
import { quadraticRoots } from '../math/polynomial.js';
import { wideProduct } from '../math/wide.js';
import { factorsAt, gainOf, zpk, type Zpk } from './zpk.js';

export const BANDS = ['lowpass', 'highpass', 'bandpass', 'bandstop'] as const;
export type Band = (typeof BANDS)[number];

export const hasTwoEdges = (band: Band): boolean => band === 'bandpass' || band === 'bandstop';

const excessPoles = ({ zeros, poles }: Zpk): number => poles.length - zeros.length;

/** Moves the 1 rad/s of a lowpass prototype to `cutoff`: one frequency, or the two edges of a band. */
export function transformBand(prototype: Zpk, band: Band, cutoff: readonly number[]): Zpk {
  const shaped = band === 'highpass' || band === 'bandstop' ? invertFrequency(prototype) : prototype;
  if (!hasTwoEdges(band)) return scaleFrequency(shaped, cutoff[0]);
  const [low, high] = cutoff;
  return centreOn(scaleFrequency(shaped, high - low), low * high);
}

/** s → s / factor */
export function scaleFrequency(analog: Zpk, factor: number): Zpk {
  const move = (root: Complex): Complex => scale(root, factor);
  const excess = excessPoles(analog);
  const gain = wideProduct(gainOf(analog), repeat(factor, excess), repeat(factor, -excess));
  return zpk(analog.zeros.map(move), analog.poles.map(move), gain);
}

/** s → 1 / s. Roots at 0 and at infinity trade places. */
function invertFrequency(analog: Zpk): Zpk {
  const offOrigin = (root: Complex): boolean => magnitude(root) > 0;
  const [zeros, poles] = [analog.zeros.filter(offOrigin), analog.poles.filter(offOrigin)];
  const invert = (root: Complex): Complex => divide(complex(1), root);
  return zpk(
    [...zeros.map(invert), ...repeat(ZERO, excessPoles(analog))],
    [...poles.map(invert), ...repeat(ZERO, -excessPoles(analog))],
    wideProduct(gainOf(analog), factorsAt(0, zeros), factorsAt(0, poles)),
  );
}

/** s → s + centre² / s. Each root r becomes the two roots of s² − r·s + centre². */
function centreOn(analog: Zpk, centreSquared: number): Zpk {
  const split = (root: Complex): Complex[] => {
    if (root.im === 0) return quadraticRoots(1, -root.re, centreSquared);
    const half = scale(root, 0.5);
    const spread = squareRoot(subtract(multiply(half, half), complex(centreSquared)));
    // In a wide band the smaller root would cancel, so it comes from the product of the two.
    const larger = half.re * spread.re + half.im * spread.im >= 0 ? add(half, spread) : subtract(half, spread);
    return [larger, divide(complex(centreSquared), larger)];
  };
  return zpk(
    [...analog.zeros.flatMap(split), ...repeat(ZERO, excessPoles(analog))],
    [...analog.poles.flatMap(split), ...repeat(ZERO, -excessPoles(analog))],
    gainOf(analog),
  );
}
