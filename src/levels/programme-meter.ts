import { settingsFor } from '../cascade/options.js';
import { largest, range } from '../math/numbers.js';
import { Loudness } from './loudness.js';
import { TruePeak } from './true-peak.js';

export interface ProgrammeFormat {
  sampleRate: number;
  channels: number;
  /** That of a WAV file. Without one, the usual layout for the number of channels is assumed. */
  channelMask?: number;
}

/** Small enough to stay in the cache between the passes over it. */
const PIECE_SAMPLES = 16_384;

function finitePeak(samples: Float64Array, peak: number): number {
  for (let at = 0; at < samples.length; at++) {
    const size = Math.abs(samples[at]);
    if (size > peak && size < Infinity) peak = size;
  }
  return peak;
}

/** What normalising needs to know of a whole recording, in bounded memory: its gated loudness and its true peak. */
export class ProgrammeMeter {
  private readonly meter: Loudness;
  private readonly channels: number;
  private readonly peaks: TruePeak[];
  /** The largest finite sample, where full scale is 1. */
  samplePeak = 0;

  /** @param options The true peak takes several times as long as the rest. */
  constructor({ sampleRate, channels, channelMask }: ProgrammeFormat, { hasTruePeak = true } = {}) {
    this.channels = channels;
    this.meter = new Loudness({ sampleRate, channelMask }, settingsFor({ channels }));
    this.peaks = range(hasTruePeak ? channels : 0).map(() => new TruePeak());
  }

  /** Takes whole frames, and leaves them as they are. */
  add(samples: Float64Array): void {
    const { channels } = this;
    const length = channels * Math.ceil(PIECE_SAMPLES / channels);
    for (let start = 0; start < samples.length; start += length) {
      const piece = samples.slice(start, start + length);
      this.peaks.forEach((peak, channel) => peak.add(piece, channel, channels));
      this.samplePeak = finitePeak(piece, this.samplePeak);
      this.meter.add(piece);
    }
  }

  /** In LUFS, after this gain. −Infinity for silence, which is all under −70 LUFS; NaN if nothing could be measured. */
  loudness(gainDb = 0): number {
    return this.meter.gated(gainDb);
  }

  /** Whether the recording is shorter than the 400 ms that BS.1770 needs, so that all of it was taken as one block. */
  get isShort(): boolean {
    return this.meter.isShort;
  }

  /** The greatest of all channels, where full scale is 1. It is never less than the largest sample. */
  get truePeak(): number {
    return largest(this.peaks.map(({ value }) => value));
  }

  /** The gain in dB that brings the loudness to a target above −70 LUFS. There is none for silence. */
  gainTo(targetLufs: number): number | undefined {
    if (!Number.isFinite(this.loudness())) return undefined;
    // A gain moves blocks across the absolute gate, which calls for more gain of the same sign. So the corrections
    // go one way, and end once no further block crosses.
    let gainDb = 0;
    for (;;) {
      const miss = targetLufs - this.loudness(gainDb);
      if (!(Math.abs(miss) > 1e-9 && Number.isFinite(miss))) return gainDb;
      gainDb += miss;
    }
  }
}
