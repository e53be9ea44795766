// Opening an input, for any command.
import { open, rm } from 'node:fs/promises';
import { type Encoding, ENCODINGS } from '../formats/encodings.js';
import { PcmDecoder } from '../formats/pcm.js';
import { type ByteSource, FileSource, openSource, StreamSource } from '../formats/source.js';
import type { WavFormat } from '../formats/wav/format-chunk.js';
import type { Metadata } from '../formats/wav/metadata.js';
import { decodeAll, readWav, type SignalReader } from '../formats/wav/reader.js';
import { startsLikeWav } from '../formats/wav/riff.js';
import { type InputFlags, PIPE } from './input-flags.js';

export type Format = Omit<WavFormat, 'encoding'> & { encoding: Encoding };
export type Audio = SignalReader & { format: Format; metadata?: Metadata };

/** Lends the bytes of a file or of standard input to `use`. */
export async function withSource<Result>(input: string, use: (source: ByteSource) => Promise<Result>): Promise<Result> {
  const source = input === PIPE ? new StreamSource(process.stdin) : await openSource(input);
  return use(source).finally(() => source.close());
}

/** Lends a source that can be read more than once. What comes from a pipe is first kept in a file that has no name. */
export async function withRewinding<Result>(
  source: ByteSource,
  scratchPath: string,
  use: (source: ByteSource) => Promise<Result>,
): Promise<Result> {
  if (source.size !== undefined) return use(source);
  const handle = await open(scratchPath, 'wx+', 0o600);
  try {
    await rm(scratchPath);
    for await (const piece of source.pieces(0, Infinity, 2 ** 16)) await handle.appendFile(piece);
    return await use(new FileSource(handle, (await handle.stat()).size));
  } finally {
    await handle.close();
  }
}

/** By content first: recorders and people misname files. */
export async function isAudio(source: ByteSource, input: string, { raw }: InputFlags): Promise<boolean> {
  if (raw) return true;
  return (
    startsLikeWav(await source.read(0, 4)) || /\.(wave?|bwf|rf64|amb|flac|mp3|ogg|opus|aiff?|m4a|caf|w64)$/i.test(input)
  );
}

function readRaw(source: ByteSource, format: Format): Audio {
  const frameBytes = ENCODINGS[format.encoding].bytes * format.channels;
  const warnings: string[] = [];
  const decoder = new PcmDecoder(ENCODINGS[format.encoding], format.channels);
  return {
    format,
    frames: source.size === undefined ? undefined : Math.floor(source.size / frameBytes),
    warnings,
    peak: () => decoder.peak,
    samples: (frames, firstFrame = 0) =>
      decodeAll(source.pieces(firstFrame * frameBytes, Infinity, frames * frameBytes), decoder, warnings),
  };
}

export async function readAudio(source: ByteSource, { raw, rate, channels = 1 }: InputFlags): Promise<Audio> {
  return raw ? readRaw(source, { encoding: raw, sampleRate: rate!, channels }) : readWav(source);
}
