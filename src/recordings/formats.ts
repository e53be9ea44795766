// The table of the formats that a recording may have.
import { extname } from 'node:path';
import { TustinError } from '../base/error.js';
import { RAW } from './audio/raw.js';
import { WAV } from './audio/wav.js';
import type { ReadOptions, RecordingFormat } from './recording.js';

export const LOG: RecordingFormat = {
  name: 'log',
  endings: ['csv', 'tsv', 'lvm'],
  // Plain audio does not wait for the reader of logs to load.
  open: async (input, options) => (await import('./log/recording.js')).openLog(LOG, input, options),
};

/** Raw samples are not among them, since only the user can tell those. */
export const FORMATS: readonly RecordingFormat[] = [WAV, LOG];

/** So many bytes settle a signature. */
export const HEAD_BYTES = 12;

export const endingOf = (name: string): string => extname(name).slice(1).toLowerCase();

export const formatNamed = (name: string, among = FORMATS): RecordingFormat | undefined =>
  among.find(({ endings }) => endings.includes(endingOf(name)));

export const formatsSigned = (head: Buffer): RecordingFormat[] =>
  FORMATS.filter(({ signature }) => signature?.test(head.toString('latin1')));

/** By content first, since recorders and people misname files. What is nothing else is tried as a log. */
export async function formatOf(
  name: string,
  readHead: () => Promise<Buffer>,
  { raw }: ReadOptions,
): Promise<RecordingFormat> {
  if (raw) return RAW;
  const signed = formatsSigned(await readHead());
  return formatNamed(name, signed) ?? signed[0] ?? formatNamed(name) ?? LOG;
}

/** The format that the output's name asks for, or else the input's. An ending that both have asks for nothing. */
export function formatToWrite(own: RecordingFormat, input: string, output: string): RecordingFormat {
  const named = formatNamed(output);
  const isSameEnding = endingOf(output) === endingOf(input);
  if (!named || (isSameEnding && !(own === RAW && named.writer))) return own;
  if (!named.writer === !own.writer) return named;
  const message = `Tustin does not convert between audio and logs, so it cannot write ${output}.`;
  throw new TustinError('UNSUPPORTED', 'output', message);
}
