// A recording as steady signals: one for audio, and one for each sensor of a log.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { TustinError } from '../../base/error.js';
import { LIMITS } from '../../base/limits.js';
import type { Start } from '../../cascade/options.js';
import { Log } from '../../formats/logs/log.js';
import { partPath } from '../../formats/sink.js';
import { defaultBlockFrames } from '../../formats/wav/blocks.js';
import { range } from '../../math/numbers.js';
import { tell } from '../failure.js';
import { inTimeOrder } from '../filter/log-order.js';
import { type InputFlags, logOptionsOfFlags } from '../input-flags.js';
import { isAudio, readAudio, withRewinding, withSource } from '../recording.js';

export interface Signal {
  input: string;
  /** Present if the file has several. */
  sensor?: string;
  sampleRate: number;
  channelNames: readonly string[];
  start: Start;
  /** Interleaved. */
  samples: AsyncIterable<Float64Array>;
}

const scratchPath = (): string => partPath(join(tmpdir(), 'tustin'));

async function* samplesOf(log: Log, sensor: number): AsyncGenerator<Float64Array> {
  const width = log.columnNames.length;
  for await (const { samples, sensors } of inTimeOrder(log, false, scratchPath))
    yield log.sensorNames.length > 1 ? samples.filter((_, at) => sensors[Math.floor(at / width)] === sensor) : samples;
}

function signalsOf(log: Log, input: string): Signal[] {
  const {
    sensorNames,
    timing: { sampleRate, meanRate },
  } = log;
  if (!sampleRate) {
    const cure = `To take them as even, add --rate ${Number(meanRate.toPrecision(4))}.`;
    const reason = sensorNames.length > 1 ? 'those of several sensors are not known to be' : 'these are not';
    throw new TustinError('BAD_FILE', 'rate', `A level needs evenly spaced rows, and ${reason}. ${cure}`);
  }
  // The log is read once for each.
  if (sensorNames.length > LIMITS.inspectedChannels)
    throw new TustinError(
      'LIMIT_EXCEEDED',
      'by',
      `${sensorNames.length} sensors are past the limit of ${LIMITS.inspectedChannels}.`,
    );
  return sensorNames.map((name, at) => ({
    input,
    sensor: sensorNames.length > 1 ? name : undefined,
    sampleRate,
    channelNames: log.columnNames,
    start: 'steady',
    samples: samplesOf(log, at),
  }));
}

/** Lends each signal of a file to `use`, in turn. */
export async function withSignals(
  input: string,
  flags: InputFlags,
  use: (signal: Signal) => Promise<void>,
): Promise<void> {
  const warnings = await withSource(input, async (source) => {
    if (await isAudio(source, input, flags)) {
      const audio = await readAudio(source, flags);
      const { sampleRate, channels } = audio.format;
      const channelNames = range(channels).map((at) => `channel ${at + 1}`);
      await use({
        input,
        sampleRate,
        channelNames,
        start: 'zero',
        samples: audio.samples(defaultBlockFrames(channels)),
      });
      return audio.warnings;
    }
    return withRewinding(source, scratchPath(), async (file) => {
      const log = await Log.open(file, logOptionsOfFlags(flags));
      for (const signal of signalsOf(log, input)) await use(signal);
      return log.warnings;
    });
  });
  for (const warning of warnings) tell(`warning: ${input}: ${warning}`);
}
