// Which loudspeaker each channel is for, and how much that counts toward loudness.
import { range } from '../math/numbers.js';

/** The bits of a WAV file's channel mask. Channels come in the order of their bits. */
const [FRONT_PAIR, CENTRE, LFE, BACK_PAIR, BACK_CENTRE, SIDE_PAIR] = [0x3, 0x4, 0x8, 0x30, 0x100, 0x600];
const SURROUNDS = BACK_PAIR | BACK_CENTRE | SIDE_PAIR;

/** What a file with no mask usually holds, by its number of channels: mono, stereo, quadraphonic, 5.0, 5.1, 6.1 and 7.1. */
const USUAL_MASKS: Record<number, number> = {
  1: CENTRE,
  2: FRONT_PAIR,
  4: FRONT_PAIR | BACK_PAIR,
  5: FRONT_PAIR | CENTRE | BACK_PAIR,
  6: FRONT_PAIR | CENTRE | LFE | BACK_PAIR,
  7: FRONT_PAIR | CENTRE | LFE | BACK_CENTRE | SIDE_PAIR,
  8: FRONT_PAIR | CENTRE | LFE | BACK_PAIR | SIDE_PAIR,
};

/** The bit of each channel. It is 0 for one that the mask does not name. */
export function speakersOf(channels: number, channelMask = 0): number[] {
  const mask = channelMask || (USUAL_MASKS[channels] ?? 0);
  const named = range(32)
    .map((bit) => mask & (1 << bit))
    .filter((speaker) => speaker !== 0);
  return range(channels).map((channel) => named[channel] ?? 0);
}

/** The mask of some channels of a file, in their order. It is never 0, for which the layout would be guessed anew. */
export function maskOfChosen(chosen: readonly number[], channels: number, channelMask?: number): number {
  const speakers = speakersOf(channels, channelMask);
  return chosen.reduce((mask, channel) => mask | speakers[channel], 0) >>> 0 || CENTRE;
}

/** The weights of BS.1770, on mean squares: 1.41 for a surround, 0 for the LFE, and 1 for any other channel. */
export function channelWeights(channels: number, channelMask?: number): number[] {
  // A lone channel is heard as mono, whichever loudspeaker it was cut from.
  if (channels === 1) return [1];
  return speakersOf(channels, channelMask).map((speaker) => (speaker === LFE ? 0 : speaker & SURROUNDS ? 1.41 : 1));
}
