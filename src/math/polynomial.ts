import { complex, type Complex, withConjugate } from './complex.js';
import { repeat } from './numbers.js';

/** Real coefficients, highest power first. */
export type Polynomial = readonly number[];

export function multiplyPolynomials(a: Polynomial, b: Polynomial): number[] {
  const product = repeat(0, a.length + b.length - 1);
  a.forEach((left, i) => b.forEach((right, j) => (product[i + j] += left * right)));
  return product;
}

export function expand(factors: readonly Polynomial[]): number[] {
  return factors.reduce<number[]>(multiplyPolynomials, [1]);
}

/** The monic factors of degree 1 and 2 that have these roots. Complex roots must come with their conjugates. */
export function realFactors(roots: readonly Complex[]): number[][] {
  return roots
    .filter(({ im }) => im >= 0)
    .map(({ re, im }) => (im === 0 ? [1, 0 - re] : [1, 0 - 2 * re, re * re + im * im]));
}

/** Only exact zeros go: a tiny leading coefficient is a real root, far out. */
export function withoutLeadingZeros(polynomial: Polynomial): number[] {
  const first = polynomial.findIndex((coefficient) => coefficient !== 0);
  return first < 0 ? [] : polynomial.slice(first);
}

export function withoutTrailingZeros(polynomial: Polynomial): number[] {
  return polynomial.slice(0, polynomial.findLastIndex((coefficient) => coefficient !== 0) + 1);
}

/** The roots of a·x² + b·x + c, for a ≠ 0. */
export function quadraticRoots(a: number, b: number, c: number): Complex[] {
  const mean = -b / (2 * a);
  const product = c / a;
  if (product === 0) return [complex(2 * mean), complex(0)];
  // Working in units of the roots' size keeps the square in range.
  const unit = 2 ** Math.round(Math.log2(Math.max(Math.abs(mean), Math.sqrt(Math.abs(product)))));
  const discriminant = (mean / unit) ** 2 - product / unit / unit;
  const spread = unit * Math.sqrt(Math.abs(discriminant));
  if (discriminant < 0) return withConjugate(complex(mean + 0, spread));
  const larger = mean < 0 ? mean - spread : mean + spread;
  return [complex(larger), complex(product / larger)];
}
