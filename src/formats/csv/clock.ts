// The time of each row of a log, and what the times say about its sample rate.
import { TIME_UNITS, type TimeUnit, timeUnitIn } from '../../base/duration.js';
import { quote } from '../../base/error.js';
import { rounded, wordsOf } from '../../base/text.js';
import { type DecimalMark, fitsMark, isNumber, parseNumber } from './cells.js';
import { findColumns, isTimeColumn, labelOf } from './columns.js';
import { DATE_ORDERS, type DateOrder, dayStart, parseStamp, type Stamp } from './dates.js';
import type { Layout } from './layout.js';
import { badLog } from './log-error.js';
import type { Row } from './rows.js';
import { roundestRate, Spacing } from './spacing.js';

export interface TimeOptions {
  /** A column's name or number. */
  time?: string;
  timeUnit?: TimeUnit;
  dateOrder?: DateOrder;
  mark?: DecimalMark;
}

const DAY_SECONDS = 86_400;

/** The columns that together tell the time: one, or a date and a time of day. None if the log has no time. */
export function findTimeColumns(layout: Layout, wanted: string | undefined): number[] {
  const all = [...layout.names.keys()].filter((column) => isTimeColumn(layout, column));
  const stampIn = (column: number): Stamp | undefined =>
    layout.sample.map((row) => parseStamp(row[column] ?? '')).find(Boolean);
  const date = all.find((column) => stampIn(column) && stampIn(column)!.clock === undefined);
  const clock = all.find((column) => stampIn(column) && stampIn(column)!.day === undefined);
  // A date alone is the coarsest, so it comes last.
  const chosen =
    wanted === undefined ? (all.find((column) => column !== date) ?? date) : findColumns(layout, wanted, '--time')[0];
  if (date !== undefined && clock !== undefined && (chosen === date || chosen === clock)) return [date, clock];
  return chosen === undefined ? [] : [chosen];
}

/** Reads the times of successive rows in one way. */
export class Clock {
  resolution = 0;
  private lastDay: [text: string, start: number] = ['', NaN];
  private previous = -Infinity;
  private midnights = 0;

  constructor(
    private readonly columns: readonly number[],
    readonly order: DateOrder | undefined,
    private readonly style: { mark?: DecimalMark; isStopwatch: boolean },
  ) {}

  textOf({ cells }: Row): string {
    return this.columns.length === 1
      ? (cells[this.columns[0]] ?? '')
      : this.columns.map((column) => cells[column]).join(' ');
  }

  /** Seconds for a date, and the number itself for a number. NaN if the row has no such time. */
  read(row: Row): number {
    const text = this.textOf(row);
    if (!this.order) {
      const [, decimals = '', exponent = 0] = /(?:[.,](\d*))?(?:e([-+]?\d+))?$/i.exec(text)!;
      this.resolution = 10 ** (Number(exponent) - decimals.length);
      return parseNumber(text, this.style.mark ?? (fitsMark(text, '.') && !/^[^,.]*,[^,.]*$/.test(text) ? '.' : ','));
    }
    const stamp = parseStamp(text, this.style.isStopwatch);
    if (!stamp) return NaN;
    const { day, clock = 0 } = stamp;
    this.resolution = stamp.resolution || DAY_SECONDS;
    if (day === undefined) {
      if (clock < this.previous - DAY_SECONDS / 2) this.midnights++;
      this.previous = clock;
      return this.midnights * DAY_SECONDS + clock;
    }
    if (day !== this.lastDay[0]) this.lastDay = [day, dayStart(day, this.order)];
    return this.lastDay[1] + clock;
  }
}

export interface Timing {
  /** Absent if the rows are unevenly spaced. */
  sampleRate?: number;
  meanRate: number;
  /** The time column's name. */
  source: string;
  /** Starts reading the rows' times, in seconds. */
  startClock(): (row: Row) => number;
}

/** Follows a time column through a whole log, in each way that it could be read. */
export class TimeSurvey {
  private readings: { clock: Clock; spacing: Spacing }[];
  /** The first row whose distance from the start depends on the order of day and month. */
  private doubtful: Row | undefined;
  private readonly label: string;
  private readonly style: { mark?: DecimalMark; isStopwatch: boolean };

  constructor(
    private readonly layout: Layout,
    private readonly columns: readonly number[],
    private readonly options: TimeOptions,
  ) {
    this.label = columns.map((column) => labelOf(layout, column)).join(' and ');
    this.style = { mark: options.mark, isStopwatch: this.isStopwatch() };
    const isNumeric = layout.sample.some((row) => isNumber(row[columns[0]] ?? ''));
    const orders = isNumeric ? [undefined] : options.dateOrder ? [options.dateOrder] : DATE_ORDERS;
    this.readings = orders.map((order) => ({ clock: new Clock(columns, order, this.style), spacing: new Spacing() }));
  }

