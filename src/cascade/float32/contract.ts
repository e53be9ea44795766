// What the float32 kernels and their caller agree on.

export const LANES = 4;
export const FLOAT32_BYTES = 4;

/** A kernel takes this many frames in a turn, and runs only whole turns. */
export const TURN_FRAMES = 4;

/** The most sections that a kernel runs in one pass. */
export const STAGE_SECTIONS = 4;

/**
 * What the four lanes hold, by how many channels lie side by side in them. The lanes that are left take further
 * stretches of the same block.
 * - 1: four stretches of the only channel.
 * - 2: two stretches of the only two channels.
 * - 4: four neighbouring channels out of any number.
 */
export const WIDTHS = [1, 2, 4] as const;
export type Width = (typeof WIDTHS)[number];

/** The points of the z-plane about which delta-form.ts may write a section. A stage has one for all its sections. */
export const ORIGINS = [0, 1, -1] as const;
export type Origin = (typeof ORIGINS)[number];

/** Each section's coefficients in memory, in this order. delta-form.ts gives their meaning. */
export const COEFFICIENTS = ['beta0', 'gamma1', 'gamma2', 'alpha1', 'alpha2'] as const;

/** Each section's state in memory: a vector of each lane's u, and then one of each lane's v. */
export const STATE = ['u', 'v'] as const;

/** Where a kernel finds its stage's coefficients and state, and from where on samples may lie. In bytes. */
export const COEFFICIENTS_ADDRESS = 0;
export const STATE_ADDRESS = 128;
export const SAMPLES_ADDRESS = 272;

/** A decaying state would end in subnormal numbers, which are many times slower. So a kernel sets one below this to 0. */
export const FLUSH_BELOW = 2 ** -80;

/**
 * Runs one stage for `frames` frames in each lane, and updates the state. Returns 1; or 0, as soon as an output is not finite.
 * The samples at `from` and at `to` must not overlap. The first stretch starts at those addresses, and each other one at
 * its offset from them. All but `frames` are in bytes.
 */
export type Kernel = (
  from: number,
  to: number,
  stride: number,
  frames: number,
  offset1: number,
  offset2: number,
  offset3: number,
) => number;

export const kernelName = (width: Width, sections: number, origin: Origin): string =>
  `width${width}sections${sections}origin${origin}`;

/**
 * Reads the 32-bit words at `from`, `from + stride` and so on, in groups, for as long as they are 0 but for the sign.
 * Returns the address of the group that is not, or that would reach `end`. All are in bytes.
 */
export type ZeroSkipper = (from: number, stride: number, end: number) => number;
