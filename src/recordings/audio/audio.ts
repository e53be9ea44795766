// What an audio format has to give: a way to read its samples, and a way to write them.
import type { Encoding } from '../../formats/encodings.js';
import type { EncoderOptions } from '../../formats/pcm.js';
import type { SampleWriter } from '../../formats/sample-writer.js';
import type { ByteSink } from '../../formats/sink.js';
import type { WavFormat } from '../../formats/wav/format-chunk.js';
import type { Metadata } from '../../formats/wav/metadata.js';
import type { SignalReader } from '../../formats/wav/reader.js';

export type AudioFormat = Omit<WavFormat, 'encoding'> & { encoding: Encoding };

export interface Audio extends SignalReader {
  readonly format: AudioFormat;
  readonly metadata?: Metadata;
}

/** How the output is to differ from the input. */
export interface Changes {
  readonly decimate: number;
  readonly encoding: Encoding | undefined;
}

export interface AudioOutput {
  readonly format: AudioFormat;
  /** Of what the output cannot keep. */
  readonly warnings: readonly string[];
  /** If this fails, the sink is aborted. */
  open(sink: ByteSink, options: EncoderOptions): Promise<SampleWriter>;
}

/** Plans the output for some audio, and refuses what the format cannot hold. */
export type AudioWriter = (audio: Audio, changes: Changes) => AudioOutput | Promise<AudioOutput>;
