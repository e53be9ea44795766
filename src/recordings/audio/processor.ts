// Takes the frames of some audio through each channel's filters, and through the decimator.
import { antiAlias, createDecimator, FramePicker } from '../../cascade/decimator.js';
import { RunningFilter, runnableSections } from '../../cascade/filter.js';
import { settingsFor } from '../../cascade/options.js';
import { checkSettles } from '../../cascade/zero-phase.js';
import { type Design, designAt } from '../../design/design.js';
import type { ByteSink } from '../../formats/sink.js';
import { defaultBlockFrames } from '../../formats/wav/blocks.js';
import { range } from '../../math/numbers.js';
import { asSpec } from '../../sensors/steps/chain.js';
import type { FilterTask } from '../filter-task.js';
import { ZeroPhaseRun } from '../zero-phase.js';
import type { AudioFormat } from './audio.js';
import type { ChannelGroup } from './chains.js';
import { ChannelPicker } from './channels.js';

/**
 * Each call starts afresh. It may change the input's arrays, and each of its own is valid until the next is asked for.
 *
 * @param sink The output, beside which temporary files are kept.
 */
export type Processor = (input: AsyncIterable<Float64Array>, sink: ByteSink) => AsyncIterable<Float64Array>;

interface DesignedGroup {
  readonly picker: ChannelPicker;
  readonly design: Design;
}

function forward(
  groups: readonly DesignedGroup[],
  width: number,
  { recipe, decimate = 1, backend }: FilterTask,
): Processor {
  const { start, gaps } = recipe;
  const startFilters = (): RunningFilter[] =>
    groups.map(
      ({ picker, design }) =>
        new RunningFilter(design, settingsFor({ channels: picker.channels.length, start, gaps, backend })),
    );
  // A filter that cannot run is refused before anything is written.
  startFilters();
  return async function* (input) {
    const filters = startFilters();
    const decimator = decimate > 1 ? createDecimator(decimate, { channels: width, start, backend }) : undefined;
    for await (const frames of input) {
      groups.forEach(({ picker }, at) => {
        const part = picker.pick(frames);
        filters[at].process(part, part);
        picker.putBack(part, frames);
      });
      yield decimator?.process(frames) ?? frames;
    }
  };
}

function bothWays(groups: readonly DesignedGroup[], width: number, task: FilterTask): Processor {
  const { decimate = 1, padding, padLength, recipe, backend } = task;
  const filtered = new Set(groups.flatMap(({ picker }) => picker.channels));
  const copied = range(width).filter((channel) => !filtered.has(channel));
  // The anti-alias filter runs both ways too, or it would bring the delay back.
  const last = decimate > 1 ? antiAlias(decimate).sos : [];
  const parts = [
    ...groups.map(({ picker, design }) => ({ picker, sos: [...runnableSections(design), ...last] })),
    ...(copied.length > 0 ? [{ picker: new ChannelPicker(copied, width), sos: last }] : []),
  ];
  for (const { sos } of parts) checkSettles(sos);
  return async function* (input, sink) {
    const runs: ZeroPhaseRun[] = [];
    try {
      for (const { picker, sos } of parts) {
        const settings = settingsFor({ channels: picker.channels.length, gaps: recipe.gaps, backend });
        runs.push(new ZeroPhaseRun(sos, { ...settings, padding, padLength }, sink));
      }
      let length = 0;
      for await (const frames of input) {
        parts.forEach(({ picker }, at) => runs[at].add(picker.pick(frames)));
        length += frames.length / width;
      }
      const results = [];
      for (const run of runs) results.push(await run.finish());
      const everyNth = new FramePicker(decimate, width);
      const block = new Float64Array(defaultBlockFrames(width) * width);
      for (let first = 0; first < length; first += block.length / width) {
        const frames = block.subarray(0, (length - first) * width);
        for (const [at, { picker }] of parts.entries()) {
          const part = picker.roomFor(frames);
          results[at].read(first * picker.channels.length, part);
          picker.putBack(part, frames);
        }
        yield decimate > 1 ? everyNth.pick(frames) : frames;
      }
    } finally {
      for (const run of runs) run.close();
    }
  };
}

/** It designs at the audio's own rate, so that a filter that does not fit it fails before anything is written. */
export function createProcessor(
  { sampleRate, channels: width }: AudioFormat,
  groups: readonly ChannelGroup[],
  task: FilterTask,
  warnings: string[],
): Processor {
  const designed = groups.map(({ channels, filter }) => ({
    picker: new ChannelPicker(channels, width),
    design: designAt(asSpec(filter), sampleRate),
  }));
  warnings.push(...new Set(designed.flatMap(({ design }) => design.warnings.map(({ message }) => message))));
  return (task.zeroPhase ? bothWays : forward)(designed, width, task);
}
