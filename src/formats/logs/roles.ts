// Recognizes columns of numbers that are not measurements: times, labels, counters, ids and flags.
import { kindOf, numberIn } from './cells.js';
import { cellsOf, type Columns } from './columns.js';
import type { LogOptions } from './options.js';
import type { ColumnStats } from './column-stats.js';
import { isSettings, isSince1970, isTimeColumn } from './time-columns.js';
import { NAMES } from './vocabulary.js';

/** What is known of a log's columns after its first pass. */
export interface Survey {
  readonly columns: Columns;
  readonly columnStats: readonly ColumnStats[];
  /** The columns of the time, and those that name the sensor. */
  readonly time: readonly number[];
  readonly keys: readonly number[];
  readonly options: LogOptions;
}

export interface Role {
  /** The role's name in the report. */
  readonly name: string;
  /** Whether only the values suggest the role. Such a column is filtered after all if no other column would be. */
  readonly isGuess?: boolean;
  fits(stats: ColumnStats, column: number, survey: Survey): boolean;
}

/** With fewer rows, a measurement could match a role by chance. */
const FEWEST_ROWS = 10;

/** Whether a column advances with the time, in the same unit or in a unit that differs by a power of 1000. */
function followsTime(column: number, { columns, time }: Survey): boolean {
  if (time.length !== 1 || columns.sample.length < FEWEST_ROWS) return false;
  const ends = {
    sample: [0, 0.3, 0.6, 1].map((share) => columns.sample[Math.floor(share * (columns.sample.length - 1))]),
  };
  const [own, times] = [column, time[0]].map((at) =>
    cellsOf(ends, at)
      .map((cell) => (kindOf(cell) === 'stamp' ? Date.parse(cell) : numberIn(cell)))
      .map((value, _, [first]) => value - first),
  );
  const ratio = 1000 ** Math.round(Math.log10(own[3] / times[3]) / 3);
  return own.every((value, at) => Math.abs(value - ratio * times[at]) < 0.01 * Math.abs(own[3]));
}

/** More different values than this are measurements, whatever their column is called. */
const MOST_CODES = 12;

function isQualityCode({ isWhole }: ColumnStats, column: number, { columns }: Survey): boolean {
  const words = columns.words[column];
  const qualified = words.replace(NAMES.qualityAffix, '');
  const isNamed =
    NAMES.quality.test(words) || (qualified !== words && !!qualified && columns.words.includes(qualified));
  return isWhole && isNamed && new Set(cellsOf(columns, column)).size <= MOST_CODES;
}

/** A column gets the first role that fits. */
const ROLES: Role[] = [
  { name: 'a setting', fits: (_, column, { columns }) => isSettings(columns, column) },
  { name: 'a time', fits: (_, column, { columns }) => isTimeColumn(columns, column) },
  { name: 'a label', fits: ({ isWhole }, column, { columns }) => isWhole && NAMES.label.test(columns.words[column]) },
  { name: 'a label', fits: isQualityCode },
  { name: 'a label', fits: (_, column, { columns }) => column === 0 && !!columns.hasRowNames },
  {
    name: 'a counter',
    fits: ({ isCounting }, column, { columns: { names, words }, options }) =>
      isCounting && names.length > 1 && (column === 0 || (!options.counter && NAMES.counter.test(words[column]))),
  },
  {
    name: 'a counter',
    isGuess: true,
    fits: ({ isCounting, numbers }, _, { options }) => isCounting && numbers >= FEWEST_ROWS && !options.counter,
  },
  {
    name: 'a time',
    isGuess: true,
    fits: (_, column, survey) => !survey.options.counter && followsTime(column, survey),
  },
  {
    name: 'a time',
    isGuess: true,
    fits: (_, column, { columns, options }) => !options.counter && isSince1970(cellsOf(columns, column).map(numberIn)),
  },
  {
    name: 'an id',
    isGuess: true,
    fits: ({ changes, numbers, first }) => changes === 0 && numbers > 1 && /^(0\d+|\d{7,})$/.test(first!.text),
  },
  {
    name: 'a flag',
    isGuess: true,
    fits: ({ isWhole, lowest, highest, numbers }) => isWhole && lowest >= 0 && highest === 1 && numbers >= FEWEST_ROWS,
  },
];

export const roleOf = (column: number, survey: Survey): Role | undefined =>
  ROLES.find((role) => role.fits(survey.columnStats[column], column, survey));
