// Which columns of a log are what.
import { quote } from '../../base/error.js';
import { list, wordsOf } from '../../base/text.js';
import { type DecimalMark, fitsMark, isGap, isNumber, parseNumber } from './cells.js';
import { parseStamp } from './dates.js';
import type { Layout } from './layout.js';
import { badLog } from './log-error.js';

export const labelOf = ({ names }: Layout, column: number): string => names[column] || `column ${column + 1}`;

/** The columns that a name, a number from 1 or a range such as 2-9 stands for. A name may be there more than once. */
export function findColumns({ names }: Layout, wanted: string, flag: string): number[] {
  const all = [...names.keys()];
  const text = wanted.trim().normalize('NFKC');
  const named = [(name: string) => name === text, (name: string) => name.toLowerCase() === text.toLowerCase()]
    .map((matches) => all.filter((column) => matches(names[column])))
    .find(({ length }) => length > 0);
  if (named) return named;
  const [, from, to = from] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  if (Number(from) >= 1 && Number(from) <= Number(to) && Number(to) <= names.length)
    return all.slice(Number(from) - 1, Number(to));
  const known = names
    .filter(Boolean)
    .slice(0, 30)
    .map((name) => quote(name));
  throw badLog(
    `${flag} ${quote(wanted)} is no column here. Give a number from 1 to ${names.length}${known.length ? `, or one of ${list(known, 'or')}` : ''}.`,
  );
}

const TIME_NAME =
  /\b(time|timestamp|timestamps|datetime|date|epoch|unix|utc|elapsed|millis|micros|seconds?|zeit|zeitstempel|uhrzeit|datum|temps|tiempo|fecha|tempo)\b|^(t|ts|ms|s|sec|secs|tms)( (m?s|sec|[μun]s|min|h))?$/;

/** Whether a column tells when, going by its first rows. A measured "response time" does not keep rising, so it is data. */
export function isTimeColumn({ names, sample }: Layout, column: number): boolean {
  const cells = sample.map((row) => row[column] ?? '').filter((cell) => !isGap(cell));
  const mostly = (count: number, of: number): boolean => of > 0 && count >= 0.9 * of - 1 && count > 0;
  if (mostly(cells.filter((cell) => parseStamp(cell)).length, cells.length)) return true;

  const values = cells.filter(isNumber).map((cell) => parseNumber(cell, fitsMark(cell, '.') ? '.' : ','));
  const steps = values.slice(1).map((value, at) => value - values[at]);
  const [rises, falls] = [steps.filter((step) => step > 0).length, steps.filter((step) => step < 0).length];
  const isOneWay = Math.min(rises, falls) <= 0.1 * Math.max(rises, falls);
  // A capital T that does not start at 0 is a temperature.
  if (names[column] === 'T' && values[0] !== 0) return false;
  if (names.some(Boolean)) return TIME_NAME.test(wordsOf(names[column])) && values.length > 0 && isOneWay;
  return column === 0 && names.length > 1 && falls === 0 && mostly(rises, steps.length);
}

interface Sighting {
  text: string;
  line: number;
}

/** What a whole column holds. */
export class ColumnTally {
  numbers = 0;
  texts = 0;
  firstText: Sighting | undefined;
  /** The first number that can only have this decimal mark. */
  readonly proof: Partial<Record<DecimalMark, Sighting>> = {};
  /** The first such as "1,234", in which the mark could also set off thousands. */
  doubtful: Sighting | undefined;
  /** Whether it has a whole number such as 998, beside which 1.013 is likelier to be a thousand. */
  hasHundreds = false;
  /** The first text that differs from {@link firstText}. */
  otherText: Sighting | undefined;
  private stepsOfOne = 0;
  private previous = NaN;

  add(text: string, line: number): void {
    const [point, comma] = [fitsMark(text, '.'), fitsMark(text, ',')];
    if (!point && !comma) {
      if (isGap(text)) return;
      this.texts++;
      this.firstText ??= { text, line };
      if (text !== this.firstText.text) this.otherText ??= { text, line };
      return;
    }
    this.numbers++;
    if (point !== comma) this.proof[point ? '.' : ','] ??= { text, line };
    else if (/[.,]/.test(text)) this.doubtful ??= { text, line };
    else if (Number(text) === this.previous + 1) this.stepsOfOne++;
    if (point && comma) this.previous = Number(text);
    this.hasHundreds ||= text.length === 3 && this.previous >= 100;
  }

