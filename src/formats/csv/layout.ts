// Finds, from the start of a log, its delimiter, its column names and where its data begins.
import { largest } from '../../math/numbers.js';
import { type DecimalMark, isGap, isNumber } from './cells.js';
import { parseStamp } from './dates.js';
import { badLog } from './log-error.js';
import { readable } from './narrow-text.js';

export interface Layout {
  /** A space stands for any run of spaces. */
  delimiter: string;
  /** The narrow text above the data: comments, titles and names. */
  preamble: string;
  preambleLines: number;
  /** One for each column; empty where the log gives none. */
  names: string[];
  /** From a row under the names. */
  units: string[];
  /** The first rows of data, as readable cells. */
  sample: string[][];
}

/** No line holds this, so it leaves a line in one piece. */
export const ONE_COLUMN = '\x1f';

const QUOTED = String.raw`"(?:[^"]|"")*"`;
const LINE = new RegExp(String.raw`(?:(?<=^|[,;\t|\r\n] ?)${QUOTED}|[^\r\n])*(?:\r\n?|\n|$)`, 'g');

export const isComment = (line: string): boolean =>
  /^\s*(#(?![A-Z/0]+[!?]?\s*([,;\t|]|$))|%|\/\/|```|;\s*[a-z]+ [a-z])/.test(line);

const isValue = (cell: string): boolean => isNumber(cell) || parseStamp(cell) !== undefined;

function splitLine(line: string, delimiter: string): string[] {
  const separator = delimiter === ' ' ? ' +' : `\\x${delimiter.charCodeAt(0).toString(16).padStart(2, '0')}`;
  const cell = new RegExp(
    String.raw`(?:^|${separator})(?: *(${QUOTED}) *(?=${separator}|$)|((?:(?!${separator})[^])*))`,
    'g',
  );
  const text = delimiter === ' ' ? line.trim() : line.replace(/[\r\n]+$/, '');
  // An empty first cell would match nothing, and make the search skip its delimiter.
  const cells = [...(delimiter === ' ' ? text : ` ${text}`).matchAll(cell)];
  return cells.map(([, quoted, plain]) => readable(quoted?.slice(1, -1).replaceAll('""', '"') ?? plain));
}

/** Without the empty cells at its end. */
const widthOf = (cells: readonly string[]): number => cells.findLastIndex((cell) => cell !== '') + 1;

function commonest(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] >= best[1] ? entry : best), [0, 0])[0];
}

/** The right delimiter makes the most cells into numbers and dates, on lines that agree in length. */
function scoreOf(lines: readonly string[], delimiter: string): number {
  const rows = lines.map((line) => splitLine(line, delimiter)).filter((cells) => cells.some(isValue));
  const length = commonest(rows.map((cells) => cells.length));
  if (length < 2 && delimiter !== ONE_COLUMN) return 0;
  const shares = rows.map((cells) => cells.filter(isValue).length / cells.filter((cell) => !isGap(cell)).length);
  return shares.reduce((total, share, at) => total + share * (rows[at].length === length ? 1 : 0.5), 0);
}

function findDelimiter(lines: readonly string[], mark: DecimalMark | undefined): string {
  const declared = /^"?sep=(.)"?\s*$/i.exec(lines[0])?.[1];
  if (declared) return declared;
  const body = lines.filter((line) => line.trim() !== '' && !isComment(line));
  const tail = body.slice(-100);
  // Where the names and the rows all have commas, spaces are only part of the text.
  const withCommas = tail.filter((line) => line.includes(','));
  const isCommaSeparated = withCommas.length >= 0.9 * tail.length && /^\D*,/.test(body[0] ?? '');
  const candidates = ['\t', ';', '|', ',', ...(isCommaSeparated ? [] : [' ']), ONE_COLUMN];
  const scores = candidates.map((delimiter) => scoreOf(tail, delimiter));
  const best = candidates[scores.indexOf(largest(scores))];

  // "21,5" is two columns, or one with a decimal comma.
  const isBare = (line: string): boolean => /^\s*[-+]?\d+(,\d+)?(e[-+]?\d+)?\s*$/i.test(line);
  const first = body.findIndex(isBare);
  if (best !== ',' || first < 0 || !body.slice(first).every((line) => isBare(line) || isGap(line.trim()))) return best;
  if (mark) return mark === ',' ? ONE_COLUMN : ',';
  if (first > 0) return body[first - 1].includes(',') ? ',' : ONE_COLUMN;
  const counts = body.map((line) => parseInt(line));
  if (counts.length > 2 && counts.every((value, at) => at === 0 || value > counts[at - 1])) return ',';
  const problem = `"${body[0].trim()}" could be two columns, or one with a decimal comma.`;
  throw badLog(`${problem} Add --decimal point or --decimal comma.`, lines.indexOf(body[0]) + 1);
}

