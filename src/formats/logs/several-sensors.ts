// Notices that the rows of a log belong to several sensors, which one filter would blend.
import { quote } from '../../base/error.js';
import { sum } from '../../math/numbers.js';
import { numberIn } from './cells.js';
import { cellsOf, type Columns, labelOf } from './columns.js';
import type { Survey } from './roles.js';
import type { ColumnStats } from './column-stats.js';
import { CELLS, NAMES } from './vocabulary.js';

const MOST_IN_TURN = 50;
const FEWEST_TURNS = 4;
const MOST_COLUMNS = 50;

function isNamedAsSensor(stats: ColumnStats, words: string): boolean {
  const { firstDifferent, texts, numbers, changes, returnsToFirst, isWhole, first } = stats;
  const isId =
    isWhole && / (id|no)$|^id$/.test(words) && !stats.isCounting && (returnsToFirst > 1 || changes < numbers / 2);
  if (!firstDifferent || !(texts > numbers || isId)) return false;
  const takesTurns = returnsToFirst > 1 && changes > (texts + numbers) / 4;
  return NAMES.sensor.test(words) || (takesTurns && (NAMES.maybeSensor.test(words) || CELLS.lead.test(first!.text)));
}

/** Whether a column cycles through a few values, and another column is far smoother for each value than overall. */
function interleavesSensors(columns: Columns, column: number): boolean {
  const cells = cellsOf(columns, column);
  const turn = cells.indexOf(cells[0], 1);
  if (turn < 2 || turn > MOST_IN_TURN || cells.length < FEWEST_TURNS * turn) return false;
  if (cells.some((cell, at) => /\d\.\d*[1-9]|^$/.test(cell) || cell !== cells[at % turn])) return false;
  return columns.names.slice(0, MOST_COLUMNS).some((_, other) => {
    const values = cellsOf(columns, other).map(numberIn);
    const variation = (step: number): number =>
      sum(values.slice(step).map((value, at) => Math.abs(value - values[at]) || 0));
    return variation(turn) > 0 && variation(turn) < variation(1) / 4;
  });
}

export function findSeveralSensors({ columns, columnStats, time }: Survey): string | undefined {
  const column = columnStats.findIndex(
    (stats, at) =>
      !time.includes(at) &&
      !columns.identifying?.has(at) &&
      (isNamedAsSensor(stats, columns.words[at]) || (at < MOST_COLUMNS && interleavesSensors(columns, at))),
  );
  if (column < 0) return undefined;
  const [first, second] = cellsOf(columns, column);
  const { text, line } = columnStats[column].firstDifferent ?? { text: second, line: columns.firstLine + 1 };
  const name = columns.names[column];
  const problem = `${labelOf(columns, column)} changes from ${quote(first)} to ${quote(text)}, so the rows are not one signal.`;
  return `Line ${line}: ${problem} Add --by ${/^[\w.]+$/.test(name) ? name : column + 1} to filter each on its own.`;
}
