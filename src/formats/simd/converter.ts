import { PAGE_BYTES, sharedInstance } from '../../base/webassembly.js';
import type { FloatArray } from '../../cascade/samples.js';
import type { SampleFormat } from '../encodings.js';
import { SAMPLES_PER_VECTOR } from './contract.js';
import { KERNELS_HEX } from './kernel-binary.js';

/** The most samples in one call, if they are copied. They and their bytes fit in the L1 cache. */
export const SHORT_RUN = 4096;
/** The same, if they lie in the room. */
const LONG_RUN = 65536;
/** The size of the room: a part of the converter's memory, where samples are converted without a copy. */
export const ROOM_SAMPLES = 2 ** 18;

const PATTERN_BYTES = 16;
const [DECODING_AT, ENCODING_AT] = [0, PATTERN_BYTES];
/** 16 bytes into a cache line, as a large typed array starts, which makes copying faster. */
const FLOATS_AT = 80;
const BYTES_AT = FLOATS_AT + 8 * SHORT_RUN;
const ROOM_AT = BYTES_AT + 4 * LONG_RUN;
/** In a pattern, this makes a zero byte. */
const NO_BYTE = 0x80;

type Kernel = (bytes: number, floats: number, end: number, step: number, patternAt: number, factor: number) => number;

/** @param route Given a byte's place among packed samples and in 32-bit lanes, gives its target and its source. */
function patternOf(
  { bytes, littleEndian }: SampleFormat,
  route: (packed: number, lane: number) => [number, number],
): Uint8Array {
  const pattern = new Uint8Array(PATTERN_BYTES).fill(NO_BYTE);
  for (let sample = 0; sample < SAMPLES_PER_VECTOR; sample++) {
    for (let significance = 0; significance < bytes; significance++) {
      const [target, source] = route(
        sample * bytes + (littleEndian ? significance : bytes - 1 - significance),
        4 * sample + significance,
      );
      pattern[target] = source;
    }
  }
  return pattern;
}

/** Converts runs whose length is a multiple of `SAMPLES_PER_TURN`. Both directions return a peak. */
export class Converter {
  /** Absent while it is lent. There is only one, since a fresh memory costs more than a short file's copies. */
  room: Float64Array | undefined;
  private readonly bytes: Uint8Array;
  private readonly floats: Float64Array;
  /** The formats whose patterns are in memory. */
  private decodes: SampleFormat | undefined;
  private encodes: SampleFormat | undefined;

  constructor(private readonly exports: WebAssembly.Exports) {
    const memory = exports.memory as WebAssembly.Memory;
    memory.grow(Math.floor((ROOM_AT + 8 * ROOM_SAMPLES) / PAGE_BYTES));
    const { buffer } = memory;
    this.room = new Float64Array(buffer, ROOM_AT, ROOM_SAMPLES);
    this.bytes = new Uint8Array(buffer);
    this.floats = new Float64Array(buffer, FLOATS_AT, SHORT_RUN);
  }

  /** The most of these samples that one call takes. */
  runFor(samples: FloatArray): number {
    return this.holds(samples) ? LONG_RUN : SHORT_RUN;
  }

  decode(format: SampleFormat, scale: number, from: Uint8Array, to: Float64Array): number {
    const unused = 4 - format.bytes;
    if (this.decodes !== format) {
      this.bytes.set(
        patternOf(format, (packed, lane) => [lane + unused, packed]),
        DECODING_AT,
      );
      this.decodes = format;
    }
    this.bytes.set(from, BYTES_AT);
    const peak = this.call(this.exports.decode as Kernel, DECODING_AT, format, to, scale / 256 ** unused);
    if (!this.holds(to)) to.set(to.length === SHORT_RUN ? this.floats : this.floats.subarray(0, to.length));
    return peak;
  }

  /** The bytes are only right if the peak, which is in counts, is within the format's range. */
  encode(format: SampleFormat, scale: number, from: FloatArray, to: Uint8Array): number {
    if (this.encodes !== format) {
      this.bytes.set(
        patternOf(format, (packed, lane) => [packed, lane]),
        ENCODING_AT,
      );
      this.encodes = format;
    }
    if (!this.holds(from)) this.floats.set(from);
    const peak = this.call(this.exports.encode as Kernel, ENCODING_AT, format, from, scale);
    to.set(this.bytes.subarray(BYTES_AT, BYTES_AT + to.length));
    return peak;
  }

  private holds(samples: FloatArray): boolean {
    return samples.buffer === this.floats.buffer;
  }

  private call(kernel: Kernel, patternAt: number, format: SampleFormat, run: FloatArray, factor: number): number {
    const start = this.holds(run) ? run.byteOffset : FLOATS_AT;
    return kernel(BYTES_AT, start, start + 8 * run.length, SAMPLES_PER_VECTOR * format.bytes, patternAt, factor);
  }
}

const shared = sharedInstance(KERNELS_HEX, (exports) => new Converter(exports));

/** The converter, if it handles this format and can run here. */
export const converterFor = ({ littleEndian }: SampleFormat): Converter | null =>
  littleEndian === undefined ? null : shared();

/** Lends the room, unless another has it. */
export function borrowRoom(): { room: Float64Array; giveBack(): void } | undefined {
  const converter = shared();
  const room = converter?.room;
  if (!room) return undefined;
  converter.room = undefined;
  return { room, giveBack: () => void (converter.room = room) };
}
