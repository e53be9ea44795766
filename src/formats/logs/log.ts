// A log is read in steps: find its layout; read it through, to give each column a role and to learn its timing; and
// read it again for its readings.
import { quote } from '../../base/error.js';
import { count } from '../../base/text.js';
import type { ByteSource } from '../source.js';
import { ABSENT, Batch, type Dialect } from './batch.js';
import { CellReader, numberIn } from './cells.js';
import { cellsOf, findColumns, labelOf } from './columns.js';
import { findStatedRate } from './header-notes.js';
import { findLayout, type Layout, type Listeners } from './layout.js';
import { badLog } from './log-error.js';
import { narrowPieces, widen } from './narrow-text.js';
import type { LogOptions } from './options.js';
import { type Choice, findMeasurements, findSeveralSensors, type Survey } from './roles.js';
import type { Rows } from './scanner.js';
import { checkSensorCount, SensorKeys } from './sensor-keys.js';
import { markOf, Tally } from './tally.js';
import { steadyTiming, TimeSurvey, type Timing } from './timing.js';
import { CELLS } from './vocabulary.js';

const DEAF: Listeners = { onOdd: () => undefined, warn: () => undefined };
const MOST_ODD_LINES = 3;

/** A sensor log: a table in CSV or a relative of it, or JSON Lines. */
export class Log {
  readonly warnings: string[] = [];
  /** Rows of data. */
  frames = 0;
  timing!: Timing;
  /** Whether every row has every filtered column, if only as a gap. */
  isDense = true;
  private choice!: Choice;
  private dialect!: Dialect;
  private readonly keys: SensorKeys;
  private readonly cells: CellReader;

  private constructor(
    private readonly source: ByteSource,
    private readonly layout: Layout,
    private readonly options: LogOptions,
  ) {
    const hasReadings = (column: number): boolean =>
      cellsOf(layout.columns, column).some((cell) => /[:=] *[-+]?\d|\d\.\d+ ?[^\d.]+$/.test(cell));
    this.keys = new SensorKeys(layout.keys, layout.keys.filter(hasReadings));
    this.cells = new CellReader(options.missingMarker);
  }

  /** @param onProgress Hears how many more bytes have been read through. */
  static async open(source: ByteSource, options: LogOptions, onProgress?: (bytes: number) => void): Promise<Log> {
    const log = new Log(source, await findLayout(source, options), options);
    await log.survey(onProgress);
    return log;
  }

  get columnNames(): string[] {
    return this.choice.filtered.map((column) => labelOf(this.layout.columns, column));
  }

  get leftAlone(): readonly string[] {
    return this.choice.leftAlone;
  }

  /** A log of one sensor has the name "". */
  get sensorNames(): readonly string[] {
    return this.keys.names;
  }

  get firstLine(): number {
    return this.layout.columns.firstLine;
  }

  /** What comes before the first batch. */
  get byteOrderMark(): Buffer {
    return this.layout.encoding.mark;
  }

  /** The text of a batch with these results in it, in the log's own encoding. */
  rewrite(batch: Batch, results: Float64Array): Buffer {
    return widen(batch.rewrite(results), this.layout.encoding);
  }

  /** All of the text, in the order of the file. A batch is valid until the next is asked for. */
  async *batches(needsTimes: boolean): AsyncGenerator<Batch> {
    const batch = new Batch(this.dialect);
    const clock = needsTimes ? this.timing.startClock?.() : undefined;
    const rows = this.layout.startRows(DEAF);
    for await (const piece of this.pieces()) {
      rows.feed(piece);
      do {
        this.fill(batch, rows, clock);
        yield batch;
      } while (batch.isFull);
    }
  }

  private fill(batch: Batch, rows: Rows, clock: ((row: Rows) => number) | undefined): void {
    const { cells, keys } = this;
    const { filtered } = this.choice;
    const { marks } = this.dialect;
    batch.open(rows.bytes, rows.end);
    while (!batch.isFull && rows.next()) {
      for (let slot = 0; slot < filtered.length; slot++) {
        const value = cells.readCell(rows, filtered[slot], marks[slot]);
        const isAbsent = Number.isNaN(value) && (cells.kind === 'text' || rows.lacks(filtered[slot]));
        batch.setCell(slot, isAbsent ? ABSENT : value, cells.start, cells.end);
      }
      batch.addRow(rows, clock ? clock(rows) : NaN, keys.indexOf(rows));
    }
    batch.close(rows.end);
  }

  /** The last is none, for the end. */
  private async *pieces(): AsyncGenerator<Uint8Array | undefined> {
    yield* narrowPieces(this.source, this.layout.encoding);
    yield undefined;
  }

