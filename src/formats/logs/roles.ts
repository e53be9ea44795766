// Gives each column of a log a role, so that only the measurements are filtered.
import { quote } from '../../base/error.js';
import { kindOf, numberIn } from './cells.js';
import { cellsOf, type Columns, labelOf } from './columns.js';
import { badLog } from './log-error.js';
import type { LogOptions } from './options.js';
import type { Tally } from './tally.js';
import { isSettings, isTimeColumn } from './time-columns.js';
import { CELLS, NAMES } from './vocabulary.js';

/** A log that has been read through. */
export interface Survey {
  readonly columns: Columns;
  readonly tallies: readonly Tally[];
  /** The columns of the time, and those that name the sensor. */
  readonly time: readonly number[];
  readonly keys: readonly number[];
  readonly options: LogOptions;
}

interface Role {
  /** As the report calls it. */
  readonly name: string;
  /** A role that only the numbers suggest gives way if no measurement would be left. */
  readonly isGuess?: boolean;
  fits(tally: Tally, column: number, survey: Survey): boolean;
}

/** A few numbers look like anything. */
const FEWEST_ROWS = 10;

/** Whether it keeps in step with the time, in the same unit or in one that is a power of a thousand from it. */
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

/** The first that fits counts. */
const ROLES: Role[] = [
  { name: 'a setting', fits: (_, column, { columns }) => isSettings(columns, column) },
  { name: 'a time', fits: (_, column, { columns }) => isTimeColumn(columns, column) },
  { name: 'a label', fits: ({ isWhole }, column, { columns }) => isWhole && NAMES.label.test(columns.words[column]) },
  {
    name: 'a counter',
    fits: ({ counts }, column, { columns: { names, words }, options }) =>
      counts && names.length > 1 && (column === 0 || (!options.counter && NAMES.counter.test(words[column]))),
  },
  {
    name: 'a counter',
    isGuess: true,
    fits: ({ counts, numbers }, _, { options }) => counts && numbers >= FEWEST_ROWS && !options.counter,
  },
  {
    name: 'a time',
    isGuess: true,
    fits: (_, column, survey) => !survey.options.counter && followsTime(column, survey),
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

function holdsNumbers(column: number, { columns, tallies, keys }: Survey): boolean {
  const { numbers, wrapped, texts, changes } = tallies[column];
  // Among several sensors, some may be switches. And "rev 1.2" in every row is a note.
  const isShared = keys.length > 0 && NAMES.reading.test(columns.words[column]);
  return (
    numbers > 0 &&
    (numbers >= texts || isShared) &&
    !(wrapped === numbers && changes === 0 && / /.test(tallies[column].first!.text.replace(/[:=] *|(?<=\d) .*/g, '')))
  );
}

export interface Choice {
  filtered: number[];
  /** Columns of numbers that are not filtered, each with its role. */
  leftAlone: string[];
}

/** The columns that hold measurements. */
export function findMeasurements(survey: Survey, warnings: string[]): Choice {
  const { columns, tallies, time, keys } = survey;
  const numeric = [...tallies.keys()].filter(
    (column) =>
      holdsNumbers(column, survey) &&
      !time.includes(column) &&
      (!keys.includes(column) || tallies[column].otherWrapped),
  );
  const notes: string[] = [];
  const alike = numeric.filter((column) => {
    const { firstWrapped, otherWrapped } = tallies[column];
    if (!otherWrapped || keys.length > 0) return true;
    const problem = `${labelOf(columns, column)} has other text round its numbers in ${quote(otherWrapped.text)} than in ${quote(firstWrapped!.text)}`;
    notes.push(
      `Line ${otherWrapped.line}: ${problem}, so it is not filtered. If these are different sensors, add --by ${column + 1}.`,
    );
    return false;
  });
  const roles = alike.map((column) => ROLES.find((role) => role.fits(tallies[column], column, survey)));
  const takesGuesses = !roles.includes(undefined);
  const isFiltered = (at: number): boolean => !roles[at] || (takesGuesses && !!roles[at].isGuess);
  const filtered = alike.filter((_, at) => isFiltered(at));
  if (filtered.length === 0)
    throw badLog(
      notes[0] ?? 'No column holds measured numbers. If one does, or has them as text in JSON, name it with --columns.',
    );
  warnings.push(...notes);
  return {
    filtered,
    leftAlone: alike.flatMap((column, at) =>
      isFiltered(at) ? [] : [`${labelOf(columns, column)} (${roles[at]!.name})`],
    ),
  };
}

/** Says so if the rows belong to several sensors, which one filter would blend. */
export function findSeveralSensors({ columns, tallies, time }: Survey): string | undefined {
  const column = tallies.findIndex((tally, at) => {
    const { other, texts, numbers, changes, returns, isWhole, first } = tally;
    const words = columns.words[at];
    const isName =
      texts > numbers ||
      (isWhole && / (id|no)$|^id$/.test(words) && !tally.counts && (returns > 1 || changes < numbers / 2));
    if (!other || !isName || time.includes(at)) return false;
    const takesTurns = returns > 1 && changes > (texts + numbers) / 4;
    return NAMES.sensor.test(words) || (takesTurns && (NAMES.maybeSensor.test(words) || CELLS.lead.test(first!.text)));
  });
  if (column < 0) return undefined;
  const { first, other } = tallies[column];
  const name = columns.names[column];
  const problem = `${labelOf(columns, column)} changes from ${quote(first!.text)} to ${quote(other!.text)}, so the rows are not one signal.`;
  return `Line ${other!.line}: ${problem} Add --by ${/^[\w.]+$/.test(name) ? name : column + 1} to filter each on its own.`;
}
