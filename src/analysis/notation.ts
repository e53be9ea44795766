// Formulas and tables as plain text.
import { rounded } from '../base/text.js';
import type { Complex } from '../math/complex.js';

/** "2 s^2 - s + 0.5", from coefficients and the symbol that each multiplies. */
export function sumOfTerms(coefficients: readonly number[], symbols: readonly string[], digits: number): string {
  const terms = coefficients.flatMap((coefficient, at) => {
    const size = rounded(Math.abs(coefficient), digits);
    const term = size === '1' && symbols[at] ? symbols[at] : `${size} ${symbols[at]}`.trim();
    return coefficient === 0 ? [] : [`${coefficient < 0 ? '-' : '+'} ${term}`];
  });
  return terms.join(' ').replace(/^\+ /, '').replace(/^- /, '-') || '0';
}

/** Highest power first. */
export function polynomialInS(coefficients: readonly number[], digits: number): string {
  const power = (at: number): number => coefficients.length - 1 - at;
  return sumOfTerms(
    coefficients,
    coefficients.map((_, at) => ['', 's'][power(at)] ?? `s^${power(at)}`),
    digits,
  );
}

/** "-1 (×2), 0.5 ± 0.2j" */
export function rootList(roots: readonly Complex[], digits: number): string {
  const counts = new Map<string, number>();
  for (const { re, im } of roots.filter((root) => root.im >= 0)) {
    const text =
      im === 0 ? rounded(re, digits) : `${re === 0 ? '' : `${rounded(re, digits)} `}± ${rounded(im, digits)}j`;
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  return [...counts].map(([text, times]) => (times > 1 ? `${text} (×${times})` : text)).join(', ') || 'none';
}

/** Lines with the cells of each column under each other. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('   ')
      .trimEnd(),
  );
}

export const indent = (lines: readonly string[]): string[] => lines.map((line) => `   ${line}`.trimEnd());

/** To three decimals, with no "-0.000". */
export const decibels = (value: number): string =>
  `${Number.isFinite(value) ? value.toFixed(3).replace(/^-(?=[0.]+$)/, '') : rounded(value)} dB`;
