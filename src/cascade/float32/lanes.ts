// How a block is spread over the four lanes.
//
// One or two channels fill the lanes with stretches of the block, which overlap:
//
//     lane 0   ==========
//     lane 1          ...=======
//     lane 2                 ...=======
//     lane 3                        ...=======
//
// All but the first start from rest, so their outputs are wrong during a warm-up (the dots). The lane before comes to
// those frames later, and writes over them.
import { LANES, TURN_FRAMES, type Width } from './contract.js';

export const widthFor = (channels: number): Width => (channels === 1 || channels === 2 ? channels : LANES);

/** The most frames, up to these, that make whole turns. */
export const wholeTurns = (frames: number): number => TURN_FRAMES * Math.floor(frames / TURN_FRAMES);

/** How many frames each lane runs. */
export function laneFrames(width: Width, frames: number, warmUp: number): number {
  const stretches = LANES / width;
  if (stretches === 1) return frames;
  // Starts are rounded to whole turns, which may shorten an overlap by one.
  const overlaps = (stretches - 1) * (warmUp + TURN_FRAMES);
  return TURN_FRAMES * Math.ceil((frames + overlaps) / stretches / TURN_FRAMES);
}

/** The frame at which a stretch starts, if each has this `length`. */
export function stretchStart(width: Width, frames: number, length: number, stretch: number): number {
  const stretches = LANES / width;
  return stretch < stretches ? wholeTurns(((frames - length) * stretch) / (stretches - 1)) : 0;
}
