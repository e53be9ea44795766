import { quote } from '../../base/error.js';
import type { CellReader } from './cells.js';
import { badLog } from './log-error.js';
import type { DecimalMark } from './numbers.js';
import { type Row, textOf } from './scanner.js';

export interface Sighting {
  text: string;
  line: number;
}

/** What a whole column holds. */
export class Tally {
  /** Cells of each kind. The wrapped ones are among the numbers too. */
  numbers = 0;
  wrapped = 0;
  texts = 0;
  firstText: Sighting | undefined;
  /** The text round the first wrapped number, that cell, and the first with other text round it. */
  wrapper: string | undefined;
  firstWrapped: Sighting | undefined;
  otherWrapped: Sighting | undefined;
  /** The first number that can only have a decimal point, or comma. */
  point: Sighting | undefined;
  comma: Sighting | undefined;
  /** The first such as "1,234", in which the mark could also set off thousands. */
  doubtful: Sighting | undefined;
  /** Whether it has a whole number such as 998, beside which 1.013 is likelier to be a thousand. */
  hasHundreds = false;
  isWhole = true;
  lowest = Infinity;
  highest = -Infinity;
  stepsOfOne = 0;
  /** The first cell, the first that differs from it, how often one differs from the last, and how often it is back. */
  first: Sighting | undefined;
  other: Sighting | undefined;
  changes = 0;
  returns = 0;
  /** Once it is plainly a measurement with this mark, more such numbers tell nothing new. */
  private settledMark: DecimalMark | undefined;
  private firstValue = NaN;
  private previous = NaN;
  private previousText = '';

  add(cells: CellReader, row: Row, column: number): void {
    const value = cells.readCell(row, column);
    const { kind, mark } = cells;
    if (value < this.lowest) this.lowest = value;
    if (value > this.highest) this.highest = value;
    if (kind === 'number' && mark === this.settledMark && mark !== undefined) this.numbers++;
    else if (kind !== 'gap') this.addInFull(value, cells, row, column);
  }

  private addInFull(value: number, cells: CellReader, row: Row, column: number): void {
    const { kind, mark } = cells;
    if (!this.first) [this.first, this.firstValue] = [sighting(row, column), value];
    if (kind === 'text') return this.addText(cells.text, row, column);
    if (kind === 'wrapped') this.addWrapper(cells.text, row, column);

    if (this.numbers++ > 0 && value !== this.previous) this.addChange(value === this.firstValue, row, column);
    if (value === this.previous + 1) this.stepsOfOne++;
    this.previous = value;
    this.isWhole &&= Number.isInteger(value);
    if (!mark) this.hasHundreds ||= value >= 100 && value < 1000;
    else if (cells.isDoubtful) this.doubtful ??= sighting(row, column);
    else if (mark === '.') this.point ??= sighting(row, column);
    else this.comma ??= sighting(row, column);
    if (mark && !this.isWhole && this.changes > 0 && this.proofOf(mark)) this.settledMark = mark;
  }

  /** Whether it goes up by one, though it may wrap round or skip now and then. */
  get counts(): boolean {
    return this.isWhole && this.stepsOfOne > 0 && this.stepsOfOne >= 0.9 * (this.numbers - 1);
  }

  proofOf(mark: DecimalMark): Sighting | undefined {
    return mark === '.' ? this.point : this.comma;
  }

  private addText(text: string, row: Row, column: number): void {
    this.firstText ??= sighting(row, column);
    if (this.texts++ > 0 && text !== this.previousText) this.addChange(text === this.firstText.text, row, column);
    this.previousText = text;
  }

  private addWrapper(text: string, row: Row, column: number): void {
    if (this.wrapped++ === 0) [this.wrapper, this.firstWrapped] = [text, sighting(row, column)];
    else if (text !== this.wrapper) this.otherWrapped ??= sighting(row, column);
  }

  private addChange(isBack: boolean, row: Row, column: number): void {
    this.other ??= sighting(row, column);
    this.changes++;
    if (isBack) this.returns++;
  }
}

const sighting = (row: Row, column: number): Sighting => ({ text: textOf(row, column), line: row.line });

/** The decimal mark of a column: the one that is given, or that of its own numbers, or else that of the others. */
export function markOf(
  tally: Tally,
  label: string,
  all: readonly Tally[],
  { mark: given, delimiter }: { mark?: DecimalMark; delimiter: string },
): DecimalMark {
  const { point, comma, doubtful, hasHundreds } = tally;
  const own = given ?? (comma && !(point && point.line < comma.line) ? ',' : point && '.');
  if (own) {
    const odd = tally.proofOf(own === '.' ? ',' : '.');
    if (!odd) return own;
    const reason = given ? '--decimal says' : 'the numbers above it do';
    const problem = `${quote(odd.text)} in ${label} does not have a decimal ${own === '.' ? 'point' : 'comma'}, as ${reason}.`;
    throw badLog(`${problem} Mend it, or leave the column out with --columns.`, odd.line);
  }
  const isUsed = (mark: DecimalMark): boolean =>
    all.some((other) => other.proofOf(mark) && other.numbers > other.texts);
  if (!doubtful) return isUsed(',') && !isUsed('.') ? ',' : '.';
  const [mark, other] = /\d\.\d/.test(doubtful.text) ? (['.', ','] as const) : ([',', '.'] as const);
  const isLikely = mark === '.' || isUsed(',') || delimiter === ';';
  if (!isUsed(other) && isLikely && !(hasHundreds && !isUsed(mark) && delimiter !== ',')) return mark;
  const problem = `the "${mark}" of ${quote(doubtful.text)} in ${label} could mark decimals or thousands.`;
  throw badLog(`${problem} Add --decimal point or --decimal comma.`, doubtful.line);
}
