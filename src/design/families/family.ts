import { type Complex } from '../../math/complex.js';
import { range, rippleFactor } from '../../math/numbers.js';
import { wide, wideProduct } from '../../math/wide.js';
import type { Shape } from '../spec.js';
import { factorsAt, zpk, type Zpk } from '../zpk.js';

/** In positive dB. */
export interface Losses {
  ripple: number;
  attenuation: number;
}

/** A family of analog lowpass filters. Bands, warping and sections are the same for all, and live elsewhere. */
export interface Family {
  title: string;
  /** The keys of {@link Shape} that a design by order takes. */
  shapeKeys: readonly (keyof Shape)[];
  /** Whether it makes only the two halves of a crossover: a lowpass and a highpass, of even order. */
  isCrossover?: boolean;
  /** The lowpass with its cutoff at 1 rad/s. It may read only its `shapeKeys`. */
  prototype(order: number, shape: Required<Shape>): Zpk;
  /** Where the prototype's loss last equals `ripple`, and where it first reaches `attenuation`, in rad/s. */
  edges(order: number, losses: Losses): { pass: number; stop: number };
  /** The order, not rounded, at which those two edges are `edgeRatio` apart. Infinity if there is none. */
  orderFor(edgeRatio: number, losses: Losses): number;
}

/** How much the characteristic function must grow between the two edges. */
export const discrimination = ({ ripple, attenuation }: Losses): number =>
  rippleFactor(attenuation) / rippleFactor(ripple);

/** (2k + 1)/order for each complex pair. Times π/2, it is a Butterworth pole's angle from the imaginary axis. */
export const pairPositions = (order: number): number[] => range(Math.floor(order / 2)).map((k) => (2 * k + 1) / order);

export function lowpassWith(zeros: Complex[], poles: Complex[], dcGain = 1): Zpk {
  return zpk(zeros, poles, wideProduct(wide(dcGain), factorsAt(0, poles), factorsAt(0, zeros)));
}

/** A passband with equal ripple starts at a crest for odd orders, and in a trough for even ones. */
export const rippledDcGain = (order: number, rippleDb: number): number => (order % 2 ? 1 : 10 ** (-rippleDb / 20));
