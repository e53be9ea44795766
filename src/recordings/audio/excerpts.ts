import { excerptSpans, type Span } from '../../analysis/inspect/excerpts.js';
import type { Channel } from '../../analysis/inspect/inspect.js';
import { defaultBlockFrames } from '../../formats/wav/blocks.js';
import { excerptSize } from '../excerpt-size.js';
import type { Audio } from './audio.js';
import { channelName } from './channels.js';

/** Samples of one channel that are inspected. */
const MOST_SAMPLES = 2 ** 19;

/** The samples of each chosen channel in a span. */
async function readSpan(audio: Audio, chosen: readonly number[], [start, end]: Span): Promise<Float64Array[]> {
  const { channels } = audio.format;
  const runs = chosen.map(() => new Float64Array(end - start));
  let frames = 0;
  for await (const samples of audio.samples(defaultBlockFrames(channels), start)) {
    for (let at = 0; at < samples.length && frames < end - start; at += channels, frames++)
      for (let slot = 0; slot < chosen.length; slot++) runs[slot][frames] = samples[at + chosen[slot]];
    if (frames === end - start) break;
  }
  return runs.map((run) => run.subarray(0, frames));
}

async function countFrames(audio: Audio): Promise<number> {
  const { channels } = audio.format;
  let frames = 0;
  for await (const samples of audio.samples(defaultBlockFrames(channels))) frames += samples.length / channels;
  return frames;
}

/** @param audio Not from a pipe. */
export async function audioExcerpts(audio: Audio, chosen: readonly number[]): Promise<Channel[]> {
  const parts: Float64Array[][] = [];
  const size = excerptSize(chosen.length, MOST_SAMPLES);
  for (const span of excerptSpans(audio.frames ?? (await countFrames(audio)), size))
    parts.push(await readSpan(audio, chosen, span));
  return chosen.map((channel, slot) => ({
    name: channelName(channel),
    excerpts: parts.map((runs) => ({ values: runs[slot] })),
    sampleRate: audio.format.sampleRate,
  }));
}
