// How much each channel counts toward loudness, by the loudspeaker that it is for.
import { range } from '../math/numbers.js';

/** The bits of a WAV file's channel mask. Channels come in the order of their bits. */
const [FRONT_PAIR, CENTRE, LFE, BACK_PAIR, BACK_CENTRE, SIDE_PAIR] = [0x3, 0x4, 0x8, 0x30, 0x100, 0x600];
const SURROUNDS = BACK_PAIR | BACK_CENTRE | SIDE_PAIR;

/** What a file with no mask usually holds, by its number of channels: quadraphonic, 5.0, 5.1, 6.1 and 7.1. */
const USUAL_MASKS: Record<number, number> = {
  4: FRONT_PAIR | BACK_PAIR,
  5: FRONT_PAIR | CENTRE | BACK_PAIR,
  6: FRONT_PAIR | CENTRE | LFE | BACK_PAIR,
  7: FRONT_PAIR | CENTRE | LFE | BACK_CENTRE | SIDE_PAIR,
  8: FRONT_PAIR | CENTRE | LFE | BACK_PAIR | SIDE_PAIR,
};

/** The weights of BS.1770, on mean squares: 1.41 for a surround, 0 for the LFE, and 1 for any other channel. */
export function channelWeights(channels: number, channelMask = 0): number[] {
  // A lone channel is heard as mono, whichever loudspeaker it was cut from.
  const mask = channels === 1 ? 0 : channelMask || (USUAL_MASKS[channels] ?? 0);
  const speakers = range(32)
    .map((bit) => mask & (1 << bit))
    .filter((speaker) => speaker !== 0);
  return range(channels).map((channel) => (speakers[channel] === LFE ? 0 : speakers[channel] & SURROUNDS ? 1.41 : 1));
}
