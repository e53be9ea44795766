// Whether a block's values suit float32, judged from a few of them.
import type { FloatArray } from '../samples.js';
import { QUIETEST } from './plan.js';
import type { Workspace } from './workspace.js';

/** A value above this is likely to overflow in the filter. */
const LOUDEST = 2 ** 100;

/** How many frames of a channel are looked at, from its first that is not 0. */
const PROBED_FRAMES = 64;

/** `atRest`: all zeros, both in the block and in the history. */
export type SignalRange = 'inRange' | 'atRest' | 'outOfRange';

function channelRange(input: FloatArray, first: number, end: number, stride: number): SignalRange {
  let at = first;
  while (at < end && input[at] === 0) at += stride;
  if (at >= end) return 'atRest';
  for (const last = Math.min(end, at + PROBED_FRAMES * stride); at < last; at += stride) {
    const size = Math.abs(input[at]);
    if (!(size < QUIETEST)) return size < LOUDEST ? 'inRange' : 'outOfRange';
  }
  return 'outOfRange';
}

/**
 * The error bound is a share of a channel's peak, so one value that is large enough proves that none is too small. A value
 * that is too large need not be found here, since a kernel notices an overflow.
 *
 * @param workspace It must hold `block`.
 */
export function rangeOf(block: FloatArray, workspace: Workspace, channels: number, history: Float64Array): SignalRange {
  const perChannel = history.length / channels;
  let range: SignalRange = 'atRest';
  for (let channel = 0; channel < channels; channel++) {
    const first = block[channel] === 0 ? workspace.skipZeros(block, channel, channels) : channel;
    let own = channelRange(block, first, block.length, channels);
    // In silence, what is left of the earlier signal is all that there is to judge by.
    if (own === 'atRest') own = channelRange(history, channel * perChannel, (channel + 1) * perChannel, 1);
    if (own === 'outOfRange') return own;
    if (own === 'inRange') range = own;
  }
  return range;
}

/** Whether no value is a gap or too large. This is for the few that no kernel sees. */
export function areBelowLoudest(values: FloatArray, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (!(Math.abs(values[at]) < LOUDEST)) return false;
  return true;
}
