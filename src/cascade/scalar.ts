import type { Float64Kernels } from './backend.js';
import { COEFFICIENTS_PER_SECTION, historyLength, VALUES_PER_NODE } from './plan.js';

/** Filters every `stride`th value from `start` to `end` in place. The other arguments are positions in `memory`. */
type Pass = (
  memory: Float64Array,
  coefficients: number,
  before: number,
  after: number,
  start: number,
  end: number,
  stride: number,
) => void;

const oneSection: Pass = (memory, coefficients, before, after, start, end, stride) => {
  const [b0, b1, b2] = [memory[coefficients], memory[coefficients + 1], memory[coefficients + 2]];
  const [a1, a2] = [memory[coefficients + 3], memory[coefficients + 4]];
  let [x1, x2, y1, y2] = [memory[before], memory[before + 1], memory[before + 2], memory[before + 3]];
  for (let at = start; at < end; at += stride) {
    const x = memory[at];
    const y = b1 * x1 + b2 * x2 - a2 * y2 + b0 * x - a1 * y1;
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = y;
    memory[at] = y + 0;
  }
  memory[after] = x1;
  memory[after + 1] = x2;
  memory[after + 2] = y1;
  memory[after + 3] = y2;
};

/** One section alone waits on its own feedback, so a second beside it is nearly free: x → y → z. */
const twoSections: Pass = (memory, coefficients, before, after, start, end, stride) => {
  const [b0, b1, b2] = [memory[coefficients], memory[coefficients + 1], memory[coefficients + 2]];
  const [a1, a2] = [memory[coefficients + 3], memory[coefficients + 4]];
  const [d0, d1, d2] = [memory[coefficients + 5], memory[coefficients + 6], memory[coefficients + 7]];
  const [c1, c2] = [memory[coefficients + 8], memory[coefficients + 9]];
  let [x1, x2, y1, y2] = [memory[before], memory[before + 1], memory[before + 2], memory[before + 3]];
  let [z1, z2] = [memory[before + 4], memory[before + 5]];
  for (let at = start; at < end; at += stride) {
    const x = memory[at];
    const y = b1 * x1 + b2 * x2 - a2 * y2 + b0 * x - a1 * y1;
    const z = d1 * y1 + d2 * y2 - c2 * z2 + d0 * y - c1 * z1;
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = y;
    z2 = z1;
    z1 = z;
    memory[at] = z + 0;
  }
  memory[after] = x1;
  memory[after + 1] = x2;
  memory[after + 2] = y1;
  memory[after + 3] = y2;
  memory[after + 4] = z1;
  memory[after + 5] = z2;
};

let scratch = new Float64Array(0);

/** Plain JavaScript. It multiplies by each b0 of 1, which is exact, and so needs no regard for stages. */
export const scalarKernels: Float64Kernels = {
  memory(length) {
    if (scratch.length < length) scratch = new Float64Array(length);
    return scratch;
  },

  run(plan, { samples, coefficients, before, after, channels, frames }) {
    const sections = plan.sos.length;
    for (let channel = 0; channel < channels; channel++) {
      for (let section = 0; section < sections; section += 2) {
        const history = channel * historyLength(plan) + section * VALUES_PER_NODE;
        const own = coefficients + section * COEFFICIENTS_PER_SECTION;
        const pass = section + 1 < sections ? twoSections : oneSection;
        pass(scratch, own, before + history, after + history, samples + channel, samples + frames * channels, channels);
      }
    }
  },
};
