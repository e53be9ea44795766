// Horner's rule in twice the precision of float64. Near a cluster of roots, plain evaluation is all rounding error.
import { complex, type Complex, divide, magnitude, multiply, ONE, scale, subtract } from './complex.js';
import type { Polynomial } from './polynomial.js';

/** An unevaluated sum, high + low. */
type Twofold = readonly [high: number, low: number];
type TwofoldComplex = readonly [re: Twofold, im: Twofold];

/** Knuth's exact sum, plus a correction that is small beside the terms. */
function exactSum(a: number, b: number, correction: number): Twofold {
  const high = a + b;
  const fromB = high - a;
  return [high, a - (high - fromB) + (b - fromB) + correction];
}

function plus(a: Twofold, b: Twofold): Twofold {
  return exactSum(...exactSum(a[0], b[0], a[1] + b[1]), 0);
}

/** The leading 26 bits. Products of such halves are exact (Dekker). */
function upperHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}

function times([a, low]: Twofold, b: number): Twofold {
  const high = a * b;
  const [a1, b1] = [upperHalf(a), upperHalf(b)];
  const [a2, b2] = [a - a1, b - b1];
  return [high, a1 * b1 - high + a1 * b2 + a2 * b1 + a2 * b2 + low * b];
}

/** value·x + addend */
function step([re, im]: TwofoldComplex, x: Complex, addend: TwofoldComplex): TwofoldComplex {
  return [
    plus(plus(times(re, x.re), times(im, -x.im)), addend[0]),
    plus(plus(times(re, x.im), times(im, x.re)), addend[1]),
  ];
}

export interface Evaluation {
  /** ln|p(x)| */
  logMagnitude: number;
  /** The logarithm of a bound on the rounding error in p(x). */
  logError: number;
  /** p(x) / p′(x) */
  newtonStep: Complex;
}

const NOTHING: Twofold = [0, 0];

export function accurateValue(polynomial: Polynomial, at: Complex): Evaluation {
  // Outside the unit circle powers would overflow, so use p(x) = xⁿ·q(1/x), where q has the coefficients reversed.
  const degree = polynomial.length - 1;
  const isOutside = magnitude(at) > 1;
  const x = isOutside ? divide(ONE, at) : at;

  let value: TwofoldComplex = [NOTHING, NOTHING];
  let slope = value;
  let size = 0;
  for (const coefficient of isOutside ? polynomial.toReversed() : polynomial) {
    slope = step(slope, x, value);
    value = step(value, x, [[coefficient, 0], NOTHING]);
    size = size * magnitude(x) + Math.abs(coefficient);
  }

  const [p, derivative] = [value, slope].map(([re, im]) => complex(re[0], im[0]));
  const logPower = isOutside ? degree * Math.log(magnitude(at)) : 0;
  return {
    logMagnitude: Math.log(magnitude(p)) + logPower,
    logError: Math.log(size) + Math.log(4 * degree * Number.EPSILON ** 2) + logPower,
    newtonStep: isOutside
      ? multiply(at, divide(p, subtract(scale(p, degree), multiply(x, derivative))))
      : divide(p, derivative),
  };
}