  /** Whether times such as "00:05" are minutes and seconds. */
  private isStopwatch(): boolean {
    const { layout, columns, options } = this;
    const cells = columns.length === 1 ? layout.sample.map((row) => row[columns[0]] ?? '') : [''];
    if (!cells.every((cell) => /^\d+:\d\d$/.test(cell))) return false;
    if (options.timeUnit) return options.timeUnit === 's';
    if (/h+:mm|mm:ss/i.test(this.label)) return /mm:ss/i.test(this.label);
    if (parseInt(cells[0]) > 0 && cells.every((cell) => parseInt(cell) < 24)) return false;
    const problem = `${quote(cells[0])} in ${this.label} could be hours and minutes, or minutes and seconds.`;
    throw badLog(`${problem} Add --time-unit min or --time-unit s.`, layout.preambleLines + 1);
  }

  add(row: Row): void {
    const text = this.readings[0].clock.textOf(row);
    // A year in front leaves no order to find.
    if (this.readings.length > 1 && /^\d{4}/.test(text)) this.readings.length = 1;
    const times = this.readings.map(({ clock }) => clock.read(row));
    if (times.every(Number.isNaN))
      throw badLog(`${quote(text)} in ${this.label} is not a time. Mend it, or give --rate.`, row.line);
    this.readings.forEach(({ clock, spacing }, at) => spacing.add(times[at], clock.resolution, row.line));
    if (times.length === 1) return;
    const elapsed = this.readings.map(({ spacing }, at) => times[at] - spacing.first).filter(Number.isFinite);
    if (elapsed.some((seconds) => Math.abs(seconds - elapsed[0]) > 1)) this.doubtful ??= row;
    this.readings = this.readings.filter((_, at) => !Number.isNaN(times[at]));
  }

  conclude(warnings: string[]): Timing {
    const [{ clock, spacing }] = this.readings;
    if (this.doubtful && this.readings.length > 1) {
      const flags = this.readings.map((reading) => `--date-order ${reading.clock.order}`).join(' or ');
      throw badLog(
        `in ${quote(clock.textOf(this.doubtful))}, day and month cannot be told apart. Add ${flags}.`,
        this.doubtful.line,
      );
    }
    this.checkOrder(spacing, warnings);
    const scale = clock.order ? 1 : TIME_UNITS[this.unitOf(spacing)];
    const even = spacing.evenStep();
    return {
      sampleRate: even && roundestRate(even.step * scale, even.doubt * scale),
      meanRate: 1 / (Math.abs(spacing.meanStep) * scale || 1),
      source: this.label,
      startClock: () => {
        const fresh = new Clock(this.columns, clock.order, this.style);
        return (row) => (fresh.read(row) - spacing.first) * scale;
      },
    };
  }

  private checkOrder(
    { count, repeats, reversals, firstRepeatLine, firstReversalLine }: Spacing,
    warnings: string[],
  ): void {
    if (reversals > (count - repeats) / 4) {
      throw badLog(`${this.label} runs backward. Sort the rows from old to new, or give --rate.`, firstReversalLine);
    }
    // Stamps that are coarser than the samples, or were made as packets arrived, say nothing of each sample.
    if (repeats > count / 5 && this.options.time === undefined) {
      const problem = `${this.label} repeats the time of the row before, as in ${repeats} of ${count} rows, so it does not tell the sample rate.`;
      throw badLog(`${problem} Give --rate, or --time to use these times as they are.`, firstRepeatLine);
    }
    if (reversals > 0)
      warnings.push(`Line ${firstReversalLine}: ${this.label} goes back, which counts as no time passing.`);
  }

  private unitOf({ first, meanStep }: Spacing): TimeUnit {
    const [column] = this.columns;
    const words = wordsOf(`${this.layout.names[column]} ${this.layout.units[column]}`);
    const stated = this.options.timeUnit ?? timeUnitIn(words);
    const hasOtherUnit = /[[(/]/.test(this.layout.names[column]);
    // Time since 1970 shows its unit by its size.
    const sinceEpoch = (['s', 'ms', 'us', 'ns'] as const).find(
      (unit) => first * TIME_UNITS[unit] > 6e8 && first * TIME_UNITS[unit] < 4e9,
    );
    const couldBeSpreadsheetDays = first > 30_000 && first < 60_000;
    const unit = stated ?? sinceEpoch ?? (meanStep < 1 && !couldBeSpreadsheetDays && !hasOtherUnit ? 's' : undefined);
    if (unit) return unit;
    const problem = `${this.label} rises by ${rounded(meanStep, 3)} a row, and does not say in what unit.`;
    throw badLog(
      `${problem} Add --time-unit with s, ms or another${couldBeSpreadsheetDays ? ' (d for spreadsheet dates)' : ''}, or give --rate.`,
      this.layout.preambleLines + 1,
    );
  }
}
