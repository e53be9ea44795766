// What a cell holds. All of these take readable text.

export type DecimalMark = '.' | ',';

const numberWith = (mark: string, group: string): RegExp =>
  new RegExp(`^[-+]?((\\d+|[1-9]\\d{0,2}([${group} '’]\\d{3})+)([${mark}]\\d*)?|[${mark}]\\d+)(e[-+]?\\d+)?$`, 'i');

const PATTERNS = { '.': numberWith('.', ','), ',': numberWith(',', '.') };
const PLAIN = /^-?\d+(\.\d+)?$/;

/** Whether text reads as a number where decimals have this mark. "1.234" does with either. */
export const fitsMark = (text: string, mark: DecimalMark): boolean => PATTERNS[mark].test(text);

export const isNumber = (text: string): boolean => fitsMark(text, '.') || fitsMark(text, ',');

/** How loggers and spreadsheets write that they have no value. */
export const isGap = (text: string): boolean =>
  /^(|-+|\?|[-+]?(nan|inf|infinity|∞)|n\/?a|null|none|nil|undefined|unavailable|unknown|ovf|#[a-z/0]+[!?]?)$/i.test(
    text,
  );

/** NaN for what is no number. */
export function parseNumber(text: string, mark: DecimalMark): number {
  if (mark === '.' && PLAIN.test(text)) return Number(text);
  if (!fitsMark(text, mark)) return NaN;
  return Number(mark === '.' ? text.replace(/[, '’]/g, '') : text.replace(/[. '’]/g, '').replace(',', '.'));
}

/** Twelve digits keep a microvolt on an offset of volts, and hide the rounding of float64. */
export function formatNumber(value: number, mark: DecimalMark): string {
  const digits = value.toPrecision(12);
  // Most results have no trailing zero to drop, and parsing them again is the slowest step for a log.
  const text = digits.endsWith('0') || digits.includes('e') ? String(Number(digits)) : digits;
  return mark === '.' ? text : text.replace('.', ',');
}
