// Writes a filtered copy of some audio.
import { count } from '../../base/text.js';
import type { Levels } from '../../formats/pcm.js';
import { ROOM_SAMPLES } from '../../formats/simd/converter.js';
import { range, toDb } from '../../math/numbers.js';
import type { Details } from '../details.js';
import type { FilterTask } from '../filter-task.js';
import type { Audio } from './audio.js';
import { groupChannels } from './chains.js';
import { channelName } from './channels.js';
import { createProcessor } from './processor.js';

export interface OpenAudio {
  readonly audio: Audio;
  /** The channels that are to be used. */
  readonly chosen: readonly number[];
  readonly warnings: string[];
  readonly onProgress?: (share: number) => void;
}

const levelDb = (peak: number): number | null => (peak > 0 ? toDb(peak) : null);

function warningsOf({ peak, clipped, gaps }: Levels): string[] {
  const cure = `Add --gain ${-Math.ceil(10 * toDb(peak) + 0.5) / 10} to lower the level, or use --encoding f32le.`;
  return [
    ...(clipped > 0 ? [`${count(clipped, 'sample')} clipped. ${cure}`] : []),
    ...(gaps > 0 ? [`${count(gaps, 'sample')} had no value (NaN). Add --gaps fill to bridge them.`] : []),
  ];
}

/** @returns What is new to the recording's details. */
export async function filterAudio(
  { audio, chosen, warnings, onProgress }: OpenAudio,
  task: FilterTask,
): Promise<Partial<Details>> {
  const { decimate = 1, encoding, dither, zeroPhase, dryRun } = task;
  const { sampleRate, channels } = audio.format;
  const groups = groupChannels(audio.format, chosen, task, warnings);
  const output = await task.writer!(audio, { decimate, encoding });
  const process = createProcessor(audio.format, groups, task, warnings);
  warnings.push(...output.warnings);
  const details = {
    encoding: output.format.encoding,
    outputSampleRate: output.format.sampleRate,
    columns: chosen.length < channels ? chosen.map(channelName) : undefined,
  };
  if (dryRun) return details;

  const [shown] = chosen;
  const picture = await task.startPicture({
    channel: channelName(shown),
    filter: groups[0].filter,
    rates: [sampleRate, output.format.sampleRate],
    frames: audio.frames,
  });
  // With zero phase, half of the time passes after the input has been read.
  const shareOfSample = 1 / ((audio.frames ?? Infinity) * channels) / (zeroPhase ? 2 : 1);
  let frames = 0;
  async function* input(): AsyncGenerator<Float64Array> {
    for await (const samples of audio.samples(Math.max(1, Math.floor(ROOM_SAMPLES / channels)))) {
      frames += samples.length / channels;
      onProgress?.(samples.length * shareOfSample);
      picture?.before.add(samples.subarray(shown), channels);
      yield samples;
    }
  }

  const keepsSamples = decimate === 1 && output.format.encoding === audio.format.encoding;
  const isCopied = range(channels).map((channel) => keepsSamples && !chosen.includes(channel));
  const sink = await task.openOutput();
  const writer = await output.open(sink, { dither, isExact: isCopied });
  try {
    for await (const samples of process(input(), sink)) {
      if (zeroPhase) onProgress?.(samples.length * decimate * shareOfSample);
      picture?.after.add(samples.subarray(shown), channels);
      await writer.write(samples);
    }
    await picture?.save();
    await writer.finish();
  } catch (error) {
    await writer.abort();
    throw error;
  }
  const { levels } = writer.encoder;
  warnings.push(...warningsOf(levels));
  return {
    ...details,
    frames,
    inputPeakDb: levelDb(audio.peak()),
    peakDb: levelDb(levels.peak),
    clipped: levels.clipped,
  };
}