  get isWhole(): boolean {
    return !this.proof['.'] && !this.proof[','] && !this.doubtful;
  }

  /** A counter may wrap round or skip now and then. */
  get counts(): boolean {
    return this.isWhole && this.stepsOfOne >= 0.9 * (this.numbers - 1) && this.stepsOfOne > 0;
  }
}

const LABEL_NAME =
  /\b(index|idx|id|marker|label|event|flag|status|seq|sequence)\b|^(#|no|nr|row|unnamed 0|year|month|day|weekday|hour|minute|second)$/;
const COUNTER_NAME = /^$|\b(n|i|k|sample|samples|frame|packet|count|counter|number|step|tick|line|record)\b/;

/** Whole numbers that name or count the rows, and measure nothing. */
export function isIndexColumn({ names }: Layout, column: number, tally: ColumnTally): boolean {
  const words = wordsOf(names[column]);
  return (
    tally.isWhole &&
    (LABEL_NAME.test(words) || (tally.counts && names.length > 1 && (column === 0 || COUNTER_NAME.test(words))))
  );
}

const SERIES_NAME =
  /^(entity|sensor|device|topic|metric|field|measurement|channel|variable|series|parameter)( (id|name))?$/;

/** Refuses a log whose rows belong to several sensors: one filter would blend them. */
export function checkOneSeries(layout: Layout, tallies: readonly ColumnTally[]): void {
  const column = tallies.findIndex(({ otherText }, at) => otherText && SERIES_NAME.test(wordsOf(layout.names[at])));
  if (column < 0) return;
  const { firstText, otherText } = tallies[column];
  const problem = `${labelOf(layout, column)} changes from ${quote(firstText!.text)} to ${quote(otherText!.text)}, so the rows are not one signal.`;
  throw badLog(
    `${problem} Give each its own file or column; or name the --columns to filter them as they are.`,
    otherText!.line,
  );
}

/** Says which columns have numbers wrapped in text, such as "20.5 C" or "x:20.5", and so are not filtered. */
export function wrappedNumberNotes(layout: Layout, tallies: readonly ColumnTally[]): string[] {
  return tallies.flatMap(({ firstText, numbers, texts }, column) => {
    const isWrapped =
      texts > numbers && /^-?\d[\d.,]* ?[^\d\s]{1,5}$|([a-z][:=]|> )\s*-?[\d.]+$/i.test(firstText!.text);
    return isWrapped
      ? [
          `${labelOf(layout, column)} has text round its numbers, as in ${quote(firstText!.text)}, so it is not filtered.`,
        ]
      : [];
  });
}

/** The decimal mark of a column: by its own numbers, or else by those of the others. */
export function markOf(
  layout: Layout,
  column: number,
  tallies: readonly ColumnTally[],
  given: DecimalMark | undefined,
): DecimalMark {
  const { proof, doubtful, hasHundreds } = tallies[column];
  const about = ({ text }: Sighting): string => `${quote(text)} in ${labelOf(layout, column)}`;
  const own =
    given ??
    (['.', ','] as const)
      .filter((mark) => proof[mark])
      .sort((a, b) => proof[a]!.line - proof[b]!.line)
      .at(0);
  if (own) {
    const odd = proof[own === '.' ? ',' : '.'];
    if (odd)
      throw badLog(
        `${about(odd)} does not have a decimal ${own === '.' ? 'point' : 'comma'}, as ${given ? '--decimal says' : 'the numbers above it do'}.`,
        odd.line,
      );
    return own;
  }
  const isUsed = (mark: DecimalMark): boolean =>
    tallies.some((other) => other.proof[mark] && other.numbers > other.texts);
  if (!doubtful) return isUsed(',') && !isUsed('.') ? ',' : '.';
  const [mark, other] = doubtful.text.includes('.') ? (['.', ','] as const) : ([',', '.'] as const);
  const isLikely = mark === '.' || isUsed(',') || layout.delimiter === ';';
  if (!isUsed(other) && isLikely && !(hasHundreds && !isUsed(mark) && layout.delimiter !== ',')) return mark;
  throw badLog(
    `the "${mark}" of ${about(doubtful)} could mark decimals or thousands. Add --decimal point or --decimal comma.`,
    doubtful.line,
  );
}
