// The memory of the float32 kernels, and how a block gets into it and out again.
import { PAGE_BYTES } from '../../base/webassembly.js';
import { CONVERTED_PER_TURN } from '../backend.js';
import { type FloatArray, lastView } from '../samples.js';
import type { Converter } from '../simd/contract.js';
import { FLOAT32_BYTES, SAMPLES_ADDRESS, type ZeroSkipper } from './contract.js';

const FLOAT64_BYTES = Float64Array.BYTES_PER_ELEMENT;
const CACHE_LINE_BYTES = 64;

/** It holds two buffers of float32, which the stages read and write in turn, and then one of float64 for conversions. */
export class Workspace {
  singles: Float32Array;
  /** In bytes: the buffer with the samples as they now are, and the other one. */
  current = 0;
  spare = 0;
  private doubles: Float64Array;
  private doublesAddress = 0;
  private readonly heap: WebAssembly.Memory;
  private readonly toDoubles: Converter;
  private readonly toSingles: Converter;
  private readonly skipZeroWords: ZeroSkipper;
  private readonly viewOfSingles = lastView<Float32Array>();
  private readonly viewOfDoubles = lastView<Float64Array>();

  constructor(exports: WebAssembly.Exports) {
    this.heap = exports.memory as WebAssembly.Memory;
    this.toDoubles = exports.widen as Converter;
    this.toSingles = exports.narrow as Converter;
    this.skipZeroWords = exports.skipZeros as ZeroSkipper;
    this.singles = new Float32Array(this.heap.buffer);
    this.doubles = new Float64Array(this.heap.buffer);
  }

  put(samples: FloatArray): void {
    this.reserve(samples.length);
    if (samples.BYTES_PER_ELEMENT === FLOAT32_BYTES) return this.singles.set(samples, this.current / FLOAT32_BYTES);
    this.doubles.set(samples, this.doublesAddress / FLOAT64_BYTES);
    this.toSingles(this.doublesAddress, this.current, this.current + samples.length * FLOAT32_BYTES);
  }

  /**
   * An index at or before a channel's first sample that is not 0, in the block that was just put. A silent channel is read
   * to its end, which in JavaScript would take longer than filtering it.
   */
  skipZeros(block: FloatArray, channel: number, channels: number): number {
    const bytes = block.BYTES_PER_ELEMENT;
    // A float64 is judged before its conversion, which may have made it 0, by the upper word with its exponent.
    const first = bytes === FLOAT32_BYTES ? this.current : this.doublesAddress + FLOAT32_BYTES;
    return (this.skipZeroWords(first + channel * bytes, channels * bytes, first + block.byteLength) - first) / bytes;
  }

  swap(): void {
    const { current } = this;
    this.current = this.spare;
    this.spare = current;
  }

  /** The first samples, in the kind of array that `like` is. They are valid until the next `put`. */
  take(length: number, like: FloatArray): FloatArray {
    if (like.BYTES_PER_ELEMENT === FLOAT32_BYTES)
      return this.viewOfSingles(this.singles, this.current / FLOAT32_BYTES, length);
    this.toDoubles(this.current, this.doublesAddress, this.doublesAddress + length * FLOAT64_BYTES);
    return this.viewOfDoubles(this.doubles, this.doublesAddress / FLOAT64_BYTES, length);
  }

  private reserve(length: number): void {
    const bytes = CACHE_LINE_BYTES * Math.ceil(((length + CONVERTED_PER_TURN) * FLOAT32_BYTES) / CACHE_LINE_BYTES);
    this.current = SAMPLES_ADDRESS;
    this.spare = this.current + bytes;
    this.doublesAddress = this.spare + bytes;
    const missingBytes = this.doublesAddress + 2 * bytes - this.singles.byteLength;
    if (missingBytes <= 0) return;
    this.heap.grow(Math.ceil(missingBytes / PAGE_BYTES));
    this.singles = new Float32Array(this.heap.buffer);
    this.doubles = new Float64Array(this.heap.buffer);
  }
}
