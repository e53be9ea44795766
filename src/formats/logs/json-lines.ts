// JSON Lines, read as a table whose columns are the places in a line.
import { TustinError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { wordsOf } from '../../base/text.js';
import { checkFieldCount, type Known } from '../../sensors/field-search.js';
import { formatOf, readList } from '../../sensors/lists/index.js';
import { fromLong } from '../../sensors/long.js';
import { isContainer, isWithin, nameOf, parseSelector, type Path, putValues } from '../../sensors/paths.js';
import { Reader } from '../../sensors/reading.js';
import { hasEvent } from '../../sensors/send.js';
import { type Columns, SAMPLE_ROWS } from './columns.js';
import { findPlaceholders, Placeholder } from './json-placeholders.js';
import { badLog } from './log-error.js';
import { decoded } from './narrow-text.js';
import type { LogOptions } from './options.js';
import { lineOf, ONE_COLUMN, type Row, type Rows, rowsIn, Scanner } from './scanner.js';
import { CELLS } from './vocabulary.js';

/** The columns of JSON Lines. More are added as later lines bring new fields. */
export interface JsonColumns extends Columns {
  readonly identifying: Set<number>;
  readonly paths: Path[];
  readonly indexes: Map<string, number>;
}

/** Python writes NaN and Infinity, and a line that was an element of a list may still have its comma. */
const NOT_QUITE_JSON = /("[^"\\]*(?:\\.[^"\\]*)*")|-?\b(?:nan|inf|infinity)\b|(,)\s*$/gi;

const repaired = (text: string): string =>
  text.replace(NOT_QUITE_JSON, (_, quoted?: string, comma?: string) => quoted ?? (comma ? '' : 'null'));

export function parseLine(narrow: string): object | undefined {
  if (!/^\s*[{[]/.test(narrow)) return undefined;
  const text = decoded(narrow);
  try {
    return JSON.parse(/[:,[] *-?(nan|inf)|,\s*$/i.test(text) ? repaired(text) : text) as object;
  } catch {
    return undefined;
  }
}

function columnAt(columns: JsonColumns, path: Path, name = nameOf(path)): number {
  if (!columns.indexes.has(name)) {
    columns.indexes.set(name, columns.names.push(name) - 1);
    const key = path.findLast((step) => typeof step === 'string') ?? '';
    // The base time of a SenML pack.
    columns.words.push(name === '0.bt' ? 'time' : wordsOf(key));
    columns.paths.push(path);
  }
  return columns.indexes.get(name)!;
}

/** Flattens a line breadth first, so that a top-level time gets an earlier column than a nested time. */
function cellsIn(columns: JsonColumns, payload: object): string[] {
  const cells: string[] = [];
  const waiting: { path: Path; value: unknown; holder?: object; isIdentified?: boolean }[] = [
    { path: [], value: payload },
  ];
  for (const { path, value, holder, isIdentified } of waiting) {
    if (!isContainer(value)) {
      if (columns.names.length >= LIMITS.fields / 2 && !columns.indexes.has(nameOf(path))) continue;
      const column = columnAt(columns, path);
      cells[column] = typeof value === 'string' ? value : JSON.stringify(fromLong(value));
      if (isIdentified || (path.at(-1) === 'context' && 'updates' in holder!)) columns.identifying.add(column);
    } else if (path.length < LIMITS.payloadDepth && waiting.length < LIMITS.fields) {
      const isList = Array.isArray(value);
      const hasFormat = isIdentified || (isList && !!formatOf(readList(value, holder)?.tags[0]));
      for (const [key, inner] of Object.entries(value).slice(0, LIMITS.fields))
        waiting.push({
          path: [...path, isList ? Number(key) : key],
          value: inner,
          holder: value,
          isIdentified: hasFormat,
        });
    }
  }
  return cells;
}

/** The columns of a log, if most of its first lines are JSON. */
export function findJsonColumns(head: Buffer, { firstLine = 1 }: LogOptions): JsonColumns | undefined {
  const lines: string[] = [];
  for (const row of rowsIn(head, ONE_COLUMN)) {
    const text = lineOf(row);
    if (row.line >= firstLine && text.trim() !== '' && !CELLS.comment.test(text) && lines.push(text) === SAMPLE_ROWS)
      break;
  }
  const payloads = lines.map(parseLine).filter(isContainer);
  const isDocument =
    /^\s*(\[\s*[{[]|\{\s*[\r\n]\s*"|\[\s*[\r\n])/.test(lines.slice(0, 2).join('')) &&
    (lines.length === 1 || payloads.length <= lines.length / 2);
  if (isDocument)
    throw badLog(
      "This is one JSON document, and not JSON Lines. Put each reading on a line of its own, as jq -c '.[]' does.",
    );
  if (payloads.length === 0 || payloads.length < lines.length / 2) return undefined;

  const sample: string[][] = [];
  const columns: JsonColumns = {
    names: [],
    words: [],
    units: [],
    sample,
    firstLine,
    notes: [],
    identifying: new Set(),
    paths: [],
    indexes: new Map(),
  };
  for (const payload of payloads) sample.push(cellsIn(columns, payload));
  // The elements of a bare list have no names.
  if (payloads.every(Array.isArray)) columns.names.fill('');
  return columns;
}

/** The lines that are JSON. The sensor engine finds their fields, just as it does in a message. */
export class JsonRows implements Rows {
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  resolved: ReadonlyMap<number, number> | undefined;
  hasEvent = false;
  private readonly lines = new Scanner(ONE_COLUMN);
  private readonly reader: Reader;
  private readonly placeholders: Placeholder[] = [];
  private readonly heard = new Map<string, { target: { source: Path }; heardAt: number }>();
  private readonly known: Known = { has: (name) => this.heard.has(name), all: () => [...this.heard.values()] };
  private missing: readonly Path[] = [];

  /**
   * @param reserved The columns of times and labels, which are never filtered.
   * @param listeners Called for a line that is not JSON, and for fields that are left out.
   */
  constructor(
    private readonly columns: JsonColumns,
    private readonly reserved: readonly number[],
    private readonly options: LogOptions,
    private readonly listeners: { onSkippedLine(line: number): void; warn(text: string): void },
  ) {
    const fields = options.columns?.flatMap((name) => (name.trim() ? [parseSelector(name.trim())] : []));
    const skip = reserved.map((column) => nameOf(columns.paths[column]));
    this.reader = new Reader(
      { label: 'a line', missing: 'skip', arrays: options.arrays ?? 'channels', fields, skip, takesAnyText: true },
      (text) => listeners.warn(text),
    );
  }

  get bytes(): Row['bytes'] {
    return this.lines.bytes;
  }

  get line(): number {
    return this.lines.line;
  }

  get start(): number {
    return this.lines.start;
  }

  get end(): number {
    return this.lines.end;
  }

  get count(): number {
    return this.starts.length;
  }

  lacks(column: number): boolean {
    return !(this.starts[column] >= 0) && !this.missing.some((place) => isWithin(this.columns.paths[column], place));
  }

  feed(piece?: Uint8Array): void {
    this.lines.feed(piece);
  }

  next(): boolean {
    const { firstLine = 1, lastLine = Infinity } = this.options;
    while (this.lines.next()) {
      if (this.line < firstLine || this.line > lastLine) continue;
      const text = lineOf(this);
      const payload = parseLine(text);
      if (payload) return this.locate(text, payload);
      if (text.trim() !== '' && !CELLS.comment.test(text)) this.listeners.onSkippedLine(this.line);
    }
    return false;
  }

  private locate(text: string, payload: object): true {
    const { columns, starts, ends, placeholders, start } = this;
    const present = [
      ...this.fieldsOf(payload),
      ...this.reserved.map((column) => ({ column, path: columns.paths[column] })),
    ];
    while (starts.length < columns.paths.length)
      [starts[placeholders.length], ends[placeholders.length], placeholders[placeholders.length]] = [
        -1,
        -1,
        new Placeholder(placeholders.length),
      ];
    starts.fill(-1);
    this.hasEvent = hasEvent(payload);
    // The reserved columns come last, since a placeholder in one may replace the name of a list element.
    findPlaceholders(
      text,
      putValues(
        payload,
        present,
        present.map(({ column }) => placeholders[column]),
      ),
      (column, from, to) => {
        starts[column] = start + from;
        ends[column] = start + to;
      },
    );
    return true;
  }

  private fieldsOf(payload: object): { column: number; path: Path }[] {
    const { columns } = this;
    try {
      const reading = this.reader.read(payload, this.known);
      if ('samples' in reading)
        throw badLog(
          'this is a run of samples, and a line of a log is one moment. Give --arrays channels or --fields.',
        );
      this.missing = reading.missing;
      const found = reading.fields.map(({ path, name, value }) => ({
        column: columnAt(columns, path, name),
        path,
        value,
      }));
      this.resolved = reading.hasBases ? new Map(found.map(({ column, value }) => [column, value])) : undefined;
      for (const { name, path } of reading.fields)
        this.heard.set(name, { target: { source: path }, heardAt: this.line });
      checkFieldCount('The log', this.heard.size);
      const gaps = reading.missing.flatMap((path) => {
        const column = columns.indexes.get(nameOf(path));
        return column === undefined ? [] : [{ column, path }];
      });
      return [...found, ...gaps];
    } catch (error) {
      if (!(error instanceof TustinError)) throw error;
      throw new TustinError(error.code, error.key, `Line ${this.line}: ${error.message}`);
    }
  }
}
