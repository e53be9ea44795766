import { quote, TustinError } from '../base/error.js';
import { LIMITS } from '../base/limits.js';
import { count } from '../base/text.js';
import type { Decoder } from './pcm.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
/** What an Arduino prints for a failed or out-of-range reading. */
const GAP = /^[-+]?(nan|inf|ovf)$/i;
/** "x:" in "x:512", as for the Arduino plotter. */
const LABEL = /(?<=^|[\s,;])[a-z_]\w{0,63} ?[:=] */gi;

/** The numbers on a line, or undefined if it has anything else. */
function parseLine(line: string): number[] | undefined {
  const fields = line
    .replace(LABEL, '')
    .replace(/[,;]$/, '')
    .trim()
    .replace(/\s+/g, ' ')
    .split(/ ?[,;] ?| /);
  return fields.every((field) => NUMBER.test(field) || GAP.test(field)) ? fields.map(Number) : undefined;
}

export interface LineOptions {
  /** If absent, it is taken from the first two lines in a row that agree. */
  channels?: number;
  /** For a stream that may be joined in mid-line, where "2,498" could be the end of "512,498". */
  skipFirst?: boolean;
  warn(message: string): void;
}

/** Reads lines such as "512,498,1003" as frames. A line that is no whole frame is left out, so channels never shift. */
export class LineDecoder implements Decoder {
  channels: number | undefined;
  private rest = '';
  private skipsLine: boolean;
  /** The last good line, while the channel count is still open. */
  private candidate: number[] | undefined;

  constructor(private readonly options: LineOptions) {
    this.channels = options.channels;
    this.skipsLine = !!options.skipFirst;
  }

  get pendingBytes(): number {
    return this.rest.length;
  }

  decode(bytes: Uint8Array): Float64Array {
    const lines = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
      .toString('latin1')
      .split(/[\r\n]/);
    lines[0] = this.rest + lines[0];
    const isEndless = lines.some(({ length }) => length > LIMITS.lineBytes);
    this.rest = isEndless ? '' : lines.pop()!;
    if (isEndless) {
      this.skipsLine = true;
      const cure = 'Check the baud rate, or set encoding if the data is binary.';
      throw new TustinError(
        'LIMIT_EXCEEDED',
        'input',
        `A line is past the limit of ${LIMITS.lineBytes} bytes. ${cure}`,
      );
    }
    return Float64Array.from(lines.flatMap((line) => this.framesOf(line)));
  }

  /** The last line needs no line break. */
  finish(): Float64Array {
    const samples = this.framesOf(this.rest);
    this.rest = '';
    const lone = this.candidate ?? [];
    this.channels ??= this.candidate?.length;
    this.candidate = undefined;
    return Float64Array.from([...samples, ...lone]);
  }

  private framesOf(untrimmed: string): number[] {
    const line = untrimmed.replace(/^\xef\xbb\xbf/, '').trim();
    const isSkipped = this.skipsLine || line === '';
    this.skipsLine = false;
    if (isSkipped) return [];

    const values = parseLine(line);
    if (values && this.channels === undefined) {
      const earlier = this.candidate;
      this.candidate = earlier?.length === values.length ? undefined : values;
      if (this.candidate) return [];
      this.channels = values.length;
      return [...earlier!, ...values];
    }
    if (values && values.length === this.channels) return values;
    const wanted = this.channels === undefined ? 'a row of numbers' : count(this.channels, 'number');
    this.options.warn(`The line ${quote(line)} is left out: it is not ${wanted}.`);
    return [];
  }
}