/** Tells data from what stands above it, by the kinds of cell that the later rows have. */
function findDataStart(rows: readonly (string[] | undefined)[]): number {
  const tail = rows.filter((cells) => cells?.some(isValue)).slice(-100) as string[][];
  const columns = Array.from({ length: largest([0, ...tail.map(({ length }) => length)]) }, (_, column) => {
    const filled = tail.map((cells) => cells[column] ?? '').filter((cell) => !isGap(cell));
    const mostly = (test: (cell: string) => boolean): boolean =>
      filled.filter(test).length >= Math.max(1, filled.length / 2);
    return { column, test: [isNumber, (cell: string) => !!parseStamp(cell)].find(mostly) };
  }).filter(({ test }) => test);
  const length = commonest(tail.map((cells) => cells.length));
  const hasFractions = tail.some((cells) => cells.some((cell) => isNumber(cell) && /[.,]/.test(cell)));

  return rows.findIndex((cells, at) => {
    if (!cells || (cells.length < length && cells.length < 2) || columns.length === 0) return false;
    // pandas names columns 0, 1, 2.
    const numbered = cells[0] === '' ? cells.slice(1) : hasFractions && cells.length > 2 ? cells : [];
    if (at === 0 && numbered.length > 0 && numbered.every((cell, index) => cell === String(index))) return false;
    const fitting = columns.filter(({ column, test }) => test!(cells[column] ?? ''));
    const [first] = columns;
    const leadsWithGap =
      isGap(cells[first.column] ?? '') && (fitting.length > 0 || (widthOf(cells) > 0 && cells.every(isGap)));
    // Under a row of names, numbers are data even if the first cell is damaged.
    const above = rows[at - 1];
    const isUnderNames =
      fitting.length > 0 &&
      above?.length === length &&
      above.every((cell) => cell !== '' && !isValue(cell)) &&
      cells.length === length &&
      /\d/.test(cells[first.column]);
    return fitting.includes(first) || leadsWithGap || isUnderNames || fitting.some(({ test }) => test !== isNumber);
  });
}

/** Of the lines right above the data, the names are the one that says most; a row of units may follow it. */
function findNames(above: readonly string[], delimiter: string, width: number): Pick<Layout, 'names' | 'units'> {
  const rows = above
    .filter((line) => line.trim() !== '')
    .slice(-3)
    .map((line) => ({
      cells: splitLine(line.replace(/^\s*(#|%|\/\/)\s*(?=\w)/, ''), delimiter),
      isComment: isComment(line),
    }))
    .filter(({ cells, isComment }, at, all) =>
      isComment ? cells.length === width && at === all.length - 1 : cells.length >= width,
    )
    .map(({ cells }) => cells)
    .filter((cells) => widthOf(cells) > 0);
  const distinct = rows.map(
    (cells) => new Set(cells.filter((cell) => cell !== '' && !isUnit(cell) && !isValue(cell))).size,
  );
  const fullest = [...rows.keys()].filter((index) =>
    width === 1 ? distinct[index] > 0 : distinct[index] === largest(distinct),
  );
  const at = fullest.findLast((index) => rows[index].some((cell) => /^time/i.test(cell))) ?? fullest.at(-1) ?? -1;
  return { names: rows[at] ?? [], units: rows[at + 1] ?? [] };
}

const isUnit = (cell: string): boolean => /^([[(].*[\])]|[mμun]?s|sec|min|units?|[°%].?)$/i.test(cell);

/** @param head Narrow text from the start of the file, which ends at the end of a line. */
export function findLayout(head: string, given: { delimiter?: string; mark?: DecimalMark }): Layout {
  if (head.trim() === '') throw badLog('The file is empty.');
  const lines = head.match(LINE)!.filter((line) => line !== '');
  const delimiter = given.delimiter ?? findDelimiter(lines, given.mark);
  const rows = lines.map((line) => (isComment(line) ? undefined : splitLine(line, delimiter)));
  const start = findDataStart(rows);
  if (start < 0) throw badLog('This is not a WAV file, and it has no rows of numbers either.');

  const withValues = rows.slice(start).filter((cells) => cells?.some(isValue)) as string[][];
  const width = commonest(withValues.map(widthOf));
  // A row with a single cell among wider ones has been cut off.
  const sample = withValues.filter(({ length }) => length > 1 || width === 1);
  const { names, units } = findNames(lines.slice(0, start), delimiter, width);
  const header = rows.slice(0, start).findLast((cells) => cells && widthOf(cells) > 0);
  if (names.length === 0 && header && header.length > 1 && delimiter === ',' && !header.some(isValue)) {
    const problem = `there are ${width} fields under ${header.length} names.`;
    throw badLog(
      `${problem} If the numbers have decimal commas, save the file with semicolons or with quotes.`,
      start + 1,
    );
  }

  const preamble = lines.slice(0, start).join('');
  const length = names.length || largest(sample.map((cells) => cells.length));
  const padded = (cells: string[]): string[] => Array.from({ length }, (_, at) => cells[at] ?? '');
  return {
    delimiter,
    preamble,
    preambleLines: countLines(preamble),
    names: padded(names),
    units: padded(units),
    sample,
  };
}

export const countLines = (text: string): number => text.match(/\r\n?|\n/g)?.length ?? 0;
