// The two gates of BS.1770, over any number of blocks in bounded memory.

const ABSOLUTE_GATE_LUFS = -70;
const RELATIVE_GATE_LU = -10;

/** Blocks within a hundredth of an LU share a bin, and pass or fail a gate together. */
const BINS_PER_LU = 100;

/** Blocks under the absolute gate are kept down to here, since a gain may lift them over it. */
const [LOWEST_LUFS, HIGHEST_LUFS] = [-200, 200];

/** @param power The weighted sum of the channels' K-weighted mean squares. */
export const toLufs = (power: number): number => -0.691 + 10 * Math.log10(power);

interface Bin {
  blocks: number;
  /** The sum over its blocks. */
  power: number;
}

/** A histogram of the loudness of blocks. Each bin keeps its exact sum, so only a bin that a gate splits is rounded. */
export class Gate {
  private readonly bins = new Map<number, Bin>();

  add(power: number): void {
    const lufs = toLufs(power);
    if (lufs < LOWEST_LUFS) return;
    const index = Math.floor(Math.min(lufs, HIGHEST_LUFS) * BINS_PER_LU);
    const bin = this.bins.get(index) ?? { blocks: 0, power: 0 };
    bin.blocks++;
    bin.power += power;
    this.bins.set(index, bin);
  }

  /** The gated loudness in LUFS that the signal has after this gain. −Infinity if no block passes. */
  loudness(gainDb: number): number {
    const absolute = ABSOLUTE_GATE_LUFS - gainDb;
    return this.meanAbove(Math.max(absolute, this.meanAbove(absolute) + RELATIVE_GATE_LU)) + gainDb;
  }

  private meanAbove(gateLufs: number): number {
    let [blocks, power] = [0, 0];
    for (const bin of this.bins.values()) {
      if (toLufs(bin.power / bin.blocks) <= gateLufs) continue;
      blocks += bin.blocks;
      power += bin.power;
    }
    return blocks > 0 ? toLufs(power / blocks) : -Infinity;
  }
}
