import { TustinError } from '../../base/error.js';
import { isRecord } from '../../base/fields.js';
import { count } from '../../base/text.js';
import { antiAlias, createDecimator, FramePicker } from '../../cascade/decimator.js';
import { runnableSections } from '../../cascade/filter.js';
import { designerOf, FollowingFilter } from '../../cascade/following.js';
import { settingsFor } from '../../cascade/options.js';
import { checkSettles, piecesOf } from '../../cascade/zero-phase.js';
import { ENCODINGS } from '../../formats/encodings.js';
import { PcmEncoder } from '../../formats/pcm.js';
import { SampleWriter } from '../../formats/sample-writer.js';
import { ROOM_SAMPLES } from '../../formats/simd/converter.js';
import type { ByteSink } from '../../formats/sink.js';
import type { ByteSource } from '../../formats/source.js';
import { wavEncodingFor } from '../../formats/wav/encodings.js';
import type { WavFormat } from '../../formats/wav/format-chunk.js';
import { carryOver } from '../../formats/wav/metadata.js';
import { WavWriter } from '../../formats/wav/writer.js';
import { toDb } from '../../math/numbers.js';
import { asSpec } from '../../sensors/steps/chain.js';
import { PIPE } from '../input-flags.js';
import { type Audio, type Format, readAudio } from '../recording.js';
import type { Details } from '../details.js';
import type { Job } from './job.js';
import { openOutput, scratchPath, startPicture } from './output.js';
import { flagOf, keysForLogs } from './recipe-flags.js';
import { withZeroPhase } from './zero-phase.js';

const writesWav = ({ flags, output }: Job): boolean => !flags.raw || /\.wav$/i.test(output);

function outputFormat({ format }: Audio, job: Job): Format {
  const { encoding, decimate = 1 } = job.flags;
  const sampleRate = format.sampleRate / decimate;
  if (!writesWav(job)) return { ...format, sampleRate, encoding: encoding ?? format.encoding };
  if (!Number.isInteger(sampleRate)) {
    const problem = `A WAV file needs a whole sample rate, and ${format.sampleRate} Hz${decimate > 1 ? ` ÷ ${decimate}` : ''} is none.`;
    throw new TustinError('INVALID_VALUE', 'decimate', `${problem} Choose a factor that divides it.`);
  }
  return {
    ...format,
    sampleRate,
    encoding: encoding === 's64le' ? encoding : wavEncodingFor(encoding ?? format.encoding),
  };
}

async function openWriter(
  audio: Audio,
  format: Format,
  job: Job,
  warnings: string[],
): Promise<[SampleWriter, ByteSink]> {
  const { dither, decimate = 1 } = job.flags;
  if (job.output === PIPE && process.stdout.isTTY)
    throw new Error('Audio is not written to a terminal. Pipe it, or name a file with -o.');
  const carried = audio.metadata && carryOver(audio.metadata, format as WavFormat, decimate);
  warnings.push(...(carried?.warnings ?? []));
  const sink = await openOutput(job);
  if (!writesWav(job)) return [new SampleWriter(sink, new PcmEncoder(ENCODINGS[format.encoding], { dither })), sink];
  const frames = audio.frames === undefined ? undefined : Math.ceil(audio.frames / decimate);
  return [await WavWriter.open(sink, format as WavFormat, { frames, metadata: carried?.metadata, dither }), sink];
}

/** Takes blocks through the filter, and hands them on. */
type Processor = (
  input: AsyncIterable<Float64Array>,
  put: (samples: Float64Array) => Promise<void>,
  sink: ByteSink,
) => Promise<void>;

