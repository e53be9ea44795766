// What the kernels and their caller agree on.

export const SAMPLES_PER_VECTOR = 4;
/** A kernel converts a multiple of this. */
export const SAMPLES_PER_TURN = 16;
