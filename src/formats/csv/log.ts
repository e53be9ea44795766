import { quote, TustinError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { ByteSource } from '../source.js';
import { detectEncoding, type TextEncoding } from '../text-encoding.js';
import { type DecimalMark, formatNumber, isGap, isNumber, parseNumber } from './cells.js';
import { findTimeColumns, type TimeOptions, TimeSurvey, type Timing } from './clock.js';
import {
  checkOneSeries,
  ColumnTally,
  findColumns,
  isIndexColumn,
  isTimeColumn,
  labelOf,
  markOf,
  wrappedNumberNotes,
} from './columns.js';
import { parseStamp } from './dates.js';
import { findLayout, isComment, type Layout } from './layout.js';
import { badLog } from './log-error.js';
import { narrowPieces, widen } from './narrow-text.js';
import { readRows, type Row } from './rows.js';

export interface LogOptions extends TimeOptions {
  /** Names, numbers from 1, or ranges such as 2-9. Default: all that hold measurements. */
  columns?: readonly string[];
  delimiter?: string;
  /** Makes the time column needless. */
  sampleRate?: number;
}

/** Some consecutive rows of a log. */
export interface Batch {
  /** Those that hold data. */
  rows: Row[];
  /** The chosen columns of those rows, interleaved, with NaN for gaps. */
  samples: Float64Array;
  /** All of the batch's text, with these samples in place of the old. A NaN leaves its cell as it is. */
  rewrite(samples: Float64Array): Buffer;
}

const HEAD_BYTES = 2 ** 17;

async function readHead(source: ByteSource, encoding: TextEncoding): Promise<string> {
  let head = '';
  for await (const piece of narrowPieces(source, encoding)) {
    head += piece.toString('latin1');
    // A power cut can leave a stray zero byte in a log, so only a spread of control bytes means binary data.
    if (
      new Set(piece.filter((byte) => byte < 9 || (byte > 13 && byte < 26))).size > 2 ||
      (piece.every((byte) => byte === 0) && piece.length > 0)
    )
      throw badLog('This is neither a WAV file nor text. For raw samples, add --raw and --rate.');
    const lineEnd = Math.max(head.lastIndexOf('\n'), head.lastIndexOf('\r', head.length - 2)) + 1;
    if (head.length - lineEnd > LIMITS.rowBytes) {
      throw new TustinError('LIMIT_EXCEEDED', 'file', `A line is past the limit of ${LIMITS.rowBytes / 2 ** 20} MiB.`);
    }
    if (head.length >= HEAD_BYTES && /^(?:[^\r\n]*[\r\n]){8}/.test(head)) return head.slice(0, lineEnd);
  }
  return head;
}

/** Whether a row has readings, or gaps where they should be; and not a comment, a repeated header or a total. */
function isData({ raw, cells }: Row, hasTimes: boolean): boolean {
  const first = cells.find((cell) => cell !== '');
  // A logger that was stopped may have written only the first digits of its last time.
  if (first === undefined || (hasTimes && cells.length === 1 && !/[\r\n]$/.test(raw))) return false;
  if (/^[-+]?\.?\d/.test(first)) return isNumber(first) || cells.some((cell) => isNumber(cell) || parseStamp(cell));
  if (isComment(raw) || /^(grand )?(totals?|sum|average|avg|mean|median|min|max|minimum|maximum|summe):?$/i.test(first))
    return false;
  return (!hasTimes && cells.every(isGap)) || cells.some((cell) => isNumber(cell) || parseStamp(cell));
}

/** A sensor log in CSV or a relative of it. It is read twice: once to learn all about it, and once for its samples. */
export class Log {
  readonly warnings: string[] = [];
  /** Rows of data. */
  frames = 0;
  /** Absent if the sample rate was given. */
  timing: Timing | undefined;
  private hasTimes = false;
  private columns: { index: number; mark: DecimalMark }[] = [];

  private constructor(
    private readonly source: ByteSource,
    private readonly encoding: TextEncoding,
    private readonly layout: Layout,
  ) {}

  /** @param onProgress Hears how many bytes of rows have been surveyed. */
  static async open(source: ByteSource, options: LogOptions, onProgress: (bytes: number) => void): Promise<Log> {
    const encoding = detectEncoding(await source.read(0, 256));
    const log = new Log(source, encoding, findLayout(await readHead(source, encoding), options));
    await log.survey(options, onProgress);
    return log;
  }

  get columnNames(): string[] {
    return this.columns.map(({ index }) => labelOf(this.layout, index));
  }

  /** All that comes before the first row of data. */
  get preamble(): Buffer {
    return Buffer.concat([this.encoding.mark, widen(this.layout.preamble, this.encoding)]);
  }

  async *batches(): AsyncGenerator<Batch> {
    const { columns } = this;
    const slots = new Map(columns.map(({ index }, slot) => [index, slot]));
    for await (const all of this.rows()) {
      const rows = all.filter((row) => isData(row, this.hasTimes));
      const samples = new Float64Array(rows.length * columns.length);
      let at = 0;
      for (const { cells } of rows)
        for (const { index, mark } of columns) samples[at++] = parseNumber(cells[index] ?? '', mark);

      const rewrite = (output: Float64Array): Buffer => {
        let frame = -1;
        const cellText = (column: number): string | undefined => {
          const slot = slots.get(column);
          const value = slot === undefined ? NaN : output[frame * columns.length + slot];
          return Number.isNaN(value) ? undefined : formatNumber(value, columns[slot!].mark);
        };
        return widen(
          all.map((row) => (row === rows[frame + 1] ? (frame++, row.rewrite(cellText)) : row.raw)).join(''),
          this.encoding,
        );
      };
      yield { rows, samples, rewrite };
    }
  }

  private rows(): AsyncGenerator<Row[]> {
    return readRows(narrowPieces(this.source, this.encoding), this.layout);
  }

  private async survey(options: LogOptions, onProgress: (bytes: number) => void): Promise<void> {
    const { layout } = this;
    const { length } = layout.names;
    if (length > LIMITS.columns)
      throw new TustinError(
        'LIMIT_EXCEEDED',
        'file',
        `The log has ${length} columns, and the limit is ${LIMITS.columns}.`,
      );
    const wanted = options.columns?.flatMap((name) => findColumns(layout, name, '--columns'));
    const timeColumns = findTimeColumns(layout, options.time);
    this.hasTimes = timeColumns.length > 0;
    if (!this.hasTimes && options.sampleRate === undefined) {
      throw badLog(
        'No column tells the time, so the sample rate is unknown. Give --rate, or name a column with --time.',
      );
    }
    const times = options.sampleRate === undefined ? new TimeSurvey(layout, timeColumns, options) : undefined;
    const tallies = layout.names.map(() => new ColumnTally());
    const watched = [...tallies.keys()].filter(
      (column) => !timeColumns.includes(column) || isNumber(layout.sample[0]?.[column] ?? ''),
    );

    for await (const rows of this.rows()) {
      for (const row of rows) {
        if (isData(row, this.hasTimes)) this.surveyRow(row, watched, tallies, times);
        else if (this.isOddText(row))
          this.warnings.push(`Line ${row.line} is no row of numbers, so it is copied as it is.`);
      }
      onProgress(rows.reduce((bytes, { raw }) => bytes + raw.length, 0));
    }

    const isMeasured = (column: number): boolean =>
      tallies[column].numbers > 0 &&
      tallies[column].numbers >= tallies[column].texts &&
      !(timeColumns.includes(column) || isTimeColumn(layout, column) || isIndexColumn(layout, column, tallies[column]));
    const chosen = wanted ? [...new Set(wanted)].sort((a, b) => a - b) : [...tallies.keys()].filter(isMeasured);
    const notes = wanted ? [] : wrappedNumberNotes(layout, tallies);
    if (chosen.length === 0)
      throw badLog(`No column holds measured numbers. ${notes[0] ?? 'If one does, name it with --columns.'}`);
    if (!wanted) checkOneSeries(layout, tallies);
    this.warnings.push(...notes);
    this.columns = chosen.map((index) => {
      const { firstText } = tallies[index];
      if (firstText) {
        const problem = `${quote(firstText.text)} in ${labelOf(layout, index)} is not a number.`;
        throw badLog(
          `${problem} Mend it, empty the cell to make it a gap, or leave the column out with --columns.`,
          firstText.line,
        );
      }
      return { index, mark: markOf(layout, index, tallies, options.mark) };
    });
    this.timing = times?.conclude(this.warnings);
  }

  private surveyRow(row: Row, watched: readonly number[], tallies: ColumnTally[], times: TimeSurvey | undefined): void {
    const { cells, line } = row;
    if (cells.length > tallies.length && cells.slice(tallies.length).some(Boolean)) {
      const problem = `there are ${cells.length} fields, and the log has ${tallies.length} columns.`;
      throw badLog(`${problem} Put quotes round a field that holds the delimiter, or give --delimiter.`, line);
    }
    this.frames++;
    for (const column of watched) tallies[column].add(cells[column] ?? '', line);
    times?.add(row);
  }

  /** Text among the data that is neither a comment nor the header again may be a damaged reading. */
  private isOddText({ raw, cells }: Row): boolean {
    return this.warnings.length < 3 && cells.some(Boolean) && !isComment(raw) && cells[0] !== this.layout.names[0];
  }
}
