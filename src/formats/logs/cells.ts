// What a cell holds.
import { longInJson } from '../../sensors/long.js';
import { parseStamp } from './dates.js';
import { readable } from './narrow-text.js';
import { type DecimalMark, NumberReader } from './numbers.js';
import { type Row, textOf } from './scanner.js';
import { isGap } from './vocabulary.js';

const numberWith = (mark: string, group: string): RegExp =>
  new RegExp(`^[-+]?((\\d+|[1-9]\\d{0,2}([${group} '’]\\d{3})+)([${mark}]\\d*)?|[${mark}]\\d+)(e[-+]?\\d+)?$`, 'i');

const PATTERNS = { '.': numberWith('.', ','), ',': numberWith(',', '.') };

/** Whether text reads as a number where decimals have this mark. "1.234" does with either. */
const fitsMark = (text: string, mark: DecimalMark): boolean => PATTERNS[mark].test(text);

export const isNumber = (text: string): boolean => fitsMark(text, '.') || fitsMark(text, ',');

const likelyMark = (text: string): DecimalMark => (fitsMark(text, '.') && !/^[^,.]*,[^,.]*$/.test(text) ? '.' : ',');

/** NaN for what is no number. */
export function parseNumber(text: string, mark = likelyMark(text)): number {
  if (!fitsMark(text, mark)) return NaN;
  return Number(mark === '.' ? text.replace(/[, '’]/g, '') : text.replace(/[. '’]/g, '').replace(',', '.'));
}

/** "Room 101" is a name, so a label with no colon counts only before decimals. */
const LEAD = String.raw`[^\d:=][^:=]{0,40}[:=] *|[a-z][a-z ]{0,30} (?=[-+]?\d+[.,]\d)|[$[(]`;
const TAIL = String.raw` *[^\d\s.,;|:=+/-][^\d,;|:=]{0,10}(?:[23](?:/[a-z]+)?)?`;
const WRAPPED = new RegExp(String.raw`^(${LEAD})?([-+]?\d(?:[\d.,]{0,30}\d)?(?:e[-+]?\d+)?)(${TAIL})?$`, 'i');
const WRAPPED_GAP = /^[^\d:=][^:=]{0,40}[:=] *(\S+)( ?\S{1,6})?$/;

/** A number with text round it, such as "20.5 C" or "Temp: 20.5". */
export function unwrap(text: string): [lead: string, number: string, tail: string] | undefined {
  const [, lead = '', number = '', tail = ''] = WRAPPED.exec(text) ?? [];
  // An accountant's (1.5) is below zero.
  return isNumber(number) && !(lead === '(' && tail === ')') ? [lead, number, tail] : undefined;
}

/** The number in a cell, whether it has text round it or not; or NaN. */
export const numberIn = (text: string): number => parseNumber(isNumber(text) ? text : (unwrap(text)?.[1] ?? ''));

export type Kind = 'number' | 'wrapped' | 'stamp' | 'gap' | 'text';

export function kindOf(text: string): Kind {
  if (isNumber(text)) return 'number';
  if (isGap(text)) return 'gap';
  return parseStamp(text) ? 'stamp' : unwrap(text) ? 'wrapped' : 'text';
}

export const isValue = (kind: Kind): boolean => kind !== 'gap' && kind !== 'text';

/** Reads cells for their numbers, and remembers what the last one was. */
export class CellReader extends NumberReader {
  kind: Exclude<Kind, 'stamp'> = 'gap';
  /** Where its number is, or could go. The start is -1 if there is no such place. */
  start = 0;
  end = 0;
  /** Of a cell that is no plain number: its text; or if it is wrapped, the text round the number. */
  text = '';
  private readonly missingNumbers: readonly number[];

  /** @param markers Further text that means no reading. */
  constructor(private readonly markers: readonly string[] = []) {
    super();
    this.missingNumbers = markers.filter(isNumber).map((text) => parseNumber(text));
  }

  /** NaN unless the cell has a number. With no `mark`, the likelier one counts. */
  readCell(row: Row, column: number, mark?: DecimalMark): number {
    const start = (this.start = column < row.count ? row.starts[column] : -1);
    const end = (this.end = start < 0 ? -1 : row.ends[column]);
    this.kind = 'number';
    let value = start < end ? this.read(row.bytes, start, end) : NaN;
    if (Number.isNaN(value) || (mark && this.mark && this.mark !== mark)) value = this.readText(row, column, mark);
    const { missingNumbers } = this;
    if (Math.abs(value) !== Infinity && (missingNumbers.length === 0 || !missingNumbers.includes(value))) return value;
    this.kind = 'gap';
    return NaN;
  }

  private readText(row: Row, column: number, mark: DecimalMark | undefined): number {
    const text = (this.text = textOf(row, column));
    if (isNumber(text)) return this.readGrouped(text, mark);
    const long = longInJson(text);
    if (long !== undefined) return this.readGrouped(BigInt(long).toString(), mark);
    this.kind = 'gap';
    if (isGap(text) || this.markers.includes(text)) return NaN;
    const parts = /\d/.test(text) && unwrap(row.bytes.toString('latin1', this.start, this.end));
    if (parts) {
      const [lead, number, tail] = parts;
      [this.kind, this.start, this.end] = ['wrapped', this.start + lead.length, this.end - tail.length];
      this.text = `${readable(lead)}…${readable(tail)}`;
      return this.readGrouped(number, mark);
    }
    const afterLabel = WRAPPED_GAP.exec(text)?.[1];
    if (afterLabel && (isGap(afterLabel) || this.markers.includes(afterLabel))) this.start = -1;
    else this.kind = 'text';
    return NaN;
  }

  /** A number that may have its thousands set off. */
  private readGrouped(text: string, mark: DecimalMark | undefined): number {
    const own = mark ?? likelyMark(text);
    const plain = Buffer.from(`${text.replace(own === '.' ? /[, '’]/g : /[. '’]/g, '')}\n`);
    const value = fitsMark(text, own) ? this.read(plain, 0, plain.length - 1) : NaN;
    this.mark = /[.,]/.test(text) ? own : undefined;
    this.isAmbiguous = !!this.mark && fitsMark(text, '.') && fitsMark(text, ',');
    return value;
  }
}
