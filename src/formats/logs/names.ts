// Looks upward from a table for the names of its columns.
import { wordsOf } from '../../base/text.js';
import { largest } from '../../math/numbers.js';
import { isNumber, kindOf, numberIn, unwrap } from './cells.js';
import { badLog } from './log-error.js';
import type { LogOptions } from './options.js';
import { rowsIn, textsOf } from './scanner.js';
import { CELLS, isGap, NAMES } from './vocabulary.js';

interface Line {
  readonly line: number;
  readonly text: string;
  readonly cells: readonly string[];
  readonly isComment: boolean;
}

interface Heading {
  names: readonly string[];
  units: readonly string[];
  /** The line that has the names, with its line break, if there is one. */
  namesText?: string;
}

/** Groups, names, units and types make at most this many lines. */
const MOST_LINES = 4;

/** The number of cells in a row, without the empty cells at its end. */
export const widthOf = (cells: readonly string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;

const isName = (cell: string): boolean => !CELLS.unit.test(cell) && kindOf(cell) === 'text';

export const isTimeName = (cell: string): boolean => NAMES.time.test(wordsOf(cell));

function headingCells({ text }: Line, delimiter: string, width: number): string[] {
  const bare = text.replace(/^\s*(#+|%|\/\/)\s*(?=[\w"'])(Columns?: *)?/i, '');
  const split = (line: string, by: string): string[] =>
    Array.from(rowsIn(Buffer.from(line, 'latin1'), by), textsOf)[0] ?? [];
  const cells = split(bare, delimiter);
  if (delimiter !== ' ' || cells.length <= width) return cells;
  // Too many cells mean that names contain spaces. Keep a bracketed unit with its name, or split only at wider gaps.
  const ways = [/\s+(?![\s[(])(?![^[(]*[\])])/g, /\s{2,}|\t/g].map((gap) =>
    split(bare.trim().replace(gap, '\t'), '\t'),
  );
  return ways.find(({ length }) => length === width) ?? cells;
}

/** Scores a row as the row of names. Units and numbers score nothing, and a name for the time breaks a tie. */
function scoreOf(cells: readonly string[], width: number, isNearest: boolean): number {
  const own = cells.slice(0, width).filter((cell) => !isGap(cell));
  const names = own.filter(isName);
  const forTime = own.some(isTimeName) ? (names.length > 0 ? 1.25 : 0.5) : 0;
  const forPlace = isNearest && names.length >= width / 2 ? 1 : 0;
  return new Set(names).size + forTime + forPlace - (own.length - names.length) / width / 4;
}

function findHeading(above: readonly Line[], delimiter: string, width: number, length: number): Heading {
  // This leaves out a title with empty cells after it, and the last lines of a long name.
  const saysEnough = ({ cells }: Line): boolean =>
    cells.filter((cell) => !isGap(cell)).length > (cells[0] === '' ? width / 4 : Number(width > 1 && cells.length > 1));
  const nearest = above.filter(saysEnough).slice(-MOST_LINES);
  const lines = nearest
    .map((line) => ({ ...line, cells: headingCells(line, delimiter, width) }))
    .filter(({ cells, isComment, text }, at) => {
      if (/^"?sep=/i.test(text)) return false;
      if (isComment) return widthOf(cells) === width && (at >= nearest.length - 2 || cells.some(isTimeName));
      // Only the line right above may have fewer names than there are columns, or, with commas, more.
      if (at < nearest.length - 1)
        return cells.length >= width && widthOf(cells) <= Math.max(length, widthOf(nearest.at(-1)!.cells));
      return cells.length >= width || (cells.length > 1 && cells.length >= width / 2 && !cells.some(isNumber));
    });
  const rows = lines.map(({ cells }) => cells);
  const scores = rows.map((cells, at) => scoreOf(cells, Math.max(width, length), at === rows.length - 1));
  // In a single column, the nearest line that is no unit is the name, whatever the titles above it say.
  const best = length === 1 ? scores.findLastIndex((score) => score > 0) : scores.lastIndexOf(largest(scores));
  // A heading of two lines has some names in each.
  const goesOn = rows[best + 1]?.some((cell, column) => rows[best]?.[column] === '' && isName(cell));
  const at = best < 0 ? rows.length - 1 : goesOn ? best + 1 : best;
  const names = rows[at]?.map((name, column) => name || (column < width && rows[at - 1]?.[column]) || '') ?? [];
  return { names, units: rows[at + 1] ?? [], namesText: lines[at]?.text };
}

/** Names that are fewer than the columns leave out the time at the start of each row, or else the last columns. */
function align(
  { names, units }: Heading,
  rows: readonly Line[],
  width: number,
  mayHaveDecimalCommas: boolean,
): Heading {
  const extra = width - names.length;
  if (names.length === 0 || extra <= 0) return { names, units };
  const firsts = rows.map(({ cells }) => numberIn(cells[0]));
  const stamps = rows.at(-1)!.cells.findIndex((cell) => kindOf(cell) !== 'stamp' && !CELLS.lead.test(cell));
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
  return { names: shift(names), units: shift(units) };
}

/** Rows such as "Temp: 20.5 C" name their own columns. */
function ownHeading(cells: readonly string[]): Heading {
  const parts = cells.map((cell) => (kindOf(cell) === 'wrapped' ? unwrap(cell) : undefined));
  const leadOf = (column: number): string =>
    parts[column]?.[0] || (CELLS.lead.test(cells[column - 1] ?? '') ? cells[column - 1] : '');
  return {
    names: cells.map((_, column) => leadOf(column).replace(/^\W+|[\s:=>-]+$/g, '')),
    units: parts.map((part) => part?.[2].trim() ?? ''),
  };
}

export function findNames(
  above: readonly Line[],
  rows: readonly Line[],
  delimiter: string,
  options: LogOptions,
): Heading {
  const { namesLine, mark } = options;
  // The last columns may often be empty, or hold a note now and then.
  const width = rows.map(({ cells }) => widthOf(cells)).sort((a, b) => a - b)[Math.floor(0.8 * rows.length)];
  const usual = rows.findLast(({ cells }) => widthOf(cells) === width)?.cells ?? [];
  const given = above.find(({ line }) => line === namesLine);
  const found =
    namesLine === undefined
      ? findHeading(above, delimiter, width, usual.length)
      : { names: given ? headingCells(given, delimiter, width) : [], units: [], namesText: given?.text };
  const own = ownHeading(usual);
  // Above rows that name their own columns, a line of words is a greeting.
  if (namesLine === undefined && own.names.some(Boolean) && widthOf(found.names) !== width) return own;
  const { names, units } = align(found, rows, width, delimiter === ',' && mark !== '.');
  return { names, units: units.length > 0 ? units : own.units, namesText: found.namesText };
}
