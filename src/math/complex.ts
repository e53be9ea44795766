export interface Complex {
  readonly re: number;
  readonly im: number;
}

export const complex = (re: number, im = 0): Complex => ({ re, im });

export const ZERO = complex(0);
export const ONE = complex(1);

export const add = (a: Complex, b: Complex): Complex => complex(a.re + b.re, a.im + b.im);
export const subtract = (a: Complex, b: Complex): Complex => complex(a.re - b.re, a.im - b.im);
export const scale = (a: Complex, factor: number): Complex => complex(a.re * factor, a.im * factor);
export const conjugate = (a: Complex): Complex => complex(a.re, -a.im);
export const withConjugate = (a: Complex): Complex[] => [a, conjugate(a)];
export const argument = (a: Complex): number => Math.atan2(a.im, a.re);
export const polar = (radius: number, angle: number): Complex =>
  complex(radius * Math.cos(angle), radius * Math.sin(angle));

export function hypot(x: number, y: number): number {
  // Math.hypot is several times slower, and only needed where the squares leave float64's range.
  const squared = x * x + y * y;
  return squared > 1e-290 && squared < 1e290 ? Math.sqrt(squared) : Math.hypot(x, y);
}

export const magnitude = (a: Complex): number => hypot(a.re, a.im);
export const distance = (a: Complex, b: Complex): number => hypot(a.re - b.re, a.im - b.im);

export const multiply = (a: Complex, b: Complex): Complex =>
  complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);

/** Smith's method, which never squares the divisor and so does not overflow early. */
export function divide(a: Complex, b: Complex): Complex {
  if (Math.abs(b.re) >= Math.abs(b.im)) {
    const ratio = b.im / b.re;
    const divisor = b.re + b.im * ratio;
    return complex((a.re + a.im * ratio) / divisor, (a.im - a.re * ratio) / divisor);
  }
  const ratio = b.re / b.im;
  const divisor = b.re * ratio + b.im;
  return complex((a.re * ratio + a.im) / divisor, (a.im * ratio - a.re) / divisor);
}

/** The root with a real part that is not negative. The smaller part comes from a division, to avoid cancellation. */
export function squareRoot(a: Complex): Complex {
  const larger = Math.sqrt((magnitude(a) + Math.abs(a.re)) / 2);
  if (larger === 0) return ZERO;
  const smaller = Math.abs(a.im) / (2 * larger);
  const sign = a.im < 0 ? -1 : 1;
  return a.re >= 0 ? complex(larger, sign * smaller) : complex(smaller, sign * larger);
}
