// Which columns of a log tell the time.
import { timeUnitIn } from '../../base/duration.js';
import { wordsOf } from '../../base/text.js';
import { kindOf, numberIn } from './cells.js';
import { cellsOf, type Columns, findColumns } from './columns.js';
import { expandCompact, parseStamp, type Stamp } from './dates.js';
import type { LogOptions } from './options.js';
import { isGap, NAMES, TIME_PARTS, type TimePart } from './vocabulary.js';

export interface TimeColumns {
  /** The columns whose text, joined, is a number or a timestamp. Empty if `parts` give the whole time. */
  readonly joined: readonly number[];
  /** `wrapped` is a number with text round it, and `compact` a stamp such as 202306140900. */
  readonly form: 'number' | 'wrapped' | 'stamp' | 'compact';
  /** Columns of numbers that add to the time, such as an hour or a millisecond. */
  readonly parts: readonly (readonly [TimePart, column: number])[];
  readonly all: readonly number[];
}

export const isNumeric = ({ form }: TimeColumns): boolean => form === 'number' || form === 'wrapped';

/** A column is judged by this many rows. */
const JUDGED_ROWS = 200;

const filledCells = (columns: Columns, column: number): string[] =>
  cellsOf({ sample: columns.sample.slice(0, JUDGED_ROWS) }, column).filter((cell) => !isGap(cell));

const isMostly = (count: number, of: number): boolean => count > 0 && count >= 0.9 * of - 1 && count >= of / 2;

function stampIn(columns: Columns, column: number): Stamp | undefined {
  const cells = filledCells(columns, column);
  const stamps = cells.slice(0, 5).some((cell) => parseStamp(cell))
    ? cells.map((cell) => parseStamp(cell)).filter(Boolean)
    : [];
  // pandas leaves the time out at midnight.
  return isMostly(stamps.length, cells.length)
    ? (stamps.find((stamp) => stamp!.clock !== undefined) ?? stamps[0])
    : undefined;
}

/** Whether the values only rise, and are recent Unix times in seconds, milliseconds or a finer unit. */
export const isSince1970 = (values: readonly number[]): boolean =>
  values.at(-1)! > values[0] &&
  values.every((value, at) => value >= (values[at - 1] ?? 0) && /^1[3-9]\d{8}(\d{3})*$/.test(value.toFixed(0)));

/** Settings may stand beside the data: a column of labels that soon ends, and their values. */
export function isSettings(columns: Columns, column: number): boolean {
  const rows = columns.sample.filter((cells) => cells[column]);
  if (column === 0 || columns.names[column] || rows.length < 2 || columns.sample.at(-1)![column]) return false;
  const labels = new Set(rows.map((cells) => cells[column - 1]));
  return labels.size === rows.length && [...labels].every((label) => /^[a-z]/i.test(label));
}

/** Whether a column tells when, going by its first rows. A measured "response time" goes up and down, so it is data. */
export function isTimeColumn(columns: Columns, column: number): boolean {
  if (stampIn(columns, column)) return true;
  const { names, words, units } = columns;
  const isNamed = NAMES.time.test(words[column]);
  const isFirst =
    names.length > 1 &&
    names
      .slice(0, column)
      .every(
        (_, at) => isSettings(columns, at) || isSettings(columns, at + 1) || filledCells(columns, at).length === 0,
      );
  if (!isNamed && !(isFirst && (names[column] === '' || timeUnitIn(wordsOf(units[column] ?? ''))))) return false;

  const values = filledCells(columns, column).map(numberIn).filter(Number.isFinite);
  const steps = values.slice(1).map((value, at) => value - values[at]);
  const [rises, falls] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
  // A capital T that does not start at 0 is a temperature.
  if (names[column] === 'T' && values[0] !== 0) return false;
  if (isNamed)
    return (
      values.length > 0 && Math.min(rises, falls) <= Math.max(steps.length > 4 ? 1 : 0, 0.1 * Math.max(rises, falls))
    );
  // Under an empty name among others, whole steps of one are an index.
  const isIndex = names.some(Boolean) && names[column] === '' && steps.every((step) => step === 1);
  return falls === 0 && isMostly(rises, steps.length) && !isIndex;
}

const PARTS = Object.keys(TIME_PARTS) as TimePart[];

/** The columns whose names are parts of a time, from `largest` down, for as long as each has the one above it. */
function findParts(columns: Columns, largest: TimePart, among: readonly number[]): [TimePart, number][] {
  const found: [TimePart, number][] = [];
  for (const part of PARTS.slice(PARTS.indexOf(largest))) {
    const has = (other: TimePart): boolean => found.some(([own]) => own === other);
    if (part === 'day' ? !has('month') : part === 'dayOfYear' && has('month')) continue;
    const column = among.find(
      (at) =>
        TIME_PARTS[part].test(columns.words[at]) &&
        !found.some(([, own]) => own === at) &&
        filledCells(columns, at)
          .slice(0, 9)
          .some((cell) => /^\d+([.,]\d+)?$/.test(cell)),
    );
    // "mm" after a day of the year is no month, and far from the others it is millimetres.
    const isNear = column !== undefined && (found.length === 0 || found.some(([, own]) => Math.abs(own - column) <= 2));
    if (isNear) found.push([part, column]);
    else if (part === largest || !/^month|second$/.test(part)) break;
  }
  return found;
}

function inParts(columns: Columns, among: readonly number[]): Omit<TimeColumns, 'all'> | undefined {
  const parts = (['year', 'hour'] as const)
    .map((largest) => findParts(columns, largest, among))
    .find(({ length }) => length > 1);
  return parts && { joined: [], form: 'stamp', parts };
}

