// Runs a block in four lanes of float32. Between blocks, the state is the history of the float64 back ends.
import { sharedInstance } from '../../base/webassembly.js';
import { range } from '../../math/numbers.js';
import type { Float32Kernels } from '../backend.js';
import { historyLength, type Plan, VALUES_PER_NODE } from '../plan.js';
import type { FloatArray } from '../samples.js';
import {
  COEFFICIENTS_ADDRESS,
  FLOAT32_BYTES,
  type Kernel,
  kernelName,
  LANES,
  ORIGINS,
  STAGE_SECTIONS,
  STATE,
  STATE_ADDRESS,
  WIDTHS,
} from './contract.js';
import { FEWEST_FRAMES, FEWEST_SAMPLES, isFaster } from './cost.js';
import { statesFromHistory, stepIntoHistory } from './delta-form.js';
import { KERNELS_HEX } from './kernel-binary.js';
import { laneFrames, stretchStart, wholeTurns, widthFor } from './lanes.js';
import { float32PlanFor, type Float32Stage } from './plan.js';
import { areBelowLoudest, rangeOf } from './signal-range.js';
import { Workspace } from './workspace.js';

const FIRST_STATE = STATE_ADDRESS / FLOAT32_BYTES;

class FourLaneKernels implements Float32Kernels {
  private readonly workspace: Workspace;
  /** By the index of the width, the number of sections, and the index of the origin. */
  private readonly kernels: Kernel[][][];
  /** For each channel, each section's u and v: before the block, and after the kernels. */
  private before = new Float64Array(0);
  private after = new Float64Array(0);

  constructor(exports: WebAssembly.Exports) {
    this.workspace = new Workspace(exports);
    this.kernels = WIDTHS.map((width) =>
      range(STAGE_SECTIONS + 1).map((count) =>
        ORIGINS.map((origin) => exports[kernelName(width, count, origin)] as Kernel),
      ),
    );
  }

  run(plan: Plan, history: Float64Array, input: FloatArray, output: FloatArray, start: number, end: number): boolean {
    if (end - start < FEWEST_SAMPLES) return false;
    const channels = history.length / historyLength(plan);
    // The kernels leave a tail of at least two frames to `stepIntoHistory`.
    const frames = wholeTurns((end - start) / channels - VALUES_PER_NODE);
    const tail = start + frames * channels;
    const float32Plan = frames >= FEWEST_FRAMES && float32PlanFor(plan.sos);
    if (!float32Plan || !isFaster(float32Plan, channels, frames, input, output)) return false;

    const block = end - start === input.length ? input : input.subarray(start, end);
    this.workspace.put(block);
    const signalRange = rangeOf(block, this.workspace, channels, history);
    if (signalRange === 'outOfRange' || !areBelowLoudest(input, tail, end)) return false;
    if (signalRange === 'atRest') {
      output.fill(0, start, end);
      return true;
    }

    const { sections, stages } = float32Plan;
    if (this.before.length < history.length) [this.before, this.after] = [history.slice(), history.slice()];
    statesFromHistory(plan, sections, history, this.before);
    for (const stage of stages) if (!this.runStage(stage, sections.length, channels, frames)) return false;
    if (!areBelowLoudest(this.after, 0, channels * sections.length * STATE.length)) return false;

    output.set(this.workspace.take(tail - start, output), start);
    for (let at = tail; at < end; at++)
      output[at] = stepIntoHistory(plan, sections, this.after, history, at % channels, input[at]);
    return true;
  }

  /** Returns whether all outputs were finite. */
  private runStage(stage: Float32Stage, sections: number, channels: number, frames: number): boolean {
    const { workspace, before, after } = this;
    const { singles } = workspace;
    const width = widthFor(channels);
    const kernel = this.kernels[WIDTHS.indexOf(width)][stage.count][ORIGINS.indexOf(stage.origin)];
    const stride = channels * FLOAT32_BYTES;
    const length = laneFrames(width, frames, stage.warmUp);
    const offset = (stretch: number): number => stretchStart(width, frames, length, stretch) * stride;
    const values = stage.count * STATE.length;
    // Of three channels, the fourth lane filters the next frame's first sample, whose own output then replaces that.
    const usedLanes = Math.min(width, channels);
    singles.set(stage.coefficients, COEFFICIENTS_ADDRESS / FLOAT32_BYTES);

    for (let next = 0; next < channels; next += width) {
      // The last four channels may overlap the four before them, which costs no more than empty lanes would.
      const first = Math.min(next, channels - usedLanes);
      const stateOf = (lane: number): number => ((first + lane) * sections + stage.first) * STATE.length;
      // The first stretch goes on from the state, and the others start from rest. The last one ends with the new state.
      for (let at = 0; at < values; at++) {
        for (let lane = 0; lane < LANES; lane++)
          singles[FIRST_STATE + at * LANES + lane] = lane < usedLanes ? before[stateOf(lane) + at] : 0;
      }
      const from = workspace.current + first * FLOAT32_BYTES;
      const to = workspace.spare + first * FLOAT32_BYTES;
      if (!kernel(from, to, stride, length, offset(1), offset(2), offset(3))) return false;
      for (let at = 0; at < values; at++) {
        for (let lane = 0; lane < usedLanes; lane++)
          after[stateOf(lane) + at] = singles[FIRST_STATE + at * LANES + (LANES - width) + lane];
      }
    }
    workspace.swap();
    return true;
  }
}

/** The float32 kernels that all filters share, or null where they cannot run. */
export const float32Kernels = sharedInstance<Float32Kernels>(KERNELS_HEX, (exports) => new FourLaneKernels(exports));
