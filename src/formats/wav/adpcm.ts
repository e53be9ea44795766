// The two 4-bit ADPCM codings of WAV. Both come in blocks that start with each channel's predictor.
import { TustinError } from '../../base/error.js';
import { Aligner, type Decoder, peakOf, viewOf } from '../pcm.js';
import type { Fmt } from './fmt-fields.js';
import { badWav } from './riff.js';

interface BlockCodec {
  /** In a block of this many bytes, which may be cut short. */
  frames(bytes: number): number;
  /** Writes one channel of a block, as 16-bit values. */
  decode(block: DataView, channel: number, frames: number, put: (value: number) => void): void;
}

const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(high, value));
const to16Bits = (value: number): number => clamp(value, -32768, 32767);

class AdpcmDecoder implements Decoder {
  readonly pendingBytes = 0;
  peak = 0;
  private readonly aligner: Aligner;
  private readonly framesPerBlock: number;
  private samples = new Float64Array(0);

  constructor(
    private readonly fmt: Fmt,
    private readonly codec: BlockCodec,
  ) {
    if (fmt.bits !== 4)
      throw new TustinError('UNSUPPORTED', 'file', `The ADPCM is ${fmt.bits}-bit; Tustin reads 4-bit.`);
    const room = codec.frames(fmt.blockBytes);
    if (room < 1) throw badWav(`The WAV header is damaged: an ADPCM block of ${fmt.blockBytes} bytes holds no audio.`);
    const stated = fmt.extension.byteLength >= 2 ? fmt.extension.getUint16(0, fmt.littleEndian) : 0;
    this.framesPerBlock = Math.min(room, stated || room);
    this.aligner = new Aligner(fmt.blockBytes);
  }

  framesIn(bytes: number): number {
    const rest = Math.min(this.framesPerBlock, Math.max(0, this.codec.frames(bytes % this.fmt.blockBytes)));
    return Math.floor(bytes / this.fmt.blockBytes) * this.framesPerBlock + rest;
  }

  decode(bytes: Uint8Array): Float64Array {
    return this.decodeBlocks(this.aligner.take(bytes));
  }

  /** The last block may be short. */
  finish(): Float64Array {
    return this.decodeBlocks(this.aligner.pending);
  }

  private decodeBlocks(bytes: Uint8Array): Float64Array {
    const { channels, blockBytes } = this.fmt;
    const length = this.framesIn(bytes.length) * channels;
    if (this.samples.length < length) this.samples = new Float64Array(length);
    for (let start = 0, first = 0; first < length; start += blockBytes, first += this.framesPerBlock * channels) {
      const block = viewOf(bytes.subarray(start, start + blockBytes));
      for (let channel = 0; channel < channels; channel++) {
        let at = first + channel;
        this.codec.decode(block, channel, this.framesIn(block.byteLength), (value) => {
          this.samples[at] = value / 32768;
          at += channels;
        });
      }
    }
    const samples = this.samples.subarray(0, length);
    this.peak = Math.max(this.peak, peakOf(samples));
    return samples;
  }
}

/** The step sizes of the IMA standard. */
const IMA_STEPS = [
  7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 19, 21, 23, 25, 28, 31, 34, 37, 41, 45, 50, 55, 60, 66, 73, 80, 88, 97, 107, 118,
  130, 143, 157, 173, 190, 209, 230, 253, 279, 307, 337, 371, 408, 449, 494, 544, 598, 658, 724, 796, 876, 963, 1060,
  1166, 1282, 1411, 1552, 1707, 1878, 2066, 2272, 2499, 2749, 3024, 3327, 3660, 4026, 4428, 4871, 5358, 5894, 6484,
  7132, 7845, 8630, 9493, 10442, 11487, 12635, 13899, 15289, 16818, 18500, 20350, 22385, 24623, 27086, 29794, 32767,
];

/** After a 4-byte header for each channel, the channels take turns with 4 bytes: 8 samples, low half-byte first. */
export function imaAdpcmDecoder(fmt: Fmt): AdpcmDecoder {
  const turn = 4 * fmt.channels;
  return new AdpcmDecoder(fmt, {
    frames: (bytes) => (fmt.channels === 1 ? 2 * (bytes - turn) : 8 * (Math.floor(bytes / turn) - 1)) + 1,
    decode(block, channel, frames, put) {
      let value = block.getInt16(4 * channel, fmt.littleEndian);
      let stepIndex = block.getUint8(4 * channel + 2);
      put(value);
      for (let n = 0; n < frames - 1; n++) {
        const code = block.getUint8(turn * (1 + (n >> 3)) + 4 * channel + ((n >> 1) & 3)) >> (4 * (n & 1));
        stepIndex = clamp(stepIndex, 0, IMA_STEPS.length - 1);
        const step = IMA_STEPS[stepIndex];
        const change = (step >> 3) + (code & 4 ? step : 0) + (code & 2 ? step >> 1 : 0) + (code & 1 ? step >> 2 : 0);
        value = to16Bits(code & 8 ? value - change : value + change);
        stepIndex += code & 4 ? 2 * (code & 3) + 2 : -1;
        put(value);
      }
    },
  });
}

/** Microsoft's pairs of predictor weights, and how the step follows the size of the last error; both in 256ths. */
const MS_WEIGHTS = [256, 0, 512, -256, 0, 0, 192, 64, 240, 0, 460, -208, 392, -232];
const MS_ADAPTATION = [230, 230, 230, 230, 307, 409, 512, 614, 768];

/** A header of predictor, step and two samples for each channel; then half-bytes in frame order, high one first. */
export function msAdpcmDecoder(fmt: Fmt): AdpcmDecoder {
  const { channels, extension, littleEndian } = fmt;
  const listed = Array.from({ length: (extension.byteLength - 4) >> 1 }, (_, at) =>
    extension.getInt16(4 + 2 * at, littleEndian),
  );
  const weights = listed.length >= MS_WEIGHTS.length ? listed : MS_WEIGHTS;
  return new AdpcmDecoder(fmt, {
    frames: (bytes) => (bytes < 7 * channels ? 0 : 2 + Math.floor((2 * (bytes - 7 * channels)) / channels)),
    decode(block, channel, frames, put) {
      const predictor = block.getUint8(channel);
      const [latestWeight, earlierWeight] = weights.slice(2 * predictor);
      if (earlierWeight === undefined)
        throw badWav(`The ADPCM audio is damaged: a block names predictor ${predictor}.`);
      let [step, latest, earlier] = [1, 3, 5].map((at) => block.getInt16(at * channels + 2 * channel, littleEndian));
      [earlier, latest].slice(0, frames).forEach((value) => put(value));
      for (let n = channel; n < (frames - 2) * channels; n += channels) {
        const error = (block.getUint8(7 * channels + (n >> 1)) << (n & 1 ? 28 : 24)) >> 28;
        const value = to16Bits(((latest * latestWeight + earlier * earlierWeight) >> 8) + error * step);
        step = clamp((MS_ADAPTATION[Math.abs(error)] * step) >> 8, 16, 2 ** 21);
        earlier = latest;
        latest = value;
        put(value);
      }
    },
  });
}