/** Designs at the file's own rate, so that a filter that does not fit it fails before anything is written. */
function createProcessor({ sampleRate, channels }: Format, job: Job, warnings: string[]): Processor {
  const { decimate = 1, zeroPhase, padding, padLength } = job.flags;
  const { start, gaps } = job.recipe;
  const filter = new FollowingFilter(designerOf(asSpec(job.recipe.filter)), { start, gaps }).at(sampleRate, channels);
  warnings.push(...filter.design.warnings.map(({ message }) => message));
  if (!zeroPhase) {
    const decimator = decimate > 1 ? createDecimator(decimate, { channels, start }) : undefined;
    return async (input, put) => {
      for await (const samples of input) {
        filter.process(samples, samples);
        await put(decimator?.process(samples) ?? samples);
      }
    };
  }
  // The anti-alias filter runs both ways too, or it would bring the delay back.
  const sos = [...runnableSections(filter.design), ...(decimate > 1 ? antiAlias(decimate).sos : [])];
  checkSettles(sos);
  const picker = new FramePicker(decimate, channels);
  return (input, put, sink) =>
    withZeroPhase(
      input,
      sos,
      { ...settingsFor({ channels, gaps }), padding, padLength },
      () => scratchPath(job, sink),
      async (result) => {
        for (const [at, samples] of piecesOf(result, channels)) {
          job.progress[0] = 0.5 + at / result.length / 2;
          await put(decimate > 1 ? picker.pick(samples) : samples);
        }
      },
    );
}

const levelDb = (peak: number): number | null => (peak > 0 ? toDb(peak) : null);

export async function filterAudio(source: ByteSource, job: Job, warnings: string[]): Promise<Details> {
  const { raw, dryRun, zeroPhase, by } = job.flags;
  const { sampleRate: rate, fields } = job.recipe;
  const forLogs = by ? 'by' : keysForLogs(job.recipe)[0];
  if (forLogs) throw new Error(`${flagOf(forLogs)} is for logs, and this is audio.`);
  if (Array.isArray(fields) && fields.some(isRecord))
    throw new Error('Fields with settings of their own are for logs, and this is audio.');
  const audio = await readAudio(source, { ...job.flags, rate });
  const { sampleRate, channels } = audio.format;
  if (rate !== undefined && rate !== sampleRate)
    warnings.push(`--rate is for logs and raw samples; this file has its own, ${sampleRate} Hz.`);
  if (fields) warnings.push('--columns is for logs; all channels of this file are filtered.');
  const format = outputFormat(audio, job);
  const run = createProcessor(audio.format, job, warnings);
  const details = {
    kind: raw ? 'raw' : 'wav',
    sampleRate,
    channels,
    encoding: format.encoding,
    outputSampleRate: format.sampleRate,
  } as const;
  if (dryRun) {
    warnings.push(...audio.warnings);
    return { ...details, frames: audio.frames ?? null };
  }

  const picture = await startPicture(job, {
    channel: 'channel 1',
    rates: [sampleRate, format.sampleRate],
    frames: audio.frames,
  });
  let frames = 0;
  async function* input(): AsyncGenerator<Float64Array> {
    for await (const samples of audio.samples(Math.max(1, Math.floor(ROOM_SAMPLES / channels)))) {
      frames += samples.length / channels;
      job.progress[0] = frames / (audio.frames ?? Infinity) / (zeroPhase ? 2 : 1);
      picture?.before.add(samples, channels);
      yield samples;
    }
  }
  const [writer, sink] = await openWriter(audio, format, job, warnings);
  try {
    await run(input(), (samples) => (picture?.after.add(samples, channels), writer.write(samples)), sink);
    await picture?.save();
    await writer.finish();
  } catch (error) {
    await writer.abort();
    throw error;
  }

  const { peak, clipped, gaps } = writer.encoder.levels;
  warnings.push(...audio.warnings);
  if (clipped > 0) {
    const cure = `Add --gain ${-Math.ceil(10 * toDb(peak) + 0.5) / 10} to lower the level, or use --encoding f32le.`;
    warnings.push(`${count(clipped, 'sample')} clipped. ${cure}`);
  }
  if (gaps > 0) warnings.push(`${count(gaps, 'sample')} had no value (NaN). Add --gaps fill to bridge them.`);
  return { ...details, frames, inputPeakDb: levelDb(audio.peak()), peakDb: levelDb(peak), clipped };
}
