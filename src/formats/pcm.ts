import type { FloatArray, Samples } from '../cascade/samples.js';
import { joinBytes } from './bytes.js';
import type { SampleFormat } from './encodings.js';
import { SAMPLES_PER_TURN } from './simd/contract.js';
import { type Converter, converterFor, SHORT_RUN } from './simd/converter.js';

/** Turns bytes into frames, wherever the bytes are split. */
export interface Decoder {
  /** The whole frames that these bytes complete. The array may be part of `room`, or be reused by the next call. */
  decode(bytes: Uint8Array, room?: Float64Array): Float64Array;
  /** Whatever can be made of the bytes left at the end of the stream. */
  finish(): Float64Array;
  /** Bytes that wait for the rest of their frame. */
  readonly pendingBytes: number;
}

export const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);

/** Cuts a stream of bytes into whole units, and keeps the remainder for the next call. */
export class Aligner {
  pending: Uint8Array = new Uint8Array(0);

  constructor(private readonly unitBytes: number) {}

  take(bytes: Uint8Array): Uint8Array {
    const all = this.pending.length === 0 ? bytes : joinBytes([this.pending, bytes]);
    const whole = all.length - (all.length % this.unitBytes);
    // A copy, since the caller may reuse its buffer.
    this.pending = new Uint8Array(all.subarray(whole));
    return all.subarray(0, whole);
  }
}

/** How many of these samples the vector path can take. The rest are done sample by sample. */
const inWholeTurns = (length: number): number => length - (length % SAMPLES_PER_TURN);

export class PcmDecoder implements Decoder {
  /** The largest magnitude so far. */
  peak = 0;
  private readonly aligner: Aligner;
  private samples = new Float64Array(0);

  /** @param raw Leaves integers as the counts that they are, instead of scaling them to ±1. */
  constructor(
    private readonly format: SampleFormat,
    channels: number,
    private readonly raw = false,
  ) {
    this.aligner = new Aligner(format.bytes * channels);
  }

  get pendingBytes(): number {
    return this.aligner.pending.length;
  }

  decode(bytes: Uint8Array, room?: Float64Array): Float64Array {
    const { format, raw } = this;
    const whole = this.aligner.take(bytes);
    const [zero, scale, size] = [raw ? 0 : format.zero, raw ? 1 : 1 / format.fullScale, format.bytes];
    const length = whole.length / size;
    const samples = (room && room.length >= length ? room : this.ownArray(length)).subarray(0, length);

    const converter = converterFor(format);
    let at = 0;
    while (converter && at < inWholeTurns(length)) {
      const end = Math.min(at + converter.runFor(samples), inWholeTurns(length));
      const peak = converter.decode(format, scale, whole.subarray(at * size, end * size), samples.subarray(at, end));
      this.peak = Math.max(this.peak, peak);
      at = end;
    }
    const [view, rest] = [viewOf(whole), samples.subarray(at)];
    for (; at < length; at++) samples[at] = (format.read(view, at * size) - zero) * scale;
    this.peak = Math.max(this.peak, peakOf(rest));
    return samples;
  }

  private ownArray(length: number): Float64Array {
    if (this.samples.length < length) this.samples = new Float64Array(length);
    return this.samples;
  }

  finish(): Float64Array {
    return new Float64Array(0);
  }
}

/** What an encoder has seen. */
export interface Levels {
  /** The largest magnitude before any clipping, where 1 is full scale. */
  peak: number;
  /** Samples that an integer encoding had to saturate. */
  clipped: number;
  /** Samples that were NaN. An integer encoding writes silence for them. */
  gaps: number;
}

export interface EncoderOptions {
  /** Takes samples as counts instead of ±1. */
  raw?: boolean;
  /** Adds triangular noise of ±1 step before rounding to integers, which turns distortion into a steady hiss. */
  dither?: boolean;
  /** For each channel, whether its samples are whole counts already, which get no dither. */
  isExact?: readonly boolean[];
  /** Floats get silence for NaN and full scale for an infinity, as integers do. */
  keepsFinite?: boolean;
}

