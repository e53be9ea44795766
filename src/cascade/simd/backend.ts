import { sharedInstance } from '../../base/webassembly.js';
import { range } from '../../math/numbers.js';
import { type Backend, CONVERTED_PER_TURN, type Layout } from '../backend.js';
import { COEFFICIENTS_PER_SECTION, historyLength, type Plan, STAGE_SECTIONS, VALUES_PER_NODE, ZEROS } from '../plan.js';
import { KERNELS_HEX } from './kernel-binary.js';

/** All but `frames` are in bytes. */
type Kernel = (
  coefficientsA: number,
  coefficientsB: number,
  beforeA: number,
  beforeB: number,
  afterA: number,
  afterB: number,
  samplesA: number,
  samplesB: number,
  stride: number,
  frames: number,
) => void;

type Converter = (from: number, to: number, end: number) => void;

const BYTES = Float64Array.BYTES_PER_ELEMENT;
const SECTION_BYTES = COEFFICIENTS_PER_SECTION * BYTES;
const NODE_BYTES = VALUES_PER_NODE * BYTES;
const PAGE_BYTES = 65536;

/** How far lane B runs behind lane A on one channel: enough that it never waits for what A has just stored. */
const LAG_FRAMES = 8;

/** Splitting a stage takes three calls, which fewer sections times frames do not pay back. */
const FEWEST_TO_SPLIT = 160;

class SimdBackend implements Backend {
  readonly name = 'simd';
  private readonly heap: WebAssembly.Memory;
  private view: Float64Array;
  private singles: Float32Array;
  /** By number of sections, and then by their zeros. */
  private readonly adjacent: Kernel[][];
  private readonly adjacentSingles: Kernel[][];
  private readonly apart: Kernel[][];
  private readonly toDoubles: Converter;
  private readonly toSingles: Converter;

  constructor(exports: WebAssembly.Exports) {
    const kernels = (name: string): Kernel[][] =>
      range(STAGE_SECTIONS + 1).map((n) =>
        ZEROS.map((_, at) => exports[name + n + ZEROS[Math.min(at, n - 1)]] as Kernel),
      );
    this.toDoubles = exports.widen as Converter;
    this.toSingles = exports.narrow as Converter;
    this.adjacent = kernels('adjacent');
    this.adjacentSingles = kernels('adjacentSingles');
    this.apart = kernels('apart');
    this.heap = exports.memory as WebAssembly.Memory;
    this.view = new Float64Array(this.heap.buffer);
    this.singles = new Float32Array(this.heap.buffer);
  }

  memory(length: number): Float64Array {
    if (this.view.length < length) {
      this.heap.grow(Math.ceil(((length - this.view.length) * BYTES) / PAGE_BYTES));
      this.view = new Float64Array(this.heap.buffer);
      this.singles = new Float32Array(this.heap.buffer);
    }
    return this.view;
  }

  /** Between two stages the samples must be float64, and a lone channel runs as two. */
  keepsSingles({ stages }: Plan, channels: number): boolean {
    return stages.length === 1 && channels % 2 === 0;
  }

  /** Both conversions work in place: the singles lie in the upper half of the samples' room, and go to the lower. */
  putSingles(samples: Float32Array, layout: Layout): void {
    if (layout.isSingle) return this.singles.set(samples, 2 * layout.samples);
    const firstSingle = 2 * layout.samples + samples.length + CONVERTED_PER_TURN;
    this.singles.set(samples, firstSingle);
    this.toDoubles((firstSingle * BYTES) / 2, layout.samples * BYTES, (layout.samples + samples.length) * BYTES);
  }

  takeSingles({ samples, frames, channels, isSingle }: Layout): Float32Array {
    const end = 2 * samples + frames * channels;
    if (!isSingle) this.toSingles(samples * BYTES, samples * BYTES, (end * BYTES) / 2);
    return this.singles.subarray(2 * samples, end);
  }

  run(plan: Plan, layout: Layout): void {
    for (let channel = 0; channel + 1 < layout.channels; channel += 2) this.runPair(plan, layout, channel);
    if (layout.channels % 2 === 1) this.runLone(plan, layout, layout.channels - 1);
  }

  /** Two channels fill the two lanes. */
  private runPair(plan: Plan, layout: Layout, channel: number): void {
    const next = historyLength(plan) * BYTES;
    const kernels = layout.isSingle ? this.adjacentSingles : this.adjacent;
    const sampleBytes = layout.isSingle ? BYTES / 2 : BYTES;
    const samples = layout.samples * BYTES + channel * sampleBytes;
    const stride = layout.channels * sampleBytes;
    for (const { first, count, zeros } of plan.stages) {
      const own = layout.coefficients * BYTES + first * SECTION_BYTES;
      const before = layout.before * BYTES + channel * next + first * NODE_BYTES;
      const after = layout.after * BYTES + channel * next + first * NODE_BYTES;
      kernels[count][zeros](own, own, before, before + next, after, after + next, samples, 0, stride, layout.frames);
    }
  }

  /** One channel fills the lanes with two stages of the same length, or with the two halves of one. */
  private runLone(plan: Plan, layout: Layout, channel: number): void {
    const { stages } = plan;
    for (let index = 0; index < stages.length; index++) {
      const { first, count, zeros } = stages[index];
      if (index + 1 < stages.length && stages[index + 1].count === count) {
        const kernel = this.apart[count][Math.min(zeros, stages[++index].zeros)];
        this.runInSeries(kernel, plan, layout, channel, first, count);
      } else if (count % 2 === 0 && count * layout.frames >= FEWEST_TO_SPLIT)
        this.runInSeries(this.apart[count / 2][zeros], plan, layout, channel, first, count / 2);
      else this.runInSeries(this.apart[count][zeros], plan, layout, channel, first, 0);
    }
  }

  /**
   * Runs a kernel's sections from `first` in lane A. Lane B runs as many from `first + shift`, a few frames behind, and
   * catches up at the end, so that no delay is added. An idle lane repeats the other's work.
   */
  private runInSeries(kernel: Kernel, plan: Plan, layout: Layout, channel: number, first: number, shift: number): void {
    const stride = layout.channels * BYTES;
    const history = channel * historyLength(plan) * BYTES + first * NODE_BYTES;
    const start = (layout.samples + channel) * BYTES;
    const ownA = layout.coefficients * BYTES + first * SECTION_BYTES;
    const beforeA = layout.before * BYTES + history;
    const afterA = layout.after * BYTES + history;

    const lead = shift === 0 ? layout.frames : Math.min(LAG_FRAMES, layout.frames);
    kernel(ownA, ownA, beforeA, beforeA, afterA, afterA, start, start, stride, lead);
    if (shift === 0) return;

    const ownB = ownA + shift * SECTION_BYTES;
    const beforeB = beforeA + shift * NODE_BYTES;
    const afterB = afterA + shift * NODE_BYTES;
    const together = layout.frames - lead;
    kernel(ownA, ownB, afterA, beforeB, afterA, afterB, start + lead * stride, start, stride, together);
    const tail = start + together * stride;
    kernel(ownB, ownB, afterB, afterB, afterB, afterB, tail, tail, stride, lead);
  }
}

/** The one SIMD back end that all filters share, or null where it cannot run. */
export const simdBackend = sharedInstance<Backend>(KERNELS_HEX, (exports) => new SimdBackend(exports));
