/**
 * mantissa × 2^exponent, for products that leave float64's range: an order-128 lowpass at 20 Hz in 48 kHz has an
 * overall gain near 1e-369.
 */
export interface Wide {
  readonly mantissa: number;
  readonly exponent: number;
}

const STEP = 256;
const LARGE = 2 ** STEP;

export function wide(mantissa: number, exponent = 0): Wide {
  if (mantissa === 0 || !Number.isFinite(mantissa)) return { mantissa, exponent: 0 };
  for (; Math.abs(mantissa) > LARGE; exponent += STEP) mantissa /= LARGE;
  for (; Math.abs(mantissa) < 1 / LARGE; exponent -= STEP) mantissa *= LARGE;
  return { mantissa, exponent };
}

/** start × each of `factors` ÷ each of `divisors`. */
export function wideProduct(start: Wide, factors: readonly number[], divisors: readonly number[] = []): Wide {
  let result = start;
  for (const factor of factors) {
    const { mantissa, exponent } = wide(factor);
    result = wide(result.mantissa * mantissa, result.exponent + exponent);
  }
  for (const divisor of divisors) {
    const { mantissa, exponent } = wide(divisor);
    result = wide(result.mantissa / mantissa, result.exponent - exponent);
  }
  return result;
}

/** The nearest float64, which may be 0 or infinite. */
export function narrow({ mantissa, exponent }: Wide): number {
  const half = Math.trunc(exponent / 2);
  return mantissa * 2 ** half * 2 ** (exponent - half);
}

export function wideLog({ mantissa, exponent }: Wide): number {
  return Math.log(Math.abs(mantissa)) + exponent * Math.LN2;
}
