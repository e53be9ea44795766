import { CsvError, parse } from 'csv-parse';
import { TustinError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { countLines, type Layout } from './layout.js';
import { badLog } from './log-error.js';
import { readable } from './narrow-text.js';

/** One record, which can be written again with some cells changed and every other byte as it was. */
export class Row {
  /** Readable text. */
  readonly cells: string[];

  /**
   * @param raw Narrow text, with its line break.
   * @param fields What the parser made of it.
   */
  constructor(
    readonly raw: string,
    private readonly fields: readonly string[],
    private readonly delimiter: string,
    readonly line: number,
  ) {
    this.cells = (delimiter === ' ' ? fields.filter((field) => field !== '') : fields).map(readable);
  }

  /** @param replace Gives a column's new text, or undefined to leave it. */
  rewrite(replace: (column: number) => string | undefined): string {
    const { delimiter, raw } = this;
    const end = raw.length - (raw.endsWith('\r\n') ? 2 : /[\r\n]/.test(raw.at(-1)!) ? 1 : 0);
    const pieces = raw.slice(0, end).split(delimiter);
    let [at, column] = [0, 0];
    const written = this.fields.map((field) => {
      // A quoted field spans one more piece for each delimiter in it.
      const span = field.includes(delimiter) ? field.split(delimiter).length : 1;
      const own = span === 1 ? pieces[at] : pieces.slice(at, at + span).join(delimiter);
      at += span;
      const text = delimiter === ' ' && field === '' ? undefined : replace(column++);
      if (text === undefined) return own;
      if (own === field && own.trim() === own && !text.includes(delimiter)) return text;
      const [, before, quote, after] = /^( *)("?)[^]*?( *)$/.exec(own)!;
      const mark = quote || (text.includes(delimiter) ? '"' : '');
      return before + mark + text + mark + after;
    });
    return written.join(delimiter) + raw.slice(end);
  }
}

function tooLong(line: number): TustinError {
  const cure = 'If it is not that long, a quote on it is not closed.';
  return new TustinError(
    'LIMIT_EXCEEDED',
    'file',
    `Line ${line} is past the limit of ${LIMITS.rowBytes / 2 ** 20} MiB. ${cure}`,
  );
}

/** The rows under the preamble, in batches. */
export async function* readRows(
  pieces: AsyncIterable<Buffer>,
  { delimiter, preamble, preambleLines }: Layout,
): AsyncGenerator<Row[]> {
  /** The text that the parser has been given and has made no row of yet. It starts at byte `taken`. */
  let [open, taken, line] = ['', 0, preambleLines + 1];
  let batch: Row[] = [];
  const parser = parse({
    delimiter,
    encoding: 'latin1',
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    // So that a quote after ", " still opens a quoted field.
    ltrim: delimiter !== ' ' && delimiter !== '\t',
  });
  // Rows are taken as they are parsed, while `info` still tells where each one ends.
  parser.push = (fields: string[] | null): boolean => {
    if (!fields) return true;
    const raw = open.slice(0, parser.info.bytes - taken);
    [open, taken] = [open.slice(raw.length), taken + raw.length];
    batch.push(new Row(raw, fields, delimiter, line));
    line += raw.includes('"') ? countLines(raw) : 1;
    return true;
  };
  parser.on('error', () => undefined);

  async function feed(bytes: Buffer | undefined): Promise<Row[]> {
    open += bytes?.toString('latin1') ?? '';
    const error = await new Promise((resolve) =>
      bytes ? parser.write(bytes, resolve) : parser.end(resolve as () => void),
    );
    if (error) throw error instanceof CsvError ? badLog('a quote is not closed.', line) : (error as Error);
    if (open.length > LIMITS.rowBytes) throw tooLong(line);
    // The parser makes no record of spaces at the very end.
    if (!bytes && open !== '') batch.push(new Row(open, [''], delimiter, line));
    const rows = batch;
    batch = [];
    return rows;
  }

  let toSkip = preamble.length;
  for await (const piece of pieces) {
    if (piece.length > toSkip) yield await feed(piece.subarray(toSkip));
    toSkip = Math.max(0, toSkip - piece.length);
  }
  yield await feed(undefined);
}