  private async survey(onProgress?: (bytes: number) => void): Promise<void> {
    const { layout, options, warnings } = this;
    const { columns, time, keys, delimiter } = layout;
    const named =
      options.columns && delimiter !== undefined ? findColumns(columns, options.columns, '--columns') : undefined;
    const times = time && options.sampleRate === undefined ? new TimeSurvey(columns, time, options) : undefined;
    const steady = times ? undefined : this.timingWithoutTimes();
    const tallies: Tally[] = [];
    let oddLines = 0;
    const rows = layout.startRows({
      onOdd: (line) =>
        ++oddLines <= MOST_ODD_LINES && warnings.push(`Line ${line} is no row of numbers, so it is copied as it is.`),
      warn: (text) => warnings.push(text),
    });
    for await (const piece of this.pieces()) {
      rows.feed(piece);
      // The first times may help to tell the decimal mark. After that, only --columns has a use for their tally.
      const unwatched = time && (time.form !== 'number' || this.frames > 0) ? time.joined : [];
      this.tally(
        rows,
        tallies,
        unwatched.filter((column) => !named?.includes(column)),
        times,
      );
      onProgress?.(piece?.length ?? 0);
    }
    if (oddLines > MOST_ODD_LINES) warnings.push(`So are ${count(oddLines - MOST_ODD_LINES, 'more line')}.`);
    if (this.frames === 0) throw badLog('It has no rows of numbers. If it has, give --first-line and --delimiter.');

    const survey: Survey = { columns, tallies, time: time?.all ?? [], keys, options };
    const blend = keys.length === 0 && findSeveralSensors(survey);
    if (blend && !options.columns) throw badLog(`${blend} Or name the --columns, to filter them as they are.`);
    if (blend) warnings.push(blend);
    this.choice = options.columns ? this.chooseNamed(named, survey) : findMeasurements(survey, warnings);
    const { filtered } = this.choice;
    checkSensorCount(filtered.length * this.keys.names.length);
    for (const column of filtered) this.checkNumbers(tallies[column], labelOf(columns, column));
    this.isDense = delimiter !== undefined || filtered.every((column) => tallies[column].numbers === this.frames);
    this.dialect = {
      marks: filtered.map((column) =>
        delimiter === undefined
          ? '.'
          : markOf(tallies[column], labelOf(columns, column), tallies, { ...options, delimiter }),
      ),
      delimiter: delimiter ?? '',
      empty:
        delimiter === undefined
          ? 'null'
          : (delimiter.trim() === delimiter && delimiter !== '') || delimiter === '\t'
            ? ''
            : 'NaN',
    };
    this.timing = steady ?? times!.conclude(warnings);
  }

  private tally(rows: Rows, tallies: Tally[], unwatched: readonly number[], times: TimeSurvey | undefined): void {
    const { names } = this.layout.columns;
    const isWatched = (column: number): boolean => !unwatched.includes(column);
    let watched = [...tallies.keys()].filter(isWatched);
    while (rows.next()) {
      if (tallies.length < names.length) {
        while (tallies.length < names.length) tallies.push(new Tally());
        watched = [...tallies.keys()].filter(isWatched);
      }
      this.frames++;
      for (const column of watched) tallies[column].add(this.cells, rows, column);
      const sensor = this.keys.indexOf(rows);
      times?.add(rows, sensor);
    }
  }

  private timingWithoutTimes(): Timing {
    const { options, layout } = this;
    const stated = options.sampleRate === undefined ? findStatedRate(layout.columns) : undefined;
    const sampleRate = options.sampleRate ?? stated?.sampleRate;
    if (sampleRate === undefined)
      throw badLog(
        'No column tells the time, so the sample rate is unknown. Give --rate, or name a column with --time.',
      );
    if (!options.rowOrder && this.seemsNewestFirst())
      this.warnings.push(
        'The rows are filtered from the top down, but seem to start with the newest. If so, add --row-order newest-first.',
      );
    return steadyTiming(sampleRate, options, stated?.line);
  }

  private seemsNewestFirst(): boolean {
    const { columns, time } = this.layout;
    const times = columns.sample.map((cells) => time?.all.map((column) => cells[column]).join(' ') ?? '');
    const falls = times.filter(
      (text, at) =>
        at > 0 && (time?.form === 'number' ? numberIn(text) < numberIn(times[at - 1]) : text < times[at - 1]),
    );
    return falls.length > 0.6 * times.length;
  }

  /** In JSON Lines, only the fields that were named have been read. */
  private chooseNamed(named: number[] | undefined, { columns, tallies, time, keys }: Survey): Choice {
    const wanted =
      named ??
      [...tallies.keys()].filter(
        (column) => tallies[column].numbers > 0 && !time.includes(column) && !keys.includes(column),
      );
    const clock = wanted.find((column) => time.includes(column));
    const filtered = wanted
      .filter((column) => this.options.sampleRate !== undefined || !time.includes(column))
      .sort((a, b) => a - b);
    const problem = clock !== undefined && `--columns names ${labelOf(columns, clock)}, which is the time`;
    if (filtered.length === 0)
      throw badLog(
        problem
          ? `${problem}. Name the others; or if it is no time, give --rate or --time.`
          : (this.warnings.at(-1) ?? 'None of the --fields holds a number.'),
      );
    if (problem)
      this.warnings.push(
        `${problem}, ${filtered.includes(clock) ? 'and with --rate it is filtered too' : 'so that is not filtered'}.`,
      );
    return { filtered, leftAlone: [] };
  }

  private checkNumbers(
    { firstText, texts, numbers, wrapped, firstWrapped, otherWrapped, lowest }: Tally,
    label: string,
  ): void {
    const hasSeveral = this.keys.columns.length > 0;
    const odd =
      firstText ?? (hasSeveral ? undefined : (otherWrapped ?? (wrapped < numbers / 2 ? firstWrapped : undefined)));
    if (odd && hasSeveral) {
      this.warnings.push(
        `Line ${odd.line}: ${label} has text, such as ${quote(odd.text)}, in ${count(texts, 'row')}. Those are left as they are.`,
      );
    } else if (odd) {
      const problem = odd.text.startsWith('"')
        ? 'a quote is not closed.'
        : `${quote(odd.text)} in ${label} is not a number${firstText ? '' : ' like the others'}.`;
      throw badLog(
        `${problem} If it means no reading, give it to --missing-marker; or leave the column out with --columns.`,
        odd.line,
      );
    }
    if (CELLS.standIn.test(String(lowest)))
      this.warnings.push(
        `${label} has ${lowest}, which counts as a reading. If it means none, add --missing-marker ${lowest}.`,
      );
  }
}