/** Halves go to the even neighbour, which adds no bias. */
function roundToEven(value: number): number {
  const rounded = Math.floor(value + 0.5);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

export class PcmEncoder {
  readonly levels: Levels = { peak: 0, clipped: 0, gaps: 0 };
  /** Of an xorshift generator. The seed is fixed, so that the same input gives the same file. */
  private noiseState = 0x2545f491;

  constructor(
    readonly format: SampleFormat,
    private readonly options: EncoderOptions = {},
  ) {}

  /** Integers round to nearest and saturate; they never wrap. */
  encode(samples: Samples, bytes: Buffer = Buffer.alloc(samples.length * this.format.bytes)): Buffer {
    const { format, options } = this;
    const converter = options.dither ? null : converterFor(format);
    let done = 0;
    if (converter && !Array.isArray(samples)) {
      done = inWholeTurns(samples.length);
      this.encodeRuns(converter, samples.subarray(0, done), bytes, converter.runFor(samples));
    }
    this.encodeEach(samples, bytes, done);
    return bytes.subarray(0, samples.length * format.bytes);
  }

  private encodeRuns(converter: Converter, samples: FloatArray, bytes: Buffer, runSamples: number): void {
    const { format, levels, options } = this;
    const { fullScale, bytes: size } = format;
    for (let at = 0; at < samples.length; at += runSamples) {
      const run = samples.subarray(at, at + runSamples);
      const target = bytes.subarray(at * size, (at + run.length) * size);
      const peak = converter.encode(format, options.raw ? 1 : fullScale, run, target);
      // Where a run may clip, or has a gap, a short part of it is done again with care.
      if (peak < fullScale - 0.5) levels.peak = Math.max(levels.peak, peak / fullScale);
      else if (run.length > SHORT_RUN) this.encodeRuns(converter, run, target, SHORT_RUN);
      else this.encodeEach(run, target, 0);
    }
  }

  private encodeEach(samples: Samples, bytes: Buffer, start: number): void {
    const { format, levels } = this;
    const { fullScale, zero, bytes: size } = format;
    const { raw, dither, isExact = [false], keepsFinite } = this.options;
    const [scale, shift] = raw ? [1, -zero] : [fullScale, 0];
    // At 64 bits, 2⁶³ − 1 is no float64, so the top is the nearest one below that survives adding `zero`.
    const highest = fullScale - Math.max(1, fullScale * Number.EPSILON);
    const isFloat = format.kind === 'float';
    const view = viewOf(bytes);
    let peak = 0;
    for (let at = start; at < samples.length; at++) {
      let count = samples[at] * scale + shift;
      if (Math.abs(count) > peak) peak = Math.abs(count);
      if (Number.isNaN(count)) {
        levels.gaps++;
        if (!isFloat || keepsFinite) count = 0;
      }
      if (keepsFinite && isFloat && !Number.isFinite(Math.fround(count))) count = Math.sign(count);
      if (!isFloat) {
        count = roundToEven(dither && !isExact[at % isExact.length] ? count + this.noise() - this.noise() : count);
        if (count > highest || count < -fullScale) {
          levels.clipped++;
          count = count > 0 ? highest : -fullScale;
        }
      }
      format.write(view, at * size, count + zero);
    }
    levels.peak = Math.max(levels.peak, peak / fullScale);
  }

  /** Uniform from 0 to 1. */
  private noise(): number {
    this.noiseState ^= this.noiseState << 13;
    this.noiseState ^= this.noiseState >>> 17;
    this.noiseState ^= this.noiseState << 5;
    return (this.noiseState >>> 0) / 2 ** 32;
  }
}

/** The largest magnitude, leaving out NaN. */
export function peakOf(samples: Float64Array): number {
  let peak = 0;
  for (let at = 0; at < samples.length; at++) if (Math.abs(samples[at]) > peak) peak = Math.abs(samples[at]);
  return peak;
}
