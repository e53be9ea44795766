// Decides which cells the names belong to, where a header has fewer names than the rows have cells.
import { kindOf, numberIn } from './cells.js';
import { type Heading, isTimeName, type Line, widthOf } from './heading.js';
import { badLog } from './log-error.js';
import { CELLS } from './vocabulary.js';

/** Whether nearly all steps of a column are of about one size above 0, as those of a time are. */
function risesSteadily(rows: readonly Line[], column: number): boolean {
  const values = rows.map(({ cells }) => numberIn(cells[column] ?? ''));
  const steps = values.slice(1).map((value, at) => value - values[at]);
  const median = steps.toSorted((a, b) => a - b)[steps.length >> 1];
  return median > 0 && steps.filter((step) => Math.abs(step / median - 1) < 0.2).length >= 0.8 * steps.length;
}

/** R puts quotes round a row's name, and none round its readings. */
const quotesOnlyText = ({ text }: Line): boolean =>
  text.startsWith('"') && /[,;\s](NA|[-\d.e]+)([,;\s]|$)/.test(text.replace(/"[^"]*"/g, '""'));

/**
 * Whether the first cell of each row is its name, under a header that has no cell for it, or an empty one. R writes
 * tables so. The names are all different, and are text or numbers from 1.
 */
function hasRowNames(names: readonly string[], rows: readonly Line[]): boolean {
  const firsts = rows.map(({ cells }) => cells[0]);
  if (!names.some(Boolean) || rows.length === 0 || new Set(firsts).size < firsts.length) return false;
  const areNumbers = firsts.every((cell) => /^[1-9]\d{0,8}(\.0)?$/.test(cell));
  if (areNumbers && names[0] === '') return rows.every(quotesOnlyText);
  if (rows[0].cells.length <= names.length) return false;
  if (!areNumbers && !firsts.every((cell) => kindOf(cell) === 'text')) return false;
  const namesTimeFirst = isTimeName(names[0]) && !isTimeName(names[1] ?? '');
  if (namesTimeFirst && rows.every(({ cells }) => kindOf(cells[1]) === 'stamp')) return true;
  // The spare cell may be only a delimiter at the end of each row.
  if (rows.every(({ cells }) => widthOf(cells) <= widthOf(names))) return false;
  if (areNumbers ? rows.every(quotesOnlyText) : !isTimeName(names[0])) return true;
  // Otherwise the first cell may be the time that the header names, and the last cell the one with no name.
  const isCount = !areNumbers || firsts.every((cell, at) => Number(cell) === at + 1);
  return namesTimeFirst && isCount && risesSteadily(rows, 1);
}

/** Names that are fewer than the columns leave out the time at the start of each row, or else the last columns. */
export function alignNames(
  heading: Heading,
  rows: readonly Line[],
  width: number,
  mayHaveDecimalCommas: boolean,
): Heading {
  const { names, units, shortNames } = heading;
  if (!heading.hasRowNames && hasRowNames(names, rows)) {
    if (names[0] === '') return { ...heading, hasRowNames: true };
    const rest = rows.map((row) => ({ ...row, cells: row.cells.slice(1) }));
    const own = alignNames({ ...heading, hasRowNames: true }, rest, width - 1, false);
    return {
      ...own,
      names: ['', ...own.names],
      units: ['', ...own.units],
      shortNames: own.shortNames && ['', ...own.shortNames],
    };
  }
  const extra = width - names.length;
  if (names.length === 0 || extra <= 0) return heading;
  const stamps = rows.at(-1)!.cells.findIndex((cell) => kindOf(cell) !== 'stamp' && !CELLS.lead.test(cell));
  const firsts = rows.map(({ cells }) => numberIn(cells[0]));
  const isRising = firsts.filter((value, at) => !(value > firsts[at - 1])).length <= 1 + 0.1 * firsts.length;
  const named = isTimeName(names[0]) ? 1 : 0;
  const unnamed = Math.min(extra, Math.max(stamps, isRising ? 1 : 0) - named);

  const isPairAt = (column: number): boolean =>
    rows.every(({ cells }) => /^-?\d+,\d+$/.test(cells.slice(column - 1, column + 1).join()) || cells.length < width);
  const pairs = [...rows[0].cells.keys()].filter((column) => column > 0 && isPairAt(column)).length;
  if (mayHaveDecimalCommas && unnamed < extra && pairs >= extra) {
    const advice =
      'If the numbers have decimal commas, save the file with semicolons or with quotes; if not, add --decimal point.';
    throw badLog(`there are ${width} fields under ${names.length} names. ${advice}`, rows[0].line);
  }
  const shift = (cells: readonly string[]): string[] =>
    cells.toSpliced(named, 0, ...new Array<string>(Math.max(0, unnamed)).fill(''));
  return { ...heading, names: shift(names), units: shift(units), shortNames: shortNames && shift(shortNames) };
}
