import { TustinError } from '../../base/error.js';
import type { SignalShape } from '../../cascade/block.js';
import { ENCODINGS, floatFormat, integerFormat, type SampleFormat } from '../encodings.js';
import { type Decoder, PcmDecoder, viewOf } from '../pcm.js';
import { imaAdpcmDecoder, msAdpcmDecoder } from './adpcm.js';
import { integerEncoding, type WavEncoding } from './encodings.js';
import { AMBISONIC_GUID_TAIL, type Fmt, GUID_TAIL, parseFmt, TAGS } from './fmt-fields.js';
import { badWav } from './riff.js';

export interface WavFormat extends SignalShape {
  /** For a file that is read, the encoding that loses nothing of it and that other programs open. */
  encoding: WavEncoding;
  /** Which loudspeaker each channel is for, if the file says. */
  channelMask?: number;
  /** Present if the channels are Ambisonic B-format. */
  ambisonic?: true;
}

/** How the audio of a file is stored. */
export interface Coding {
  format: WavFormat;
  /** The size of the smallest piece that decodes on its own. */
  blockBytes: number;
  isCompressed: boolean;
  framesIn(bytes: number): number;
  createDecoder(): Decoder & { readonly peak: number };
  warnings: string[];
}

const OTHER_TAGS: Record<number, string> = { 0x31: 'GSM', 0x50: 'MPEG', 0x55: 'MP3', 0x92: 'AC-3', 0x2000: 'AC-3' };

/** @param peek Reads the first bytes of the audio, for the one case that the header does not settle. */
export async function readCoding(body: Buffer, littleEndian: boolean, peek: () => Promise<Buffer>): Promise<Coding> {
  const fmt = parseFmt(body, littleEndian);
  const { tag, channels, sampleRate, channelMask } = fmt;
  const shape = {
    channels,
    sampleRate,
    ...(channelMask === undefined ? {} : { channelMask }),
    ...(fmt.isAmbisonic ? { ambisonic: true as const } : {}),
  };

  if (tag === TAGS.imaAdpcm || tag === TAGS.msAdpcm) {
    const adpcmDecoder = tag === TAGS.imaAdpcm ? imaAdpcmDecoder : msAdpcmDecoder;
    const first = adpcmDecoder(fmt);
    return {
      format: { ...shape, encoding: 's16le' },
      blockBytes: fmt.blockBytes,
      isCompressed: true,
      framesIn: (bytes) => first.framesIn(bytes),
      createDecoder: () => adpcmDecoder(fmt),
      warnings: [],
    };
  }

  const { sample, encoding } = await readSampleFormat(fmt, peek);
  const blockBytes = sample.bytes * channels;
  const mismatch = `The header gives ${fmt.blockBytes} bytes a frame, but its samples need ${blockBytes}, so that is used.`;
  return {
    format: { ...shape, encoding },
    blockBytes,
    isCompressed: false,
    framesIn: (bytes) => Math.floor(bytes / blockBytes),
    createDecoder: () => new PcmDecoder(sample, channels),
    warnings: fmt.blockBytes === blockBytes ? [] : [mismatch],
  };
}

async function readSampleFormat(
  fmt: Fmt,
  peek: () => Promise<Buffer>,
): Promise<{ sample: SampleFormat; encoding: WavEncoding }> {
  const { tag, bits, littleEndian } = fmt;
  if (tag === TAGS.alaw) return { sample: ENCODINGS.alaw, encoding: 'alaw' };
  if (tag === TAGS.mulaw) return { sample: ENCODINGS.mulaw, encoding: 'mulaw' };
  if (tag === TAGS.float) {
    if (bits !== 32 && bits !== 64) throw badWav(`The WAV header gives ${bits}-bit floats; only 32 and 64 exist.`);
    return { sample: floatFormat(bits / 8, littleEndian), encoding: `f${bits}le` };
  }
  if (tag !== TAGS.integer) {
    const name = OTHER_TAGS[tag] ?? `format 0x${tag.toString(16).padStart(4, '0')}`;
    const problem = `The WAV file holds ${name} audio, and Tustin reads PCM, float, A-law, mu-law and ADPCM.`;
    throw new TustinError('UNSUPPORTED', 'file', `${problem} Convert it first, with SoX or ffmpeg for instance.`);
  }
  if (bits < 1 || bits > 64) throw badWav(`The WAV header gives ${bits}-bit samples; PCM has 1 to 64.`);

  const packed = Math.ceil(bits / 8);
  const slot = fmt.blockBytes / fmt.channels;
  // A frame size is believed over the sample size only if the byte rate bears it out.
  const hasWideSlots =
    Number.isInteger(slot) && slot > packed && slot <= 8 && fmt.byteRate === fmt.sampleRate * fmt.blockBytes;
  if (hasWideSlots && !(packed === 3 && slot === 4)) {
    throw badWav(`The WAV header contradicts itself: it gives ${bits}-bit samples of ${slot} bytes each.`);
  }
  if (hasWideSlots) return { sample: slotted24(await peek(), littleEndian), encoding: 's24le' };
  return { sample: integerFormat(packed, packed > 1, littleEndian), encoding: integerEncoding(packed) };
}

/** 24 bits in 4 bytes: arecord puts them in the low three, and the specification in the high three. */
function slotted24(firstBytes: Buffer, littleEndian: boolean): SampleFormat {
  const whole = integerFormat(4, true, littleEndian);
  const view = viewOf(firstBytes);
  const words = Array.from({ length: Math.floor(firstBytes.length / 4) }, (_, at) => whole.read(view, 4 * at));
  // Above three low bytes there can only be zeros, or copies of the sign.
  const fitsLow = (word: number): boolean => word >> 24 === 0 || word >> 23 === -1;
  const lowByteIsFree = words.every((word) => (word & 0xff) === 0);
  const isHighAligned = lowByteIsFree && (!words.every(fitsLow) || new Set(words).size > 16);
  return isHighAligned ? whole : { ...whole, littleEndian: undefined, read: (from, at) => whole.read(from, at) << 8 };
}

export function writeFmt({ channels, sampleRate, encoding, channelMask, ambisonic }: WavFormat): Buffer {
  const { kind, bytes } = ENCODINGS[encoding];
  // The plain header opens in more programs, and says all there is to say of ordinary mono and stereo.
  const usualMask = [4, 3][channels - 1];
  const isExtensible = ambisonic || channels > 2 || (!!channelMask && channelMask !== usualMask);
  const body = Buffer.alloc(isExtensible ? 40 : kind === 'integer' ? 16 : 18);
  body.writeUInt16LE(isExtensible ? TAGS.extensible : TAGS[kind], 0);
  body.writeUInt16LE(channels, 2);
  body.writeUInt32LE(sampleRate, 4);
  body.writeUInt32LE(Math.min(sampleRate * channels * bytes, 2 ** 32 - 1), 8);
  body.writeUInt16LE(channels * bytes, 12);
  body.writeUInt16LE(8 * bytes, 14);
  if (isExtensible) {
    body.writeUInt16LE(body.length - 18, 16);
    body.writeUInt16LE(8 * bytes, 18);
    body.writeUInt32LE(channelMask ?? 0, 20);
    body.writeUInt32LE(TAGS[kind], 24);
    (ambisonic ? AMBISONIC_GUID_TAIL : GUID_TAIL).copy(body, 28);
  }
  return body;
}
