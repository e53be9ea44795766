import { repeat } from './numbers.js';

/** The first terms of a function's series about 0: terms[k] multiplies x^(lowest + k). */
export interface Laurent {
  readonly lowest: number;
  readonly terms: readonly number[];
}

/** The constant 1, carried to `length` terms. A product with p poles at 0 needs p + 1 to reach its constant term. */
export function laurentOne(length: number): Laurent {
  return { lowest: 0, terms: [1, ...repeat(0, length - 1)] };
}

/** series × numerator ÷ denominator, both polynomials with the lowest power first. */
export function timesRational(series: Laurent, numerator: readonly number[], denominator: readonly number[]): Laurent {
  const poles = denominator.findIndex((coefficient) => coefficient !== 0);
  const divisor = denominator.slice(poles);
  const terms: number[] = [];
  series.terms.forEach((_, k) => {
    let term = 0;
    for (let i = 0; i < numerator.length && i <= k; i++) term += numerator[i] * series.terms[k - i];
    for (let i = 1; i < divisor.length && i <= k; i++) term -= divisor[i] * terms[k - i];
    terms.push(term / divisor[0]);
  });
  return { lowest: series.lowest - poles, terms };
}

export function termOf(series: Laurent, power: number): number {
  return series.terms[power - series.lowest] ?? 0;
}
