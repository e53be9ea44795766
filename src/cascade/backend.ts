import type { Plan } from './plan.js';

export type BackendName = 'simd' | 'scalar';

/** Where the pieces of one block lie in a back end's memory, counted in float64 values. */
export interface Layout {
  /** Interleaved, and filtered in place. */
  samples: number;
  coefficients: number;
  /** The history of every channel before the block. A back end only reads it. */
  before: number;
  /** Where the back end writes the history after the block. */
  after: number;
  channels: number;
  frames: number;
  /** Whether the samples are float32, in the first half of their room. */
  isSingle: boolean;
}

/**
 * Memory below this belongs to the back end itself. The samples then start 16 bytes into a cache line, as a large
 * typed array does, and copying between the two is a few percent faster.
 */
export const RESERVED_VALUES = 66;

/** A back end may convert float32 in groups of this many, and so past the last sample. */
export const CONVERTED_PER_TURN = 8;

/** A way to run the hot loop. It holds no filter's state, so all filters share one of each. */
export interface Backend {
  readonly name: BackendName;
  /** Scratch memory of at least this length. */
  memory(length: number): Float64Array;
  /** Whether it can run this on float32 samples as they are. It still computes in float64. */
  keepsSingles?(plan: Plan, layout: Layout): boolean;
  /** Puts float32 samples in their place, faster than `set` does. */
  putSingles?(samples: Float32Array, layout: Layout): void;
  /** The way back. The result is valid until the next call. */
  takeSingles?(layout: Layout): Float32Array;
  /** Runs every stage over every channel. It never puts out −0, so the sign of a zero in the history cannot matter. */
  run(plan: Plan, layout: Layout): void;
}
