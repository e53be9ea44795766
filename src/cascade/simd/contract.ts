// What the kernels and their caller agree on.

/**
 * A kernel runs some sections in each of the two lanes of a vector. Each lane has its own coefficients and history. All
 * but `frames` are in bytes.
 */
export type Kernel = (
  coefficients0: number,
  coefficients1: number,
  before0: number,
  before1: number,
  after0: number,
  after1: number,
  from: number,
  to: number,
  stride: number,
  frames: number,
) => void;

/**
 * What the lanes hold.
 * - `pair`: two neighbouring channels.
 * - `series`: one channel, which goes through lane 1, and {@link LAG_FRAMES} later through lane 0.
 * - `lone`: one channel in both lanes, for sections that cannot be halved.
 *
 * `OfSingles` reads and writes float32. A series of those must lie without gaps.
 */
export type Lanes = 'pair' | 'pairOfSingles' | 'series' | 'seriesOfSingles' | 'lone';

/** Two of a kernel's longest turns. With fewer frames, lane 0 would have to wait for its input. */
export const LAG_FRAMES = 8;

/** The reserved memory starts with the frames between the lanes of a series, as vectors. The rest takes unwanted history. */
export const DISCARD_ADDRESS = 16 * LAG_FRAMES;

/** Converts samples between float32 and float64 from `from` to `to`, until `to` has reached `end`. All are in bytes. */
export type Converter = (from: number, to: number, end: number) => void;