/** A time column with the columns that complete it: the time of day for a date, or the fraction for whole seconds. */
function startingAt(columns: Columns, chosen: number, { timeUnit }: LogOptions): Omit<TimeColumns, 'all'> {
  const all = [...columns.names.keys()];
  const cells = filledCells(columns, chosen);
  const isCompact = !timeUnit && cells.length > 0 && cells.every((cell) => expandCompact(cell));
  const stamp = isCompact ? parseStamp(expandCompact(cells[0])!) : stampIn(columns, chosen);
  if (!stamp) {
    const isWholeSeconds = TIME_PARTS.second.test(columns.words[chosen]) && cells.every((cell) => /^\d+$/.test(cell));
    const parts = isWholeSeconds
      ? findParts(
          columns,
          'second',
          [chosen, chosen + 1].filter((at) => at in all),
        )
      : [];
    const kinds = cells.map(kindOf);
    const form = (['number', 'wrapped', 'stamp'] as const).find((kind) => kinds.includes(kind)) ?? 'number';
    return { joined: [chosen], form, parts: parts.slice(1) };
  }
  const lacking = (key: keyof Stamp): number | undefined =>
    stamp[key] === undefined ? chosen : all.find((at) => (stampIn(columns, at) ?? { [key]: '' })[key] === undefined);
  const [date, clock] = stamp.day === undefined || stamp.clock === undefined ? [lacking('clock'), lacking('day')] : [];
  const joined = date !== undefined && clock !== undefined ? [date, clock] : [chosen];
  if (/^[ap]m$/i.test(columns.sample[0][joined.at(-1)! + 1] ?? '')) joined.push(joined.at(-1)! + 1);
  const parts = stamp.clock === undefined && clock === undefined ? findParts(columns, 'hour', all) : [];
  return { joined, form: isCompact ? 'compact' : 'stamp', parts };
}

/** Several columns that the user has named: parts by their names or else in the usual order, or pieces of one stamp. */
function fromGivenColumns(columns: Columns, chosen: readonly number[]): Omit<TimeColumns, 'all'> {
  const cells = chosen.map((column) => filledCells(columns, column)[0] ?? '');
  const goesPast = (at: number, most: number): boolean =>
    filledCells(columns, chosen[at]).some((cell) => Number(cell) > most);
  const unused = goesPast(1, 12) || goesPast(2, 31) ? ['month', 'day'] : ['dayOfYear'];
  const usual = PARTS.filter((part) => !unused.includes(part));
  const inOrder = (rest: readonly number[], first: TimePart): [TimePart, number][] =>
    rest.slice(0, usual.length - usual.indexOf(first)).map((column, at) => [usual[usual.indexOf(first) + at], column]);
  if (parseStamp(cells.join(' '))) return { joined: chosen, form: 'stamp', parts: [] };
  if (parseStamp(cells[0]) ?? expandCompact(cells[0]))
    return {
      joined: [chosen[0]],
      form: expandCompact(cells[0]) ? 'compact' : 'stamp',
      parts: inOrder(chosen.slice(1), 'hour'),
    };
  const named = inParts(columns, chosen);
  const first = chosen.length > 3 || cells[0].length === 4 ? 'year' : 'hour';
  return named?.parts.length === chosen.length ? named : { joined: [], form: 'stamp', parts: inOrder(chosen, first) };
}

const withAll = (time: Omit<TimeColumns, 'all'>): TimeColumns => ({
  ...time,
  all: [...time.joined, ...time.parts.map(([, column]) => column)],
});

/** Finds the time. Of several candidates, it takes the first that tells about as many rows apart as the finest does. */
export function findTimeColumns(columns: Columns, options: LogOptions): TimeColumns | undefined {
  const all = [...columns.names.keys()];
  const spread = inParts(columns, all);
  const isPart = (column: number): boolean => !!spread?.parts.some(([, own]) => own === column);
  if (options.time !== undefined) {
    const chosen = findColumns(columns, options.time.split(','), '--time');
    const isOne =
      chosen.length === 1 ||
      chosen.every((column) => columns.names[column] && columns.names[column] === columns.names[chosen[0]]);
    return withAll(
      !isOne
        ? fromGivenColumns(columns, chosen)
        : spread && chosen[0] === spread.parts[0][1]
          ? spread
          : startingAt(columns, chosen[0], options),
    );
  }
  const single = all.filter((column) => !isPart(column) && isTimeColumn(columns, column));
  // A first column with no name is only a guess, and one that goes up by one in no unit may count rows.
  const isSure = (column: number): boolean => {
    const [first, second] = filledCells(columns, column).map(numberIn);
    const mayCount =
      second - first === 1 &&
      first < 1e8 &&
      !timeUnitIn(wordsOf(`${columns.names[column]} ${columns.units[column] ?? ''}`));
    return columns.names[column] === '' ? !!stampIn(columns, column) : !mayCount || !!options.timeUnit;
  };
  const sure = single.filter(isSure);
  if (single.length === 0 && !spread && options.sampleRate === undefined)
    single.push(...all.slice(0, 100).filter((column) => isSince1970(cellsOf(columns, column).map(numberIn))));
  const candidates = [
    ...(sure.length > 0 ? sure : single).slice(0, 8).map((column) => startingAt(columns, column, options)),
    ...(spread ? [spread] : []),
  ].map(withAll);
  const fineness = candidates.map(
    (time) => new Set(columns.sample.map((cells) => time.all.map((at) => cells[at]).join())).size,
  );
  return candidates[fineness.findIndex((count) => count >= 0.8 * Math.max(...fineness))];
}
