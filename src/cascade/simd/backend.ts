import { sharedInstance } from '../../base/webassembly.js';
import { range } from '../../math/numbers.js';
import type { Backend, Layout } from '../backend.js';
import { COEFFICIENTS_PER_SECTION, historyLength, type Plan, STAGE_SECTIONS, VALUES_PER_NODE } from '../plan.js';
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

const BYTES = Float64Array.BYTES_PER_ELEMENT;
const SECTION_BYTES = COEFFICIENTS_PER_SECTION * BYTES;
const NODE_BYTES = VALUES_PER_NODE * BYTES;
const PAGE_BYTES = 65536;

/** How far lane B runs behind lane A on one channel: enough that it never waits for what A has just stored. */
const LAG_FRAMES = 8;

class SimdBackend implements Backend {
  readonly name = 'simd';
  private readonly heap: WebAssembly.Memory;
  private view: Float64Array;
  /** By number of sections. */
  private readonly adjacent: Kernel[];
  private readonly apart: Kernel[];

  constructor(exports: WebAssembly.Exports) {
    const kernels = (name: string): Kernel[] => range(STAGE_SECTIONS + 1).map((n) => exports[name + n] as Kernel);
    this.adjacent = kernels('adjacent');
    this.apart = kernels('apart');
    this.heap = exports.memory as WebAssembly.Memory;
    this.view = new Float64Array(this.heap.buffer);
  }

  memory(length: number): Float64Array {
    if (this.view.length < length) {
      this.heap.grow(Math.ceil(((length - this.view.length) * BYTES) / PAGE_BYTES));
      this.view = new Float64Array(this.heap.buffer);
    }
    return this.view;
  }

  run(plan: Plan, layout: Layout): void {
    for (let channel = 0; channel + 1 < layout.channels; channel += 2) this.runPair(plan, layout, channel);
    if (layout.channels % 2 === 1) this.runLone(plan, layout, layout.channels - 1);
  }

  /** Two channels fill the two lanes. */
  private runPair(plan: Plan, layout: Layout, channel: number): void {
    const next = historyLength(plan) * BYTES;
    const samples = (layout.samples + channel) * BYTES;
    const stride = layout.channels * BYTES;
    for (const { first, count } of plan.stages) {
      const own = layout.coefficients * BYTES + first * SECTION_BYTES;
      const before = layout.before * BYTES + channel * next + first * NODE_BYTES;
      const after = layout.after * BYTES + channel * next + first * NODE_BYTES;
      this.adjacent[count](own, own, before, before + next, after, after + next, samples, 0, stride, layout.frames);
    }
  }

  /** One channel fills the lanes with two stages of the same length, or with the two halves of one. */
  private runLone(plan: Plan, layout: Layout, channel: number): void {
    const { stages } = plan;
    for (let index = 0; index < stages.length; index++) {
      const { first, count } = stages[index];
      if (index + 1 < stages.length && stages[index + 1].count === count) {
        this.runInSeries(plan, layout, channel, first, count, count);
        index++;
      } else if (count === STAGE_SECTIONS) this.runInSeries(plan, layout, channel, first, count / 2, count / 2);
      // A short stage waits on its own feedback however it is split.
      else this.runInSeries(plan, layout, channel, first, count, 0);
    }
  }

  /**
   * Runs `count` sections from `first` in lane A. Lane B runs as many from `first + shift`, a few frames behind, and
   * catches up at the end, so that no delay is added. An idle lane repeats the other's work.
   */
  private runInSeries(plan: Plan, layout: Layout, channel: number, first: number, count: number, shift: number): void {
    const kernel = this.apart[count];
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
