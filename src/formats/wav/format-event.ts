// The `format` event of the `wav` package, which is how Node's audio streams tell each other what they carry.
import { TustinError } from '../../base/error.js';
import { isRecord } from '../../base/fields.js';
import type { SignalShape } from '../../cascade/block.js';
import { type Encoding, ENCODINGS } from '../encodings.js';
import { TAGS } from './fmt-fields.js';

export interface FormatEvent extends SignalShape {
  audioFormat: number;
  /** The same as `audioFormat`, under the name that `wav.Writer` takes. */
  format?: number;
  endianness: 'LE' | 'BE';
  byteRate: number;
  blockAlign: number;
  bitDepth: number;
  signed: boolean;
  float?: boolean;
  alaw?: boolean;
  ulaw?: boolean;
}

/** The format of a `wav.Reader` that has already read its header. */
export function announcedFormat(stream: unknown): FormatEvent | undefined {
  return isRecord(stream) && typeof stream.bitDepth === 'number' && 'audioFormat' in stream
    ? (stream as unknown as FormatEvent)
    : undefined;
}

export function encodingOfEvent({ audioFormat, bitDepth, blockAlign, channels, endianness }: FormatEvent): Encoding {
  const refuse = (problem: string): TustinError =>
    new TustinError(
      'UNSUPPORTED',
      'encoding',
      `${problem} Give the encoding as an option, or read the file with fromWav.`,
    );
  const bytes = Math.ceil(bitDepth / 8);
  if (audioFormat === TAGS.extensible && bytes >= 4) {
    throw refuse(
      `The format event does not say whether the ${bitDepth}-bit samples of this extensible WAV are float or integer.`,
    );
  }
  if (audioFormat === TAGS.alaw) return 'alaw';
  if (audioFormat === TAGS.mulaw) return 'mulaw';
  const kind = new Map([
    [TAGS.integer, 's'],
    [TAGS.extensible, 's'],
    [TAGS.float, 'f'],
  ]).get(audioFormat);
  const name = kind === 's' && bytes === 1 ? 'u8' : `${kind}${8 * bytes}${endianness === 'BE' ? 'be' : 'le'}`;
  if (Object.hasOwn(ENCODINGS, name) && blockAlign === bytes * channels) return name as Encoding;
  throw refuse(`WAV format ${audioFormat} with ${bitDepth} bits and ${blockAlign} bytes a frame is not plain PCM.`);
}

export function toFormatEvent(encoding: Encoding, { channels, sampleRate }: SignalShape): FormatEvent {
  const { kind, bytes, zero } = ENCODINGS[encoding];
  return {
    audioFormat: TAGS[kind],
    format: TAGS[kind],
    endianness: encoding.endsWith('be') ? 'BE' : 'LE',
    channels,
    sampleRate,
    byteRate: sampleRate * channels * bytes,
    blockAlign: channels * bytes,
    bitDepth: 8 * bytes,
    signed: zero === 0,
    ...(kind === 'integer' ? {} : { [kind === 'mulaw' ? 'ulaw' : kind]: true }),
  };
}
