import { TustinError } from '../base/error.js';
import { rounded } from '../base/text.js';
import { add, complex, type Complex, divide, subtract } from '../math/complex.js';
import { repeat } from '../math/numbers.js';
import { wideProduct } from '../math/wide.js';
import { factorsAt, gainOf, zpk, type Zpk } from './zpk.js';

const NYQUIST = complex(-1);

/** Where the bilinear transform sends a root: z = (K + s) / (K − s). */
export function toZPlane(root: Complex, constant: number): Complex {
  return divide(add(complex(constant), root), subtract(complex(constant), root));
}

/** H(z) = H(s) at s = K·(z − 1)/(z + 1). The constant K is twice the sample rate, unless a frequency is matched. */
export function substitute(analog: Zpk, constant: number): Zpk {
  const goesToInfinity = (root: Complex): boolean => root.re === constant && root.im === 0;
  if (analog.poles.some(goesToInfinity)) {
    const problem = `H(s) has a pole at s = ${rounded(constant)}, which this sample rate maps to z = ∞.`;
    throw new TustinError('INVALID_VALUE', 'sampleRate', `${problem} Use any other sampleRate.`);
  }
  // s − K = −2K/(z + 1): such a zero leaves only a gain and a delay.
  const zeros = analog.zeros.filter((zero) => !goesToInfinity(zero));
  const delays = repeat(-2 * constant, analog.zeros.length - zeros.length);
  const excess = analog.poles.length - analog.zeros.length;
  return zpk(
    [...zeros.map((zero) => toZPlane(zero, constant)), ...repeat(NYQUIST, excess)],
    [...analog.poles.map((pole) => toZPlane(pole, constant)), ...repeat(NYQUIST, -excess)],
    wideProduct(gainOf(analog), [...factorsAt(constant, zeros), ...delays], factorsAt(constant, analog.poles)),
  );
}
