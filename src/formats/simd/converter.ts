import { sharedInstance } from '../../base/webassembly.js';
import type { SampleFormat } from '../encodings.js';
import { SAMPLES_PER_VECTOR } from './contract.js';
import { KERNELS_HEX } from './kernel-binary.js';

/** The most samples in one call. They and their bytes fit in the L1 cache, and in one page of memory. */
export const RUN_SAMPLES = 4096;

const PATTERN_BYTES = 16;
const [DECODING_AT, ENCODING_AT] = [0, PATTERN_BYTES];
/** 16 bytes into a cache line, as a large typed array starts, which makes copying faster. */
const FLOATS_AT = 80;
const BYTES_AT = FLOATS_AT + 8 * RUN_SAMPLES;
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
class Converter {
  private readonly bytes: Uint8Array;
  private readonly floats: Float64Array;
  /** The formats whose patterns are in memory. */
  private decodes: SampleFormat | undefined;
  private encodes: SampleFormat | undefined;

  constructor(private readonly exports: WebAssembly.Exports) {
    const { buffer } = exports.memory as WebAssembly.Memory;
    this.bytes = new Uint8Array(buffer);
    this.floats = new Float64Array(buffer, FLOATS_AT, RUN_SAMPLES);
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
    const peak = this.call(this.exports.decode as Kernel, DECODING_AT, format, to.length, scale / 256 ** unused);
    to.set(to.length === RUN_SAMPLES ? this.floats : this.floats.subarray(0, to.length));
    return peak;
  }

  /** The bytes are only right if the peak, which is in counts, is within the format's range. */
  encode(format: SampleFormat, scale: number, from: Float64Array | Float32Array, to: Uint8Array): number {
    if (this.encodes !== format) {
      this.bytes.set(
        patternOf(format, (packed, lane) => [packed, lane]),
        ENCODING_AT,
      );
      this.encodes = format;
    }
    this.floats.set(from);
    const peak = this.call(this.exports.encode as Kernel, ENCODING_AT, format, from.length, scale);
    to.set(this.bytes.subarray(BYTES_AT, BYTES_AT + to.length));
    return peak;
  }

  private call(kernel: Kernel, patternAt: number, { bytes }: SampleFormat, samples: number, factor: number): number {
    return kernel(BYTES_AT, FLOATS_AT, FLOATS_AT + 8 * samples, SAMPLES_PER_VECTOR * bytes, patternAt, factor);
  }
}

const shared = sharedInstance(KERNELS_HEX, (exports) => new Converter(exports));

/** The converter, if it handles this format and can run here. */
export const converterFor = ({ littleEndian }: SampleFormat): Converter | null =>
  littleEndian === undefined ? null : shared();
