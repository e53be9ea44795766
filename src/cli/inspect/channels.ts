// Takes excerpts from each channel of a file, and inspects them.
import { type Excerpt, excerptSpans, type Span } from '../../analysis/inspect/excerpts.js';
import { withoutMarks } from '../../analysis/inspect/finding.js';
import {
  type Channel,
  type Inspection,
  inspectTogether,
  type MarkedInspection,
} from '../../analysis/inspect/inspect.js';
import { TustinError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import { ABSENT } from '../../formats/logs/batch.js';
import type { Log } from '../../formats/logs/log.js';
import { range } from '../../math/numbers.js';
import type { Audio } from '../recording.js';

/** Samples that are looked at: of one channel of audio, of one of a log, and of all together. */
const MOST_OF_AUDIO = 2 ** 19;
const MOST_OF_LOG = 2 ** 18;
const MOST_IN_ALL = 2 ** 21;

const BLOCK_SAMPLES = 2 ** 16;

export type InspectedChannel = Channel & MarkedInspection;
export type ChannelReport = { name: string } & Inspection;

function shareOfEach(channels: number, most: number): number {
  if (channels <= LIMITS.inspectedChannels) return Math.min(most, Math.floor(MOST_IN_ALL / channels));
  const problem = `It has ${channels} channels, and at most ${LIMITS.inspectedChannels} can be inspected.`;
  throw new TustinError('LIMIT_EXCEEDED', 'channels', `${problem} In a log, choose some with --columns.`);
}

/** @param audio From a file, not from a pipe. */
export async function audioChannels(audio: Audio): Promise<Channel[]> {
  const { channels, sampleRate } = audio.format;
  const found = range(channels).map((at) => ({ name: `channel ${at + 1}`, excerpts: [] as Excerpt[], sampleRate }));
  for (const [start, end] of excerptSpans(audio.frames!, shareOfEach(channels, MOST_OF_AUDIO))) {
    const runs = found.map(() => new Float64Array(end - start));
    let frames = 0;
    for await (const samples of audio.samples(Math.ceil(BLOCK_SAMPLES / channels), start)) {
      for (let at = 0; at < samples.length && frames < end - start; frames++)
        for (const run of runs) run[frames] = samples[at++];
      if (frames === end - start) break;
    }
    found.forEach(({ excerpts }, at) => excerpts.push({ values: runs[at].subarray(0, frames) }));
  }
  return found;
}

/** Keeps those readings of one channel whose rows fall into its spans. */
class Gatherer {
  private row = 0;
  private readonly parts: { span: Span; values: number[]; timesMs: number[] }[];

  constructor(spans: readonly Span[]) {
    this.parts = spans.map((span) => ({ span, values: [], timesMs: [] }));
  }

  add(value: number, seconds: number): void {
    const row = this.row++;
    const part = value !== ABSENT && this.parts.find(({ span }) => row >= span[0] && row < span[1]);
    if (!part) return;
    part.values.push(value);
    part.timesMs.push(1000 * seconds);
  }

  excerpts(isTimed: boolean, isNewestFirst: boolean): Excerpt[] {
    const inOrder = <Item>(items: Item[]): Item[] => (isNewestFirst ? items.reverse() : items);
    return inOrder(this.parts).map(({ values, timesMs }) => ({
      values: Float64Array.from(inOrder(values)),
      timesMs: isTimed ? Float64Array.from(inOrder(timesMs)) : undefined,
    }));
  }
}

export async function logChannels(log: Log): Promise<Channel[]> {
  const { seriesNames, columnNames, rowsOfSensors } = log;
  const { sampleRate, isNewestFirst } = log.timing;
  const most = shareOfEach(seriesNames.length, MOST_OF_LOG);
  const gatherers = rowsOfSensors.flatMap((rows) => columnNames.map(() => new Gatherer(excerptSpans(rows, most))));
  const width = columnNames.length;
  for await (const { readings } of log.batches(!sampleRate)) {
    const { samples, seconds, sensors } = readings;
    for (let row = 0; row < sensors.length; row++)
      for (let slot = 0; slot < width; slot++)
        gatherers[sensors[row] * width + slot].add(samples[row * width + slot], seconds[row]);
  }
  return seriesNames.map((name, at) => ({
    name,
    sampleRate,
    excerpts: gatherers[at].excerpts(!sampleRate, isNewestFirst),
  }));
}

export const inspectChannels = (channels: readonly Channel[], isAudio: boolean): InspectedChannel[] =>
  inspectTogether(channels, { isAudio }).map((inspection, at) => ({ ...channels[at], ...inspection }));

export const reportOf = ({ name, summary, findings, recipe, effect }: InspectedChannel): ChannelReport => ({
  name,
  summary,
  findings: findings.map(withoutMarks),
  recipe,
  effect,
});
