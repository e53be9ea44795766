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

/** In the unit that gives a handy number. */
export function duration(seconds: number): string {
  const size = Math.abs(seconds);
  const [unit, length] = timeUnitFor(size);
  return `${rounded(seconds / length, 3)} ${unit}`;
}

export function timeUnitFor(seconds: number): [name: string, seconds: number] {
  if (seconds >= 3 * 86400) return ['days', 86400];
  if (seconds >= 3 * 3600) return ['h', 3600];
  if (seconds >= 300) return ['min', 60];
  if (seconds >= 1 || seconds === 0) return ['s', 1];
  return seconds >= 1e-3 ? ['ms', 1e-3] : ['µs', 1e-6];
}

/** To three decimals, with no "-0.000". */
export const decibels = (value: number): string =>
  `${Number.isFinite(value) ? value.toFixed(3).replace(/^-(?=[0.]+$)/, '') : rounded(value)} dB`;
