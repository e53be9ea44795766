import { invalid } from '../../base/error.js';
import { type Complex, complex, ZERO } from '../../math/complex.js';
import { repeat } from '../../math/numbers.js';
import { quadraticRoots } from '../../math/polynomial.js';
import type { Kind } from '../blueprint.js';
import type { FrequencyAxis } from '../frequency-axis.js';
import type { WeightingSpec } from '../spec.js';
import { analogLogGain, type Zpk } from '../zpk.js';
import { givenAnalog, transformFor } from './given-analog.js';

interface Curve {
  title: string;
  analog(axis: FrequencyAxis): Zpk;
  /** The sample rate below which it is fitted unless the spec says otherwise. */
  fittedBelow: number;
}

const atHz = (hz: number): Complex => complex(-2 * Math.PI * hz);
const atMicroseconds = (time: number): Complex => complex(-1e6 / time);

function unityAt(hz: number, zeros: Complex[], poles: Complex[]): Zpk {
  return { zeros, poles, gain: Math.exp(-analogLogGain({ zeros, poles, gain: 1 }, 2 * Math.PI * hz)) };
}

/** The pole frequencies of IEC 61672-1, in Hz. */
const [F1, F2, F3, F4] = [20.598997, 107.65265, 737.86223, 12194.217];
const HIGHEST_HEARD_HZ = 20_000;

const soundLevel = (name: string, zerosAtDc: number, polesHz: number[]): Curve => ({
  title: `${name}-weighting (IEC 61672)`,
  analog: () => unityAt(1000, repeat(ZERO, zerosAtDc), polesHz.map(atHz)),
  fittedBelow: 0,
});

const deemphasis = (time: number): Curve => ({
  title: `De-emphasis, ${time} µs`,
  analog: () => unityAt(0, [], [atMicroseconds(time)]),
  fittedBelow: Infinity,
});

/** BS.1770 gives only coefficients for 48 kHz. These are the analog filters that lead to them. */
const SHELF = { hz: 1681.974, gain: 10 ** (3.99984 / 20), midPower: 0.49967, q: 0.70718 };
const HIGHPASS = { hz: 38.13547, q: 0.50033 };

function loudness(axis: FrequencyAxis): Zpk {
  const rate = axis.warps ? axis.sampleRate('The curve is in Hz') : 48_000;
  if (rate <= 2 * SHELF.hz) throw invalid('fit', false, `true for K at a sample rate of ${rate} Hz`);
  const halfTangent = (hz: number): number => Math.tan((Math.PI * hz) / rate);
  const [shelf, corner] = [SHELF.hz, HIGHPASS.hz].map((hz) =>
    axis.warps ? 2 * rate * halfTangent(hz) : 2 * Math.PI * hz,
  );
  const t = halfTangent(HIGHPASS.hz);
  return {
    zeros: [ZERO, ZERO, ...quadraticRoots(SHELF.gain, (SHELF.gain ** SHELF.midPower * shelf) / SHELF.q, shelf ** 2)],
    poles: [...quadraticRoots(1, shelf / SHELF.q, shelf ** 2), ...quadraticRoots(1, corner / HIGHPASS.q, corner ** 2)],
    // The standard's highpass has b = 1, −2, 1, and so a gain a little above 1.
    gain: SHELF.gain * (1 + t / HIGHPASS.q + t * t),
  };
}

const CURVES: Record<WeightingSpec['curve'], Curve> = {
  A: soundLevel('A', 4, [F1, F1, F2, F3, F4, F4]),
  C: soundLevel('C', 2, [F1, F1, F4, F4]),
  // Under the lowest rate of audio, the shelf is too near Nyquist to be pre-warped.
  K: { title: 'K-weighting (ITU-R BS.1770)', analog: loudness, fittedBelow: 8000 },
  RIAA: {
    title: 'RIAA playback',
    analog: () => unityAt(1000, [atMicroseconds(318)], [3180, 75].map(atMicroseconds)),
    fittedBelow: Infinity,
  },
  '50us': deemphasis(50),
  '75us': deemphasis(75),
};

export const CURVE_NAMES = Object.keys(CURVES) as WeightingSpec['curve'][];

export const weighting: Kind = {
  keys: ['curve'],
  fitsByDefault: (fields, sampling) =>
    typeof sampling === 'number' && sampling < CURVES[fields.choice('curve', CURVE_NAMES)].fittedBelow,
  build(fields, axis) {
    const name = fields.choice('curve', CURVE_NAMES);
    const transform = transformFor(axis, undefined);
    return {
      ...givenAnalog(CURVES[name].analog(axis), transform, 'curve', CURVES[name].title),
      // K is defined by its coefficients, not by an H(s).
      shapeMattersTo: name === 'K' ? undefined : (4 * Math.PI * HIGHEST_HEARD_HZ) / transform.constant,
    };
  },
};
